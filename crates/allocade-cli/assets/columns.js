// The part of a file's card that says what each column is.

import { byId, element } from "./dom.js";
import { choicesOf } from "./fields.js";

const ROLES = { period: "Period", unit: "Unit", spend: "Spend", sales: "Sales" };
/** Roles that few histories have, each with its label and what it is for. */
const FURTHER = {
  channel: ["Channels", "Spend columns that share the row's one total of sales."],
  control: ["Controls", "What else moves sales: a promotion, a holiday, the weather."],
  planned: ["Planned", "The amount that was set, where the platform may spend less or more."],
  price: ["Price", "The plan then sets prices too. Sales must be a quantity."],
};
/** Options whose values name a channel. */
const OF_CHANNELS = ["exposure", "national"];
const PREVIEW_ROWS = 3;

const columnsFor = (file, role) => file.chosen[role] ?? [file.preview[role] ?? []].flat();
const hasChannels = (file) => columnsFor(file, "channel").length > 0;
/** Each has a channel and its column. */
const exposures = (file) => columnsFor(file, "exposure").map((value) => value.split(/=(.*)/s, 2));

/** `card` has the file's `index`, and `read` and `draw` to call after a change. */
export const roleFields = (file, card) =>
  Object.entries(ROLES)
    .filter(([role]) => role !== "spend" || !hasChannels(file))
    .map(([role, label]) => roleField(file, card, role, label));

export function furtherColumns(file, card, lastField) {
  const field = ([role, [label, hint]]) => {
    const node = (role === "channel" || role === "control" ? tickField : roleField)(file, card, role, label);
    node.append(element("small", {}, hint));
    return node;
  };
  const marked = [...Object.keys(FURTHER), ...OF_CHANNELS].flatMap((role) => columnsFor(file, role).filter(Boolean));
  const ontoggle = ({ target }) => (file.showsFurther = target.open);
  // With four columns there is nothing more to mark, unless a total has no column of units.
  const hasSpare = file.preview.headers.length > 4 || columnsFor(file, "unit").length === 0 || marked.length > 0;
  return (
    hasSpare &&
    element(
      "details",
      { class: "further", open: Boolean(file.showsFurther), ontoggle },
      element("summary", {}, "More columns", marked.length > 0 && element("span", { class: "badge" }, `${marked.length} marked`)),
      element("div", { class: "fields" }, Object.entries(FURTHER).map(field), channelFields(file, card), lastField),
    )
  );
}

function choose(file, card, role, headers) {
  if (headers.length > 0) file.chosen[role] = [...new Set(headers)];
  else delete file.chosen[role];
  if (role === "channel") {
    delete file.chosen.spend;
    // What was said of a channel goes with it.
    const isKept = (value) => headers.some((header) => value === header || value.startsWith(`${header}=`));
    for (const option of OF_CHANNELS.filter((own) => own in file.chosen)) file.chosen[option] = file.chosen[option].filter(isKept);
  }
  card.read();
}

/** What each column seems to be, and a button that sets them so while the file cannot be read. */
export function roleTable(file, card) {
  const { roles, settings } = file.preview;
  const adopt = () => {
    for (const [option, value] of settings) {
      file.chosen[option] = [...new Set([...(file.chosen[option] ?? []), value])];
      if (option === "channel") delete file.chosen.spend;
    }
    card.read();
  };
  const line = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  const table = element(
    "table",
    { class: "roles", "aria-label": "What each column seems to be" },
    element("thead", {}, line("th", ["Column", "Role", "Why"])),
    element("tbody", {}, roles.map(({ header, role, evidence }) => line("td", [header, role, evidence]))),
  );
  const isAsked = settings.length > 0;
  const ontoggle = ({ target }) => isAsked || (file.showsRoles = target.open);
  return (
    roles.length > 0 &&
    element(
      "details",
      { class: "further", open: isAsked || Boolean(file.showsRoles), ontoggle },
      element("summary", {}, "What each column seems to be"),
      element("div", { class: "scroll" }, table),
      isAsked && element("button", { type: "button", id: `file-${card.index}-adopt`, onclick: adopt }, "Use these roles"),
    )
  );
}

