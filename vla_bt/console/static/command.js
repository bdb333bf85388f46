// The command box, its examples, and the conversation.

import { notify, post } from "./api.js";
import { button, byId, fill, html, reveal } from "./dom.js";

const SPEAKERS = { typed: "Typed", heard: "Heard", answer: "Answer", robot: "Robot" };

export function wireCommand() {
  const input = byId("text");
  byId("command").addEventListener("submit", async (event) => {
    event.preventDefault();
    const text = input.value;
    input.value = "";
    if (!(await submit("command", { text }))) input.value ||= text;
  });
}

/** Returns whether the robot took it. */
export async function submit(path, body) {
  const receipt = await post(path, body);
  if (receipt?.outcome === "refused") notify(receipt.message);
  return Boolean(receipt) && receipt.outcome !== "refused";
}

export function drawExamples(examples) {
  fill(byId("examples"), ...examples.map((text) => button(text, () => submit("command", { text }))));
}

/** Only new lines are added, so that a screen reader says only those. */
export function drawConversation(lines) {
  const panel = byId("conversation");
  const last = Number(panel.lastElementChild?.dataset.id ?? -1);
  for (const { id, time, who, text } of lines.filter((line) => line.id > last)) {
    const title = new Date(time * 1000).toLocaleTimeString();
    panel.append(html("p", { class: who, title, "data-id": id }, html("span", {}, SPEAKERS[who]), text));
  }
  while (panel.childElementCount > lines.length) panel.firstElementChild.remove();
  reveal(panel, panel.lastElementChild);
}
