// Elements are made only here, and a string is always text, never markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(label, onClick, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onClick);
  return element;
}

/** Leaves out what is falsy. */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter(Boolean));
}

/** Changes nothing if the text is the same, or a screen reader would say it again. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** The contents of a <dl>, from [term, ...value] rows. One without a value is left out. */
export const terms = (rows) =>
  rows.filter((row) => row[1]).flatMap(([term, ...value]) => [html("dt", {}, term), html("dd", {}, ...value)]);

/** Scroll a panel to one of its parts. `scrollIntoView` would also move the page under the operator's finger. */
export function reveal(panel, part) {
  if (!part || panel.matches(":hover, :focus")) return;
  const outer = panel.getBoundingClientRect();
  const inner = part.getBoundingClientRect();
  panel.scrollTop += Math.max(0, inner.bottom - outer.bottom) + Math.min(0, inner.top - outer.top);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  fill(element, ...children);
  return element;
}
