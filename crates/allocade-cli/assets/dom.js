// Small helpers for building the page. Strings always become text, never markup.

export const byId = (id) => document.getElementById(id);

/** An element with attributes, `on...` listeners and children. What is null or false is left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter((child) => child !== false && child != null));
}

/** Fills a node anew, and gives the focus back to the control of the same id. */
export function redraw(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  fill(node, ...children);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

/** The `[name, value]` of each named control that is in use, and filled in or ticked. */
export function optionsIn(node) {
  return [...node.querySelectorAll("[name]:enabled")]
    .filter((control) => (control.type === "checkbox" ? control.checked : control.value.trim() !== ""))
    .map((control) => [control.name, control.value]);
}
