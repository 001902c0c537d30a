// The history's files, and the columns that were recognised in each.

import { abandon, ask, attempt } from "./api.js";
import { furtherColumns, previewTable, roleFields, roleTable } from "./columns.js";
import { byId, element, fill, optionsIn, redraw } from "./dom.js";
import { choicesOf, optionField } from "./fields.js";
import { clearProblems, locateWith, showProblem, slotOf } from "./problems.js";
import { chooseWeeks, forgetWeeks, noticeOnWeeks, setUpWeeks } from "./weeks.js";
import { count, inPageWords } from "./words.js";

/** Reading options in which two files can differ. Where one is in doubt, the file's own card asks. */
export const OF_ONE_FILE = [
  "separator",
  "encoding",
  "decimal",
  "date-order",
  "year",
  "duplicates",
  "missing",
  "negative-spend",
];

/** Each has a `name`, its `content`, the server's `preview`, and the options `chosen` for it by hand. */
let files = [];
let flags = [];
let uploadLimit = Infinity;
let onRead = () => {};
/** Takes the files that are no history. It returns those `dropped` that are, and what to do `afterwards`. */
let sortOut;
/** The columns that saved settings name, which hold for every file. */
let savedColumns = {};
let reading = Promise.resolve();

export const hasFiles = () => files.length > 0;

/** Resolves once the files as they stand have been read. */
export const whenRead = () => reading;

export function historyInput() {
  const options = ({ chosen }) =>
    Object.entries(chosen).flatMap(([role, headers]) => headers.filter(Boolean).map((header) => [role, header]));
  return {
    files: files.map((file) => ({ name: file.name, content: file.content, options: options(file) })),
    options: hasFiles() ? optionsIn(byId("reading-options")) : [],
  };
}

/** Chooses these columns in all files, those still to come too. */
export function chooseColumns(columns) {
  savedColumns = columns;
  for (const file of files) file.chosen = structuredClone(columns);
  return read();
}

/** `listener` gets what was understood of the history, or nothing if there is none or it cannot be read. */
export function setUpFiles(choices, listener, sorter) {
  ({ options: flags, uploadLimit } = choices);
  [onRead, sortOut] = [listener, sorter];
  setUpWeeks();
  byId("reading-options").addEventListener("change", read);
  byId("choose").addEventListener("click", () => byId("picker").click());
  byId("picker").addEventListener("change", async ({ target }) => {
    await add([...target.files]);
    target.value = "";
  });
  byId("example").addEventListener("click", ({ target }) =>
    attempt(target, "history", async () => {
      await add([new File([await (await fetch("/example.csv")).blob()], "example.csv")], true);
    }),
  );
  for (const kind of ["dragover", "dragleave", "drop"]) document.addEventListener(kind, onDrag);
  locateWith(locate);
}

function onDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") add([...event.dataTransfer.files]);
}

async function add(all, isExample = false) {
  const { dropped, afterwards } = await sortOut(all);
  const size = [...files.map((file) => file.content), ...dropped].reduce((sum, file) => sum + file.size, 0);
  if (size > uploadLimit) {
    const message = `The page takes up to ${uploadLimit / 1e6} MB of files. Use the command line for larger ones.`;
    return showProblem({ message }, "history");
  }
  try {
    // A copy, because a browser refuses to read a file again once it has changed on disk.
    const contents = await Promise.all(dropped.map((file) => file.arrayBuffer()));
    // Made-up rows must never mix with real ones.
    if (dropped.length > 0) files = files.filter((file) => !file.isExample);
    dropped.forEach(({ name }, index) => {
      files.push({ name: unusedName(name), content: new Blob([contents[index]]), chosen: structuredClone(savedColumns), isExample });
    });
  } catch {
    return showProblem({ message: "That could not be opened. Drop files, not folders." }, "history");
  }
  forgetWeeks();
  await read();
  await afterwards();
}

function unusedName(name, copy = 1) {
  const numbered = copy === 1 ? name : name.replace(/(\.\w+)?$/, ` (${copy})$1`);
  return files.some((file) => file.name === numbered) ? unusedName(name, copy + 1) : numbered;
}

function read() {
  draw();
  if (!hasFiles()) {
    abandon(byId("choose"));
    clearProblems("history");
    return report();
  }
  reading = attempt(byId("choose"), "history", async (signal) => {
    const answer = async () => (await ask("read", historyInput(), signal)).json();
    const first = await answer();
    const { previews, history, problem } = chooseWeeks(first.history) ? await answer() : first;
    files.forEach((file, index) => (file.preview = previews[index]));
    const doubted = files.find((file) => file.name === problem?.place?.file);
    if (doubted && OF_ONE_FILE.includes(problem.option)) doubted.chosen[problem.option] ??= [];
    draw();
    report(history);
    if (problem) throw problem;
  });
  return reading;
}

