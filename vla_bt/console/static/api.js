// Requests to the console's server, and what the operator is told when one fails.

import { byId, write } from "./dom.js";

const NOTICE_MS = 8000;
let noticeTimer;

// The token leaves the address bar, where a screenshot would show it, but survives a reload.
const given = new URLSearchParams(location.search).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}
export const token = sessionStorage.getItem("token") ?? "";

export function notify(text) {
  write(byId("notice"), text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => write(byId("notice"), ""), NOTICE_MS);
}

export const request = (path, options = {}) =>
  fetch(`api/${path}`, { ...options, headers: { ...options.headers, Authorization: `Bearer ${encodeURI(token)}` } });

export const get = (path) => explained(request(path));

/** `body` is a Blob, or else is sent as JSON. */
export function post(path, body = {}) {
  const json = { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return explained(request(path, { method: "POST", ...(body instanceof Blob ? { body } : json) }));
}

/** The reply, or null once the operator has been told what went wrong. */
async function explained(pending) {
  try {
    const response = await pending;
    const reply = await response.json();
    if (response.ok) return reply ?? {};
    notify(reply.message);
  } catch {
    notify("That may not have reached the robot: the console did not answer.");
  }
  return null;
}
