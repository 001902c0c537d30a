// Fields made from the server's list of options, so that the page lacks none.

import { byId, element, fill } from "./dom.js";
import { locateWith } from "./problems.js";
import { inPageWords, labelOf } from "./words.js";

/** Options that are chosen for each file, on its card. */
export const OF_CARDS = [
  ...["period", "unit", "spend", "sales", "planned", "control", "channel", "exposure", "national", "price"],
  ...["sheet", "platform"],
];

/** Options that only say how a result is printed. */
const OF_TERMINAL = ["format", "verbose"];

/** The uploaded tables beside the history, by option. */
const tables = new Map();
/** For each of those options, the function that sets its file or takes it away. */
const setters = new Map();
let onChange = () => {};

export const tablesInput = () => [...tables];

export const setTable = (option, file) => setters.get(option)?.(file);

/** Fills each `data-sections` with the options of those sections that have no control yet. */
export function setUpFields(options, listener) {
  onChange = listener;
  const isMissing = ({ name, kind }) =>
    kind !== "file" && !OF_TERMINAL.includes(name) && !OF_CARDS.includes(name) && !document.querySelector(`[name="${name}"]`);
  for (const place of document.querySelectorAll("[data-sections]")) {
    const own = options.filter((option) => place.dataset.sections.split(" ").includes(option.section));
    const field = (option) =>
      option.kind === "table" ? tableField(option) : optionField(option, { id: option.name, name: option.name });
    fill(place, own.filter(isMissing).map(field));
  }
  const showOwn = () => {
    for (const { name, policies } of options.filter((option) => option.policies.length > 0)) {
      byId(name).disabled = byId(name).closest(".field").hidden = !policies.includes(byId("policy").value);
    }
  };
  byId("policy").addEventListener("change", showOwn);
  showOwn();
  locateWith(({ place }) => {
    const [option] = [...tables].find(([, file]) => file.name === place?.file) ?? [];
    const control = option && byId(`table-${option}`);
    return control && { slot: control.closest(".field"), control };
  });
}

export function choicesOf(values, selected, blank) {
  const option = (value) => element("option", { value, selected: value === selected }, value);
  return [element("option", { value: "" }, blank), ...values.map(option)];
}

export function optionField(option, attributes, value = "") {
  const { name, kind, help, choices, section } = option;
  const hint = element("small", {}, inPageWords(help));
  if (kind === "switch") {
    const box = element("input", { ...attributes, type: "checkbox" });
    return element("div", { class: "field" }, element("label", { class: "tick" }, box, labelOf(name)), hint);
  }
  const placeholder = option.default ?? (section === "reading" ? "Automatic" : option.value_name === "DATE" && "YYYY-MM-DD");
  const inputmode = kind === "number" && "decimal";
  const control =
    choices.length > 0 || name === "by"
      ? element("select", attributes, choicesOf(choices, value, "Automatic"))
      : element("input", { ...attributes, value, placeholder, inputmode, autocomplete: "off" });
  return element("div", { class: "field" }, element("label", { for: attributes.id }, labelOf(name)), control, hint);
}

function tableField({ name, help, section }) {
  const id = `table-${name}`;
  const use = (file) => {
    if (file) tables.set(name, file);
    else tables.delete(name);
    button.textContent = file?.name ?? "Choose a file";
    remove.hidden = !file;
    // A question about the plan does not change it.
    if (section !== "questions") onChange();
  };
  setters.set(name, use);
  const onchange = async ({ target }) => {
    const [file] = target.files;
    // A copy, because a browser refuses to read a file again once it has changed on disk.
    if (file) use(new File([await file.arrayBuffer()], file.name));
    target.value = "";
  };
  const picker = element("input", { type: "file", id: `${id}-picker`, hidden: true, onchange });
  const button = element("button", { type: "button", id, onclick: () => picker.click() }, "Choose a file");
  const remove = element("button", { type: "button", class: "quiet", hidden: true, onclick: () => use() }, "Remove");
  return element(
    "div",
    { class: "field" },
    element("label", { for: id }, labelOf(name)),
    element("div", { class: "picked" }, button, remove, picker),
    element("small", {}, inPageWords(help)),
  );
}
