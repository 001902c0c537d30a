// Saved settings, in the file that `--config` takes; and dropped files that are no history.

import { ask, attempt, offer } from "./api.js";
import { byId, element, fill, optionsIn } from "./dom.js";
import { OF_CARDS, setTable, tablesInput } from "./fields.js";
import { OF_ONE_FILE, chooseColumns, hasFiles, historyInput } from "./files.js";
import { limitsInput, loadGroups, loadLimits, plansAsUsual } from "./limits.js";
import { keepPeriod } from "./weeks.js";
import { labelOf } from "./words.js";

const FORMS = ["reading-options", "settings", "goals", "schedule", "backtest-options", "upload-options"];
/** A number that TOML reads with all of its digits. */
const PLAIN_NUMBER = /^-?(0|[1-9]\d{0,14})(\.\d+)?$/;

/** The headers by which a dropped file is known as the table of an option. */
const KNOWN_TABLES = { plans: ["period", "planned", "policy", "basis"], design: ["unit", "arm", "start", "end"] };

let declared = [];
/** The side files that loaded settings name and that have not been dropped yet, by option. */
const awaited = new Map();
/** Limits that wait for the history, which tells its units from its channels and portfolios. */
let waiting = [];

const baseName = (path) => path.split(/[\\/]/).pop();
const rowsOf = (columns) =>
  (columns?.[0]?.[1] ?? []).map((_, row) => Object.fromEntries(columns.map(([header, cells]) => [header, cells[row]])));
const asFile = (name, rows) => Object.assign(new File([JSON.stringify(rows)], name), { rows });

export function setUpSaved(options) {
  declared = options;
  byId("save-settings").addEventListener("click", () => offer("allocade.toml", new Blob([asToml()])));
  byId("load-settings").addEventListener("click", () => byId("settings-picker").click());
  byId("settings-picker").addEventListener("change", async ({ target }) => {
    await attempt(byId("load-settings"), "settings", async () => {
      await load(target.files[0]);
      await useWaiting();
      tell([`Loaded ${target.files[0].name}.`]);
    });
    target.value = "";
  });
}

/** Settings, the table of plans, a design and the side files that settings name may be dropped together with the history. */
export async function sortOut(all) {
  const [dropped, taken] = [[], []];
  await attempt(byId("load-settings"), "dropped", async () => {
    for (const file of all.filter(({ name }) => /\.toml$/i.test(name))) {
      await load(file);
      taken.push(`Loaded the settings of ${file.name}.`);
    }
  });
  for (const file of all.filter(({ name }) => !/\.toml$/i.test(name))) {
    const option = [...awaited].find(([, name]) => name === file.name)?.[0] ?? (await kindOf(file));
    if (option) {
      use(option, new File([await file.arrayBuffer()], file.name));
      taken.push(`Took ${file.name} for “${labelOf(option)}”.`);
    } else dropped.push(file);
  }
  tell(taken);
  return { dropped, afterwards: () => waiting.length > 0 && attempt(byId("load-limits"), "units", useWaiting) };
}

async function kindOf(file) {
  const start = await file.slice(0, 2000).text().catch(() => "");
  const headers = start.split(/[\r\n]/)[0].toLowerCase().split(/[^a-z_]+/);
  return Object.keys(KNOWN_TABLES).find((option) => KNOWN_TABLES[option].every((header) => headers.includes(header)));
}

function tell(lines) {
  const missing = [...awaited].map(([option, name]) => `The settings name ${name} for “${labelOf(option)}”; drop it here too.`);
  fill(
    byId("taken"),
    lines.length > 0 && element("p", { class: "notice" }, lines.join(" ")),
    missing.map((line) => element("p", { class: "notice warning" }, line)),
  );
}

function use(option, file) {
  awaited.delete(option);
  if (["units", "limits", "groups"].includes(option)) waiting.push([option, file]);
  else setTable(option, file);
}

async function useWaiting() {
  if (!hasFiles() && !waiting.some(([option]) => option === "units")) return;
  const order = ["units", "limits", "groups"];
  for (const [option, file] of waiting.splice(0).sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))) {
    if (option !== "groups") await loadLimits(file, option === "units");
    else loadGroups(await (await ask("groups", { limitsFile: file })).json());
  }
}

