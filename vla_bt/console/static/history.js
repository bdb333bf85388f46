// Past missions: the list, their metrics, and a timeline to scrub through.

import { get } from "./api.js";
import { button, byId, fill, html, reveal, terms, write } from "./dom.js";
import { MapView } from "./map.js";
import { badge } from "./status.js";
import { drawTree } from "./tree.js";

const PLAY_STEP_S = 0.1;
const seconds = (value) => `${value.toFixed(2)} s`;
const percent = (value) => `${Math.round(value * 100)}%`;
const METRICS = {
  transcribe_s: ["Transcription", seconds],
  inference_s: ["Language model", seconds],
  plan_s: ["Planning", seconds],
  first_action_s: ["Command to first action", seconds],
  completion_s: ["Completion", seconds],
  success_rate: ["Attempts that succeeded", percent],
  tokens_per_second: ["Tokens a second", (value) => value.toFixed(0)],
  memory_usage: ["Peak memory", percent],
};

const map = new MapView(byId("past-map"));
const scrubber = byId("scrubber");
let chosen, recording, player;

export function wireHistory() {
  scrubber.addEventListener("input", drawMoment);
  byId("play").addEventListener("click", () => play(!player));
}

export async function openHistory() {
  const listing = await get("missions");
  if (!listing) return;
  const { missions, summary } = listing;
  write(byId("summary"), summary.success_rate === null ? "" : `${percent(summary.success_rate)} succeeded`);
  fill(byId("missions"), ...missions.map(entry));
  if (missions.length) await choose(missions[0].id);
}

export function play(isOn) {
  clearInterval(player);
  write(byId("play"), isOn ? "Pause replay" : "Play");
  if (isOn && scrubber.valueAsNumber >= scrubber.max) scrubber.value = 0;
  player = isOn && setInterval(advance, PLAY_STEP_S * 1000);
}

function advance() {
  scrubber.stepUp();
  drawMoment();
  if (scrubber.valueAsNumber >= scrubber.max) play(false);
}

function entry({ id, command, received_at, outcome }) {
  const when = new Date(received_at * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const item = button(html("b", {}, command || "(no words)"), () => choose(id), { value: id });
  item.append(html("small", {}, when), badge(outcome ?? "unfinished"));
  return item;
}

async function choose(id) {
  chosen = id;
  const loaded = await get(`missions/${encodeURIComponent(id)}`);
  if (!loaded || chosen !== id) return;
  play(false);
  const { mission, site, log, timeline } = (recording = loaded);
  for (const item of byId("missions").children) item.setAttribute("aria-current", item.value === id);
  write(byId("recorded"), mission.message);
  const metric = ([name, [term, format]]) => [term, mission.metrics[name] !== null && format(mission.metrics[name])];
  fill(byId("metrics"), ...terms(Object.entries(METRICS).map(metric)));
  const line = ({ t, level, message }) => html("p", { class: level }, html("span", {}, `${t.toFixed(1)} s`), message);
  fill(byId("log"), ...log.map(line));
  scrubber.max = (Math.ceil((timeline.at(-1)?.t ?? 0) / PLAY_STEP_S) * PLAY_STEP_S).toFixed(1);
  scrubber.value = scrubber.max;
  scrubber.disabled = byId("play").disabled = timeline.length < 2;
  map.clear();
  map.show({ site });
  drawMoment();
}

function drawMoment() {
  const { entities, timeline, log } = recording;
  const now = scrubber.valueAsNumber;
  const past = timeline.filter((frame, index) => index === 0 || frame.t <= now);
  const frame = past.at(-1);
  const placed = (entity) => ({
    ...entity,
    pose: entity.id === frame.holding ? null : (frame.moved[entity.id] ?? entity.pose),
  });
  const trail = past.map(({ pose }) => pose);
  map.show(frame ? { entities: entities.map(placed), trail, robot: frame } : { entities });
  drawTree(byId("past-tree"), frame?.tree ?? []);
  write(byId("clock"), `${now.toFixed(1)} / ${Number(scrubber.max).toFixed(1)} s`);
  scrubber.setAttribute("aria-valuetext", `${now.toFixed(1)} seconds`);
  const lines = [...byId("log").children];
  lines.forEach((line, index) => line.classList.toggle("later", log[index].t > now && now < scrubber.max));
  reveal(
    byId("log"),
    lines.findLast((line) => !line.matches(".later")),
  );
}
