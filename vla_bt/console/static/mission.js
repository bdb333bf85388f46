// What was heard, what was understood, the steps, and the robot's questions.

import { post } from "./api.js";
import { button, byId, fill, html, reveal, terms, write } from "./dom.js";
import { badge, statusRow } from "./status.js";

const PLANNERS = { llm: "language model", phrase: "known phrase", file: "plan file" };
const YES_AND_NO = { approval: ["Approve", "Reject"], confirmation: ["Yes", "No"], choice: [null, "None of these"] };
const INTERRUPTED = "it was interrupted";

export function wireMission(state) {
  byId("pause").addEventListener("click", () => post("pause"));
  byId("resume").addEventListener("click", () => post("resume"));
  byId("cancel").addEventListener("click", () => post("cancel", { mission: state.mission.id }));
}

export function missionStatus({ outcome, held, status, steps }) {
  if (outcome) return outcome;
  if (held) return "paused";
  if (steps.some((step) => step[1] === "retrying")) return "recovering";
  return status === "pending" || status === "validating" ? "planning" : status;
}

export function drawMission({ mission, queue, safety, question }) {
  const isOpen = mission && !mission.outcome;
  byId("pause").disabled = !isOpen || mission.held;
  byId("resume").disabled = Boolean(safety.latched) || ![mission, ...queue].some((other) => other?.held);
  byId("cancel").disabled = !isOpen;
  fill(byId("mission-state"), mission && badge(question ? "needs_answer" : missionStatus(mission)));
  fill(byId("reading"), ...(mission ? reading(mission) : []));
  fill(byId("steps"), ...(mission?.steps ?? []).map(step));
  reveal(byId("steps").parentElement, byId("steps").querySelector(".row.busy, .row.warn"));
}

export function drawQueue(queue) {
  const item = ({ id, command, held }) =>
    html(
      "li",
      {},
      statusRow(command || "a saved plan", held ? "paused" : "queued"),
      button("Cancel", () => post("cancel", { mission: id }), { "aria-label": `Cancel: ${command}` }),
    );
  fill(byId("queue"), ...queue.map(item));
}

/** It never takes the focus, or an Enter meant for a command could approve a plan. */
export function drawQuestion(question) {
  byId("question").hidden = !question;
  write(byId("question-text"), question?.text ?? "");
  if (!question) return;
  const reply = (label, answer) =>
    button(label, () => post("answer", { question: question.id, answer }), { class: answer ? "primary" : "" });
  const [yes, no] = YES_AND_NO[question.kind];
  const accepting = yes ? [reply(yes, true)] : question.options.map(({ id, label }) => reply(label, id));
  fill(byId("answers"), ...accepting, reply(no, false));
}

function reading({ command, transcript, understood, planned_by, plan_s, outcome, message }) {
  const source = planned_by in PLANNERS && html("small", {}, `${PLANNERS[planned_by]}, ${plan_s.toFixed(2)} s`);
  return terms([
    [transcript ? "Heard" : "Command", transcript ?? command],
    ["Understood", understood && html("code", {}, understood), source],
    [outcome ? "Result" : "Note", message],
  ]);
}

function step([title, status, attempts, reason]) {
  const wasInterrupted = reason === INTERRUPTED;
  const note = [attempts > 1 && `attempt ${attempts}`, !wasInterrupted && reason].filter(Boolean).join(" · ");
  return html("li", {}, statusRow(title, wasInterrupted && status === "failed" ? "interrupted" : status, note));
}