async function load(savedFile) {
  const { options, tables, files } = await (await ask("settings", { savedFile })).json();
  for (const control of FORMS.flatMap((form) => [...byId(form).querySelectorAll("[name]")])) {
    const [value = ""] = options[control.name] ?? [];
    if (control.name === "by" && value) control.append(element("option", { value }, value));
    if (control.type === "checkbox") control.checked = ["true", "yes", "on"].includes(value);
    else control.value = value || (control.name === "policy" ? control.options[0].value : "");
  }
  keepPeriod();
  byId("policy").dispatchEvent(new Event("change"));
  awaited.clear();
  waiting = [];
  for (const [option, [path]] of Object.entries(files)) {
    const isThere = tablesInput().some(([own, file]) => own === option && file.name === baseName(path));
    if (!["history", "curves", "plans"].includes(option) && !isThere) awaited.set(option, baseName(path));
  }
  for (const [option, columns] of Object.entries(tables)) use(option, asFile(`${option} in ${savedFile.name}`, rowsOf(columns)));
  await chooseColumns(Object.fromEntries(Object.entries(options).filter(([name]) => OF_CARDS.includes(name))));
}

/** What was chosen alike on every file's card. A flag holds for all files, so other choices cannot be saved. */
function sharedChoices() {
  const { files } = historyInput();
  const valuesOf = (file, name) => file.options.filter(([own]) => own === name).map(([, value]) => value);
  const isShared = (name) => new Set(files.map((file) => JSON.stringify(valuesOf(file, name)))).size === 1;
  const chosen = [...OF_CARDS, ...OF_ONE_FILE].filter((name) => files.some((file) => valuesOf(file, name).length > 0));
  // Only the platform can be given file by file.
  const ownPlatforms = (file) =>
    valuesOf(file, "platform").map((value) => (value.includes("=") ? value : `${file.name}=${value}`));
  const values = (name) => (isShared(name) ? valuesOf(files[0], name) : [...new Set(files.flatMap(ownPlatforms))]);
  const canSave = (name) => isShared(name) || name === "platform";
  return {
    shared: chosen.filter(canSave).map((name) => [name, values(name)]),
    differing: chosen.filter((name) => !canSave(name)),
  };
}

function asToml() {
  const text = (value) => JSON.stringify(value).replaceAll("\x7f", "\\u007f");
  const key = (name) => (/^[\w-]+$/.test(name) ? name : text(name));
  const setting = ([name, values]) => {
    const { kind, repeatable } = declared.find((option) => option.name === name);
    if (kind === "switch") return `${name} = true`;
    if (repeatable) return `${name} = [${values.map(text).join(", ")}]`;
    return `${name} = ${kind === "number" && PLAIN_NUMBER.test(values[0]) ? values[0] : text(values[0])}`;
  };
  const filled = (row) => Object.entries(row).filter(([, cell]) => cell !== "" && cell != null);
  const table = ([name, rows]) =>
    rows.map((row) => ["", `[[${name}]]`, ...filled(row).map(([header, cell]) => `${key(header)} = ${text(cell)}`)].join("\n"));

  const { shared, differing } = sharedChoices();
  const typed = FORMS.flatMap((form) => optionsIn(byId(form))).map(([name, value]) => [name, [value.trim()]]);
  const sideFiles = tablesInput().filter(([, file]) => !file.rows);
  const names = [["history", historyInput().files.map(({ name }) => name)], ...sideFiles.map(([option, { name }]) => [option, [name]])];
  const { units, groups, limits } = limitsInput(false);
  // As `limits`, the table leaves room for next week's new campaigns.
  const isLimited = (row) => filled(row).some(([header]) => header !== "unit" && header !== byId("by").value);
  const isListed = !plansAsUsual();
  const tables = [
    ["units", isListed ? rowsOf(units) : []],
    ["limits", [...(isListed ? [] : rowsOf(units).filter(isLimited)), ...rowsOf(limits)]],
    ["groups", rowsOf(groups)],
    ...tablesInput().filter(([, file]) => file.rows).map(([option, file]) => [option, file.rows]),
  ];
  const lines = [
    "# Drop this file on the page, or run: allocade next --config allocade.toml",
    ...differing.map((name) => `# ${name} is not saved, as the files differ in it.`),
    ...[...new Map([...names.filter(([, values]) => values.length > 0), ...typed, ...shared])].map(setting),
    ...tables.flatMap(table),
  ];
  return `${lines.join("\n")}\n`;
}
