// Designing an experiment and measuring one. Neither needs a plan, or a history with spend.

import { abandon, ask, attempt, download, offer } from "./api.js";
import { byId, fill, optionsIn } from "./dom.js";
import { setTable, tablesInput } from "./fields.js";
import { hasFiles, historyInput, whenRead } from "./files.js";
import { clearProblems } from "./problems.js";

/** What else a design's curves are learnt from. */
const LEARNT_FROM = { options: ["lag", "outcome", "elasticity", "return"], tables: ["links", "tests", "plans"] };

const designFile = () => tablesInput().find(([option]) => option === "design")?.[1];

/** A list has one name a line. Where another form has an option's name already, its control has `data-option`. */
const typedIn = (form) =>
  [...byId(form).querySelectorAll("[name], [data-option]")].flatMap((control) =>
    control.value
      .split("\n")
      .filter((value) => value.trim())
      .map((value) => [control.dataset.option ?? control.name, value.trim()]),
  );

async function input(form, tables) {
  await whenRead();
  const { files, options } = historyInput();
  const learnt = optionsIn(byId("settings")).filter(([name]) => LEARNT_FROM.options.includes(name));
  const chosen = tablesInput().filter(([option]) => tables.includes(option));
  return { files, options: [...options, ...learnt, ...typedIn(form)], tables: chosen };
}

/** Other forms have options of the same names, so a fault is shown here. The markup is the server's, with names escaped. */
async function show(question, asked, signal) {
  const response = await ask(question, asked, signal).catch(({ message }) => {
    throw { message };
  });
  const answer = await response.json();
  byId(`${question}-report`).innerHTML = answer.html;
  for (const button of byId(`${question}-files`).querySelectorAll("[data-file]")) {
    button.onclick = () => attempt(button, question, () => download(button.dataset.file, asked));
  }
  byId(`${question}-files`).hidden = false;
  return answer;
}

async function design(signal) {
  if (!byId("design-periods").value.trim()) throw { message: "Enter the number of periods." };
  const { file } = await show("design", await input("design-form", LEARNT_FROM.tables), signal);
  byId("save-design").onclick = () => offer("design.csv", new Blob([file]));
  byId("use-design").onclick = () => {
    setTable("design", new File([file], "design.csv"));
    byId("design-used").hidden = false;
  };
}

async function measure(signal) {
  if (!designFile()) throw { message: "Choose the file with the design." };
  await show("lift", await input("lift-form", ["design", "links"]), signal);
}

function clear(question, control) {
  abandon(byId(control));
  clearProblems(question);
  fill(byId(`${question}-report`));
  byId(`${question}-files`).hidden = true;
}

/** What is on show is of other files once the history has been read anew. */
export function forgetExperiment() {
  clear("design", "make-design");
  clear("lift", "measure");
}

export function updateExperiment() {
  const [file, button] = [designFile(), byId("choose-design")];
  byId("experiment").hidden = !hasFiles();
  if (button.file !== file) {
    clear("lift", "measure");
    byId("design-used").hidden = true;
  }
  Object.assign(button, { file, textContent: file?.name ?? "Choose a file" });
}

export function setUpExperiment() {
  byId("choose-design").addEventListener("click", () => byId("table-design-picker").click());
  for (const [question, control, work] of [
    ["design", "make-design", design],
    ["lift", "measure", measure],
  ]) {
    byId(`${question}-form`).addEventListener("submit", (event) => {
      event.preventDefault();
      clear(question, control);
      attempt(byId(control), question, work);
    });
  }
}