function report(history) {
  const list = (lines) =>
    element(
      "ul",
      { class: "notes" },
      lines.map((line) => element("li", {}, inPageWords(line))),
    );
  const span = history?.first ? `, from ${history.first} to ${history.last}` : "";
  const units = history?.units.filter(({ unit }) => unit !== "").length;
  const parts = [units > 0 && count(units, "unit"), history?.channels?.length > 0 && count(history.channels.length, "channel")];
  const size = history && `${parts.filter(Boolean).join(" with ") || "no unit"} over ${count(history.periods ?? 0, "period")}${span}`;
  fill(
    byId("understood"),
    history && element("details", {}, element("summary", {}, `Read ${size}`), list(history.notes)),
    history && noticeOnWeeks(),
    (history?.warnings ?? []).map((warning) => element("p", { class: "notice warning" }, inPageWords(warning))),
  );
  onRead(history);
}

function locate({ place, option }) {
  const index = files.findIndex((file) => file.name === place?.file);
  if (index < 0) return null;
  const control = byId(`file-${index}-${option}-0`) ?? byId("reading-options").querySelector(`[name="${option}"]`);
  return { slot: control?.name ? control.closest("details") : slotOf(`file-${index}`), control };
}

function draw() {
  redraw(byId("files"), files.map(card));
  byId("reading").hidden = !hasFiles();
  const headers = [...new Set(files.flatMap((file) => file.preview?.headers ?? []))].filter(Boolean);
  const by = byId("by").value;
  fill(byId("by"), choicesOf(by && !headers.includes(by) ? [by, ...headers] : headers, by, "Nothing"));
}

function card(file, index) {
  const { preview } = file;
  const remove = () => {
    files.splice(index, 1);
    forgetWeeks();
    read();
    byId("choose").focus();
  };
  const asked = (flag) => {
    const onchange = ({ target }) => {
      file.chosen[flag.name] = [target.value];
      read();
    };
    return optionField(flag, { id: `file-${index}-${flag.name}-0`, onchange }, file.chosen[flag.name][0]);
  };
  const own = { index, read, draw };
  // With one file, the button that is pressed says which platform it is from, so the field is folded away.
  const platform = platformField(file, index);
  return element(
    "div",
    { class: "file", role: "group", "aria-label": file.name },
    element(
      "header",
      {},
      element("h3", {}, file.name),
      file.isExample && element("span", { class: "badge" }, "made-up figures"),
      element("button", { type: "button", class: "quiet", id: `file-${index}-remove`, onclick: remove }, "Remove"),
    ),
    preview && element("div", { class: "fields" }, sheetField(file, index), roleFields(file, own), files.length > 1 && platform),
    element("div", { "data-problem": `file-${index}` }),
    element(
      "div",
      { class: "fields asked" },
      flags.filter(({ name }) => OF_ONE_FILE.includes(name) && file.chosen[name]).map(asked),
    ),
    preview && roleTable(file, own),
    preview && previewTable(file),
    preview && furtherColumns(file, own, files.length === 1 && platform),
  );
}

function sheetField(file, index) {
  const [id, { sheets, sheet }] = [`file-${index}-sheet-0`, file.preview];
  const onchange = ({ target }) => {
    file.chosen = { sheet: [target.value] };
    read();
  };
  const select = element(
    "select",
    { id, onchange },
    choicesOf(sheets, file.chosen.sheet?.[0] ?? "", `Automatic: ${sheet}`),
  );
  return sheets.length > 1 && element("div", { class: "field" }, element("label", { for: id }, "Sheet"), select);
}

function platformField(file, index) {
  const id = `file-${index}-platform-0`;
  const onchange = ({ target }) => {
    file.chosen.platform = [target.value];
    read();
  };
  // Saved settings may name each file's platform.
  const values = (file.chosen.platform ?? []).filter((value) => !value.includes("=") || value.startsWith(`${file.name}=`));
  const chosen = values.at(-1)?.split("=").pop() ?? "";
  const select = element("select", { id, onchange }, choicesOf(["google", "microsoft", "other"], chosen, "Automatic"));
  return element("div", { class: "field" }, element("label", { for: id }, "Platform"), select);
}
