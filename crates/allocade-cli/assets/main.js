// Joins the steps of the page: the history, the budget and limits, the results.

import { attempt } from "./api.js";
import { setChannels } from "./channels.js";
import { byId, element, fill, optionsIn } from "./dom.js";
import { forgetExperiment, setUpExperiment, updateExperiment } from "./experiment.js";
import { setUpFields, tablesInput } from "./fields.js";
import { hasFiles, historyInput, setUpFiles, whenRead } from "./files.js";
import { limitsInput, plansAnyUnit, setUnits, setUpLimits } from "./limits.js";
import { markStale, setUpResults, showPlan } from "./results.js";
import { setUpSaved, sortOut } from "./saved.js";
import { amount, nameOptions } from "./words.js";

let startsNew = false;
/** What was understood of the files, if they could be read. */
let history = null;
/** What the latest period spent, which is the budget if none is typed. */
let lastTotal = 0;
let changes = 0;

function changed() {
  changes += 1;
  markStale();
}

function update() {
  const namesUnits = startsNew && !hasFiles();
  byId("new-market").hidden = !namesUnits;
  byId("settings").hidden &&= !(history || namesUnits);
  byId("drop").classList.toggle("compact", hasFiles() || namesUnits);
  byId("choose").classList.toggle("primary", !hasFiles() && !namesUnits);
  byId("choose").textContent = hasFiles() ? "Add another file" : "Choose files";
  byId("example").hidden = hasFiles();
  byId("start-new").hidden = hasFiles() || namesUnits;

  const names = new Set(
    byId("names")
      .value.split("\n")
      .map((name) => name.trim())
      .filter(Boolean),
  );
  const units = namesUnits ? [...names].map((unit) => ({ unit })) : (history?.units ?? []);
  setChannels(history?.channels ?? [], history?.by ?? null);
  setUnits(units, history?.by ?? null, Boolean(history?.hasPrices));

  lastTotal = (history?.units ?? []).reduce((sum, unit) => sum + unit.last, 0);
  const hasPlanned = history?.hasPlanned || tablesInput().some(([option]) => option === "plans");
  const last = hasPlanned ? "was given" : "spent";
  const isCurrent = history?.hasBudgets || (history?.dailyDownload && byId("usual-day").checked);
  const source = isCurrent ? "the campaigns spend as they stand" : history?.by ? `each last ${last}` : `the last period ${last}`;
  const hint = `${history?.by ? "For each portfolio. " : ""}Empty: what ${source}.`;
  byId("budget").placeholder = lastTotal > 0 && !history.by && !hasPlanned && !isCurrent ? amount(lastTotal) : "";
  byId("budget-hint").textContent = lastTotal > 0 ? hint : "The total to split.";
  updateExperiment();
  changed();
}

function makePlan() {
  return attempt(byId("make-plan"), "settings", async (signal) => {
    await whenRead();
    if (hasFiles() && !history) throw { message: "The history cannot be read yet. See the message in step 1." };
    if (!plansAnyUnit()) throw { message: "There is no unit to plan. Add a file, name some units, or tick one." };
    if (lastTotal === 0 && !byId("budget").value.trim()) throw { message: "Enter the budget.", option: "budget" };
    const [{ files, options }, before] = [historyInput(), changes];
    const typed = { options: [...options, ...optionsIn(byId("settings"))], ...limitsInput(false) };
    await showPlan({ files, tables: tablesInput().filter(([option]) => option !== "split"), ...typed }, signal);
    if (changes !== before) markStale();
  });
}

const choices = await (await fetch("/api/choices")).json();
fill(
  byId("policy"),
  choices.policies.map((name) => element("option", {}, name)),
);
nameOptions(choices.options);
setUpFields(choices.options, update);
setUpSaved(choices.options);
const onRead = (understood) => {
  history = understood ?? null;
  forgetExperiment();
  update();
};
setUpFiles(choices, onRead, sortOut);
setUpExperiment();
setUpLimits(changed, historyInput);
setUpResults((option, value) => {
  byId(option).value = value;
  changed();
  makePlan();
});
byId("start-new").addEventListener("click", () => {
  startsNew = true;
  update();
  byId("names").focus();
});
byId("names").addEventListener("input", update);
byId("settings").addEventListener("input", ({ target }) => target.id === "filter" || changed());
byId("settings").addEventListener("submit", (event) => {
  event.preventDefault();
  makePlan();
});
byId("refresh").addEventListener("click", makePlan);
document.body.dataset.ready = "";
