// Numbers and option names as the page says them.

const LABELS = {
  by: "Separate portfolios by",
  every: "Add up to each",
  "max-change": "Largest change",
  step: "Round to",
  channel: "Channels",
  control: "Controls",
  future: "Controls in the coming periods",
  plans: "Earlier plans",
  "usual-day": "Plan a usual day",
  lag: "Reporting lag",
  tests: "Lift tests",
  design: "Experiment to keep to",
  links: "Links between units",
  spillover: "Look for spill-over",
  "keep-going": "Go on if a portfolio fails",
  elasticity: "Range of elasticities",
  return: "Range of returns",
  outcome: "The outcome is",
  split: "Your own split",
  periods: "Number of periods",
  until: "Or the last day",
  since: "Counted since",
  from: "Lowest budget",
  to: "Highest budget",
  last: "Periods to check",
};
let optionNames = [];

export const amount = (value) => value.toLocaleString("en-US", { maximumFractionDigits: value < 1 ? 6 : 2 });

export const count = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const labelOf = (option) => LABELS[option] ?? capitalised(option.replaceAll("-", " "));

const isOnPage = ({ name, kind }) => kind !== "file" && !["units", "groups", "limits"].includes(name);

export const nameOptions = (flags) => (optionNames = flags.filter(isOnPage).map(({ name }) => name));

/** The reader's messages name flags, where the page has labelled controls. */
export const inPageWords = (text) =>
  text
    .replace(/ [^.]*run: allocade .*$/, "")
    .replace(/(?<=[ (])--([a-z-]+)/g, (flag, name) => (optionNames.includes(name) ? `“${labelOf(name)}”` : flag))
    .replace(/`([^`]+)`/g, "“$1”");