/** For each channel its exposure, and where there are units, whether it is national. */
function channelFields(file, card) {
  const channels = columnsFor(file, "channel");
  const taken = Object.keys({ ...ROLES, ...FURTHER }).flatMap((role) => columnsFor(file, role));
  const spare = file.preview.headers.filter((header) => header && !taken.includes(header));
  const exposure = (channel, place) => {
    const others = exposures(file).filter(([own]) => own !== channel);
    const onchange = ({ target }) => {
      const pairs = target.value ? [...others, [channel, target.value]] : others;
      choose(file, card, "exposure", pairs.map((pair) => pair.join("=")));
    };
    const [id, chosen] = [`file-${card.index}-exposure-${place}`, exposures(file).find(([own]) => own === channel)?.[1]];
    const select = element("select", { id, onchange }, choicesOf(spare, chosen, "None"));
    return element("div", { class: "field" }, element("label", { for: id }, `Exposure of ${channel}`), select);
  };
  const national = () => {
    const node = ticks(file, card, "national", "National channels", channels);
    node.append(element("small", {}, "One amount for all units, repeated on their rows."));
    return node;
  };
  return [
    ...(spare.length > 0 ? channels.map(exposure) : []),
    channels.length > 1 && columnsFor(file, "unit").length > 0 && national(),
  ];
}

function tickField(file, card, role, label) {
  const ticked = columnsFor(file, role);
  const others = [...Object.keys(ROLES), ...Object.keys(FURTHER)].filter((other) => other !== role);
  const taken = others.filter((other) => other !== "spend" || role !== "channel").flatMap((other) => columnsFor(file, other));
  const isFree = (header) => !taken.includes(header) && exposures(file).every(([, column]) => column !== header);
  return ticks(file, card, role, label, file.preview.headers.filter((header) => header && (ticked.includes(header) || isFree(header))));
}

function ticks(file, card, role, label, headers) {
  const ticked = columnsFor(file, role);
  const tick = (header, place) => {
    const onchange = ({ target }) =>
      choose(file, card, role, target.checked ? [...ticked, header] : ticked.filter((other) => other !== header));
    const id = `file-${card.index}-${role}-${place}`;
    const box = element("input", { type: "checkbox", id, checked: ticked.includes(header), onchange });
    return element("label", { class: "tick" }, box, header);
  };
  return element("fieldset", { class: "field ticks" }, element("legend", {}, label), headers.map(tick));
}

function roleField(file, card, role, label) {
  // A wide sheet has columns for each unit, too many to list; the preview marks them.
  const listed = file.preview.wide && role !== "period" ? (file.chosen[role] ?? []) : columnsFor(file, role);
  const columns = listed.length > 0 ? listed : [""];
  const id = (place) => `file-${card.index}-${role}-${place}`;
  const another = () => {
    file.chosen[role] = [...columns, ""];
    card.draw();
    byId(id(columns.length)).focus();
  };
  const isOptional = role in FURTHER || (role === "unit" && hasChannels(file));
  const unchosen = isOptional ? "None" : file.preview.wide ? "From the headers" : "Choose a column";
  const select = (header, place) => {
    const onchange = ({ target }) => choose(file, card, role, columns.with(place, target.value).filter(Boolean));
    const blank = place > 0 ? "None" : header ? "Automatic" : unchosen;
    return element(
      "select",
      { id: id(place), "aria-label": place > 0 && `${label}, column ${place + 1}`, onchange },
      choicesOf(file.preview.headers.filter(Boolean), header, blank),
    );
  };
  const isRepeatable = role === "planned" ? hasChannels(file) : role !== "period" && role !== "price";
  const canAdd = isRepeatable && columns.every(Boolean) && file.preview.headers.length > 4;
  return element(
    "div",
    { class: "field" },
    element("label", { for: id(0) }, label),
    columns.map(select),
    canAdd && element("button", { type: "button", class: "quiet", onclick: another }, `+ another ${role} column`),
  );
}

export function previewTable(file) {
  const { headers, rows } = file.preview;
  const used = Object.keys({ ...ROLES, ...FURTHER }).flatMap((role) => columnsFor(file, role));
  used.push(...exposures(file).map(([, column]) => column));
  const row = (tag, cells) =>
    element(
      "tr",
      {},
      headers.map((header, place) => element(tag, { class: used.includes(header) && "used" }, cells[place])),
    );
  const body = element(
    "tbody",
    {},
    rows.slice(0, PREVIEW_ROWS).map((cells) => row("td", cells)),
  );
  const table = element(
    "table",
    { class: "preview", "aria-label": "First rows" },
    element("thead", {}, row("th", headers)),
    body,
  );
  return element("div", { class: "scroll" }, table);
}
