// Every status has a shape and a word as well as a colour.

import { html, svg } from "./dom.js";

const SHAPES = {
  idle: "",
  busy: "M6.3 5v6l4.8-3z",
  good: "M4.8 8.3l2.2 2.2 4.2-4.6",
  bad: "M5.5 5.5l5 5m0-5l-5 5",
  warn: "M8 4.5v4m0 2.8v.1",
  held: "M6.3 5.3v5.4m3.4-5.4v5.4",
};

const TONES = {
  busy: ["running", "executing", "planning", "replanning"],
  good: ["success", "succeeded", "completed", "planned", "ready"],
  bad: ["failure", "failed", "refused", "stopped"],
  warn: ["retrying", "recovering", "needs_answer", "no_link", "no_token", "not_localised"],
  held: ["paused", "interrupted", "cancelled"],
};

const toneOf = (status) => Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "idle";

const wordOf = (status) => status.replaceAll("_", " ");

function mark(status) {
  const tone = toneOf(status);
  const attributes = { class: `mark ${tone}`, viewBox: "0 0 16 16", "aria-hidden": true };
  return svg("svg", attributes, svg("circle", { cx: 8, cy: 8, r: 7.2 }), svg("path", { d: SHAPES[tone] }));
}

export const labelOf = (status) => wordOf(status).replace(/^./, (letter) => letter.toUpperCase());

export const badge = (status) => html("span", { class: `badge ${toneOf(status)}` }, mark(status), labelOf(status));

/** One line of a tree or of a list of steps. A title is a skill or a node, and then what it acts on. */
export function statusRow(title, status, ...notes) {
  const [, verb, rest] = title.match(/^(\S*)(.*)$/s);
  return html(
    "div",
    { class: `row ${toneOf(status)}` },
    mark(status),
    html("span", { class: "name" }, html("b", {}, verb), rest),
    html("span", { class: "word" }, wordOf(status)),
    ...notes.map((note) => note && html("span", { class: "note" }, note)),
  );
}
