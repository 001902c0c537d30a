// Shows each error beside its cause.

import { byId, element } from "./dom.js";
import { capitalised, inPageWords } from "./words.js";

const locators = [];
const shown = new Map();

/** Adds a function that, for a problem of its own, returns `{ slot, control }`: where to say it and what to mark. */
export const locateWith = (locator) => locators.push(locator);

export const slotOf = (area) => document.querySelector(`[data-problem="${area}"]`);

export function clearProblems(area) {
  shown.get(area)?.();
  shown.delete(area);
}

export function showProblem(problem, area) {
  clearProblems(area);
  const { slot, control } = locators.map((locate) => locate(problem)).find(Boolean) ?? besideOption(problem, area);
  const startsWithName = problem.place && problem.message.startsWith(problem.place.file);
  const text = inPageWords(startsWithName ? problem.message : capitalised(problem.message));
  const message = element("p", { class: "problem", role: "alert", id: `${area}-problem` }, text);
  slot.append(message);
  for (const node of [message, control]) node?.closest("details")?.setAttribute("open", "");
  control?.setAttribute("aria-invalid", "true");
  control?.setAttribute("aria-describedby", message.id);
  control?.focus();
  message.scrollIntoView({ block: "nearest" });
  shown.set(area, () => {
    message.remove();
    control?.removeAttribute("aria-invalid");
    control?.removeAttribute("aria-describedby");
  });
}

function besideOption({ option }, area) {
  const control = option && byId(option);
  return control?.name ? { slot: control.closest(".field"), control } : { slot: slotOf(area) };
}
