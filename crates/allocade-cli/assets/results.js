// The plan, the questions that can be asked about it, and its downloads.

import { abandon, ask, attempt, download } from "./api.js";
import { byId, element, fill, optionsIn } from "./dom.js";
import { clearProblems } from "./problems.js";

/** What the plan on show was made from. Downloads and questions use this, whatever has been typed since. */
let shown = null;
const tabs = [...document.querySelectorAll('[role="tab"]')];

/** The markup is the server's report, in which every name is escaped. */
async function showReport(id, question, input, signal) {
  byId(id).innerHTML = (await (await ask(question, input, signal)).json()).html;
}

export async function showPlan(input, signal) {
  await showReport("plan-report", "plan", input, signal);
  shown = input;
  for (const control of ["backtest-tab", "find-budget"]) abandon(byId(control));
  for (const report of ["what-if-report", "backtest-report"]) fill(byId(report));
  for (const area of ["results", "goals", "backtest"]) clearProblems(area);
  tabs[0].parentElement.hidden = input.files.length === 0;
  select(tabs[0]);
  byId("stale").hidden = true;
  byId("results").hidden = false;
  byId("results").focus({ preventScroll: true });
  byId("results").scrollIntoView();
}

export function markStale() {
  byId("stale").hidden = shown === null;
}

/** `planWith` is given a budget that the user has picked among the answers. */
export function setUpResults(planWith) {
  for (const tab of tabs) {
    tab.addEventListener("click", () => select(tab));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      if (step) select(tabs.at((tabs.indexOf(tab) + step) % tabs.length)).focus();
    });
  }
  for (const button of document.querySelectorAll("[data-download]")) {
    button.addEventListener("click", () => attempt(button, "results", () => download(button.dataset.download, shown)));
  }
  byId("backtest-options").addEventListener("change", backtest);
  byId("goals").addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(byId("find-budget"), "goals", (signal) => findBudget(planWith, signal));
  });
}

async function findBudget(planWith, signal) {
  // The question is where to head, not how far to go in one period.
  const options = [...shown.options.filter(([name]) => name !== "max-change"), ...optionsIn(byId("goals"))];
  await showReport("what-if-report", "what-if", { ...shown, options }, signal);
  if (options.some(([name]) => name === "by")) return;
  for (const answer of byId("what-if-report").querySelectorAll("[data-budget]")) {
    const onclick = () => planWith(answer.dataset.budget);
    answer.append(element("button", { type: "button", onclick }, "Plan with this budget"));
  }
}

function select(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  if (byId("results").getBoundingClientRect().top < 0) byId("results").scrollIntoView({ behavior: "instant" });
  if (chosen.id === "backtest-tab" && !byId("backtest-report").hasChildNodes()) backtest();
  return chosen;
}

function backtest() {
  const input = { ...shown, options: [...shown.options, ...optionsIn(byId("backtest-options"))] };
  attempt(byId("backtest-tab"), "backtest", (signal) => showReport("backtest-report", "backtest", input, signal));
}
