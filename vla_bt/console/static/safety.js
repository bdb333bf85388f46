// The e-stop, the reset, the autonomy level, and the one word that says how things stand.

import { post } from "./api.js";
import { byId, fill, html, write } from "./dom.js";
import { missionStatus } from "./mission.js";
import { badge, labelOf } from "./status.js";

const OUT_OF_DATE = ["No link to the robot.", "What you see is out of date. Without a heartbeat the robot stops."];
const LINK_TROUBLE = {
  late: OUT_OF_DATE,
  lost: OUT_OF_DATE,
  refused: ["This page has no valid token.", "Open the address that the console printed when it started."],
};

let knownStops;

export function wireSafety(link) {
  // Both ways at once, as either may be the one that is stuck.
  const stop = () => {
    link.send("stop");
    post("stop");
    askToReset(false);
  };
  byId("stop").addEventListener("pointerdown", stop);
  byId("stop").addEventListener("click", (event) => event.detail === 0 && stop());
  addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop(), { capture: true });

  byId("reset").addEventListener("click", () => {
    askToReset(true);
    byId("reset-decline").focus();
  });
  byId("reset-decline").addEventListener("click", () => {
    askToReset(false);
    byId("reset").focus();
  });
  byId("reset-confirm").addEventListener("click", (event) => {
    if (event.detail > 1) return; // The second half of a double click is no decision.
    askToReset(false);
    post("reset", { stops: knownStops });
  });
  for (const choice of byId("autonomy").elements) {
    choice.addEventListener("click", () => post("autonomy", { level: choice.value }));
  }
}

export function drawSafety({ latched, stops, autonomy }) {
  if (stops !== knownStops) askToReset(false);
  knownStops = stops;
  byId("latch-banner").hidden = !latched;
  write(byId("latch-reason"), latched ? `Stopped, because ${latched}.` : "");
  for (const choice of byId("autonomy").elements) choice.setAttribute("aria-pressed", choice.value === autonomy);
}

export function drawHealth(health) {
  const trouble = LINK_TROUBLE[health];
  document.body.classList.toggle("stale", Boolean(trouble));
  // A late frame must not take the focus away, or half of what is being typed would be lost.
  for (const controls of document.querySelectorAll(".needs-link")) {
    if (health !== "late") controls.disabled = health !== "live";
  }
  byId("link-banner").hidden = !trouble;
  if (trouble) fill(byId("link-banner"), html("b", {}, trouble[0]), " ", trouble[1]);
}

export function drawState(state, health) {
  const status = overall(state, health);
  if (byId("state").textContent === labelOf(status)) return;
  fill(byId("state"), badge(status));
  document.title = `${labelOf(status)} · vla_bt console`;
}

function overall({ safety, mission, question, robot }, health) {
  if (health !== "live") return health === "refused" ? "no_token" : "no_link";
  if (safety.latched) return "stopped";
  if (mission && !mission.outcome) return question ? "needs_answer" : missionStatus(mission);
  return robot.localised && robot.pose ? "ready" : "not_localised";
}

function askToReset(isAsking) {
  byId("reset").hidden = isAsking;
  byId("reset-check").hidden = !isAsking;
}
