// Talks to the server, which keeps nothing: each question carries the files and all that was typed.

import { element } from "./dom.js";
import { clearProblems, showProblem } from "./problems.js";

/** `input` has `files` (name, options, content), `options`, and maybe `tables`, `units`, `groups`, `limits`,
 *  `limitsFile` and `savedFile`. */
export async function ask(question, { files = [], tables = [], limitsFile, savedFile, ...typed }, signal) {
  const body = new FormData();
  body.append("settings", JSON.stringify({ ...typed, files: files.map(({ name, options }) => ({ name, options })) }));
  for (const file of files) body.append("file", file.content);
  for (const [option, file] of tables) body.append(`table:${option}`, file);
  if (limitsFile) body.append("limits", limitsFile);
  if (savedFile) body.append("saved", savedFile);
  const response = await fetch(`/api/${question}`, { method: "POST", body, signal }).catch(() => {
    throw { message: "allocade does not answer. Start `allocade serve` again; what you typed is still here." };
  });
  if (response.ok) return response;
  throw await response.json().catch(() => ({ message: `allocade refused the request (${response.status}).` }));
}

export async function download(name, input) {
  offer(name, await (await ask(name, input)).blob());
}

/** Hands the browser a file to save. */
export function offer(name, blob) {
  const address = URL.createObjectURL(blob);
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

const running = new Map();

/** Ends the work that was last begun for this control. */
export function abandon(control) {
  running.get(control)?.abort();
  running.delete(control);
  control.removeAttribute("aria-busy");
}

/** Does `work(signal)` while the control shows as busy. A failure with no place of its own is shown in `area`. */
export async function attempt(control, area, work) {
  abandon(control);
  clearProblems(area);
  const own = new AbortController();
  running.set(control, own);
  control.setAttribute("aria-busy", "true");
  try {
    await work(own.signal);
  } catch (problem) {
    if (!own.signal.aborted) showProblem(problem, area);
  } finally {
    if (running.get(control) === own) abandon(control);
  }
}
