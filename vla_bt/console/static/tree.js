// A behaviour tree, from rows of [depth, name, status, feedback] with parents first.

import { fill, html, reveal } from "./dom.js";
import { statusRow } from "./status.js";

const STEP_DEPTH = 2;

export function drawTree(panel, rows) {
  fill(panel, branches(nested(rows)));
  reveal(panel, [...panel.querySelectorAll(".row.busy, .row.warn")].at(-1));
}

function nested(rows) {
  const path = [{ children: [] }];
  for (const [depth, name, status, feedback] of rows) {
    path[depth + 1] = { depth, name, status: status === "invalid" ? "idle" : status, feedback, children: [] };
    path[depth].children.push(path[depth + 1]);
  }
  return path[0].children;
}

const branches = (nodes) => nodes.length > 0 && html("ul", {}, ...nodes.map(branch));

function branch({ depth, name, status, feedback, children }) {
  const notes = [feedback !== status && feedback];
  if (depth >= STEP_DEPTH && children[0]?.name === name) {
    // A step and its skill are one line. Any other child is a recovery.
    const [skill, ...recoveries] = children;
    if (skill.status === "running") notes.push(skill.feedback);
    if (recoveries.some((tree) => tree.status === "running")) status = "recovering";
    children = [...skill.children, ...recoveries];
  }
  const isFolded = depth >= STEP_DEPTH && (status === "success" || status === "idle");
  return html("li", {}, statusRow(name, status, ...notes), !isFolded && branches(children));
}
