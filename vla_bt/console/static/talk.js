// Push-to-talk. The microphone is open only while the button is held.

import { notify } from "./api.js";
import { submit } from "./command.js";
import { byId, write } from "./dom.js";

const LONGEST_MS = 29000;
const SHORTEST_MS = 300;
const KEYS = [" ", "Enter"];
const PHASES = {
  idle: "Hold to talk",
  opening: "Opening the microphone…",
  listening: "Listening. Let go to send",
  sending: "Transcribing…",
};

let letGo = null;

export function wireTalk() {
  const control = byId("talk");
  control.addEventListener("pointerdown", (event) => event.button === 0 && press());
  control.addEventListener("keydown", (event) => KEYS.includes(event.key) && !event.repeat && press());
  control.addEventListener("contextmenu", (event) => event.preventDefault());
  addEventListener("pointerup", () => letGo?.(true), { capture: true });
  addEventListener("keyup", (event) => KEYS.includes(event.key) && letGo?.(true));
  // Half a sentence is not a command, and nor is one that an e-stop cut into.
  for (const type of ["pointercancel", "blur"]) addEventListener(type, () => letGo?.(false));
  addEventListener("keydown", (event) => event.key === "Escape" && letGo?.(false));
}

async function press() {
  if (letGo) return;
  if (!navigator.mediaDevices) return notify("A browser offers its microphone only to localhost or over HTTPS.");
  const released = new Promise((resolve) => (letGo = resolve));
  const recording = await record(released).catch((error) => notify(`The microphone cannot be used: ${error.message}`));
  letGo = null;
  if (recording) {
    enter("sending");
    await submit("audio", recording);
  }
  if (!letGo) enter("idle");
}

async function record(released) {
  enter("opening");
  const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
  try {
    const recorder = new MediaRecorder(stream);
    const data = new Promise((resolve) => (recorder.ondataavailable = (event) => resolve(event.data)));
    recorder.start();
    enter("listening");
    const startedAt = performance.now();
    const isMeant = await Promise.race([released, new Promise((resolve) => setTimeout(resolve, LONGEST_MS, false))]);
    recorder.stop();
    if (!isMeant) return notify("The recording was cut off, and was not sent.");
    if (performance.now() - startedAt < SHORTEST_MS) return notify("Keep the button down while you speak.");
    return await data;
  } finally {
    stream.getTracks().forEach((track) => track.stop());
  }
}

function enter(phase) {
  byId("talk").className = phase;
  write(byId("talk"), PHASES[phase]);
}
