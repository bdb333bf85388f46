// Wires the parts together, and gives each the sections that it shows.

import { drawConversation, drawExamples, wireCommand } from "./command.js";
import { byId } from "./dom.js";
import { openHistory, play, wireHistory } from "./history.js";
import { Link } from "./link.js";
import { MapView } from "./map.js";
import { drawMission, drawQuestion, drawQueue, wireMission } from "./mission.js";
import { drawFaults, drawReadings } from "./robot.js";
import { drawHealth, drawSafety, drawState, wireSafety } from "./safety.js";
import { wireTalk } from "./talk.js";
import { drawTree } from "./tree.js";

const PAINTERS = {
  site: (site) => drawExamples(site.examples),
  safety: drawSafety,
  queue: drawQueue,
  question: drawQuestion,
  tree: (rows) => drawTree(byId("tree"), rows),
  conversation: drawConversation,
  robot: drawReadings,
  faults: drawFaults,
};

const state = {};
const map = new MapView(byId("map"));
let knownHealth;

function draw(changed) {
  Object.assign(state, changed);
  for (const [name, section] of Object.entries(changed)) PAINTERS[name]?.(section);
  if (["mission", "queue", "safety", "question"].some((name) => name in changed)) drawMission(state);
  map.show(changed);
}

function onHealth(health) {
  if (knownHealth === "refused") return;
  if (health !== knownHealth) drawHealth(health);
  knownHealth = health;
  drawState(state, health);
}

function showView(wanted) {
  for (const view of ["live", "history"]) {
    byId(view).hidden = view !== wanted;
    byId(`show-${view}`).setAttribute("aria-pressed", view === wanted);
  }
  if (wanted === "history") openHistory();
  else play(false);
}

wireSafety(new Link(draw, onHealth));
wireCommand();
wireTalk();
wireMission(state);
wireHistory();
for (const view of ["live", "history"]) byId(`show-${view}`).addEventListener("click", () => showView(view));
