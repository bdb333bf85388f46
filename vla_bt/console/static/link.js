// The socket that brings the state. Answering a frame is the heartbeat, so no timer ever does it.

import { request, token } from "./api.js";

const FRESH_MS = 1000;
const GIVE_UP_MS = 10000; // The longest heartbeat time-out that can be set.
const RETRY_MS = 1000;

export class Link {
  #draw;
  #onHealth;
  #socket;
  #askedAt = 0;
  #timers = [];

  /** `draw` gets the sections that changed. `onHealth` gets "live", "late", "lost" or "refused". */
  constructor(draw, onHealth) {
    this.#draw = draw;
    this.#onHealth = onHealth;
    // A browser that saves energy by freezing background tabs spares one that holds a lock.
    navigator.locks?.request("vla-bt heartbeat", { mode: "shared" }, () => new Promise(() => {}));
    document.addEventListener("visibilitychange", () => this.#socket && !this.#isFresh && onHealth("late"));
    addEventListener("pagehide", () => this.#drop());
    this.#connect();
  }

  send(text) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(text);
  }

  /** A frame is sent only after the last was answered, so this bounds its age with no clock in common. */
  get #isFresh() {
    return performance.now() - this.#askedAt < FRESH_MS;
  }

  #connect() {
    const address = new URL(`api/live?token=${encodeURIComponent(token)}`, location.href.replace(/^http/, "ws"));
    this.#socket = new WebSocket(address);
    this.#socket.onmessage = (message) => this.#answer(JSON.parse(message.data));
    this.#socket.onclose = () => this.#drop();
    this.#expectFrame();
  }

  #answer({ frame, ...changed }) {
    const isFresh = this.#isFresh;
    this.#draw(changed); // A page that cannot draw does not beat.
    this.#onHealth(isFresh ? "live" : "late");
    this.send(String(frame));
    this.#expectFrame();
  }

  #expectFrame() {
    this.#askedAt = performance.now();
    this.#timers.forEach(clearTimeout);
    this.#timers = [setTimeout(() => this.#onHealth("late"), FRESH_MS), setTimeout(() => this.#drop(), GIVE_UP_MS)];
  }

  async #drop() {
    if (!this.#socket) return;
    this.#timers.forEach(clearTimeout);
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    this.#onHealth("lost");
    // A socket does not say why it was turned away.
    const probe = await request("state", { signal: AbortSignal.timeout(RETRY_MS) }).catch(() => null);
    if (probe?.status === 401) this.#onHealth("refused");
    else setTimeout(() => this.#connect(), RETRY_MS);
  }
}
