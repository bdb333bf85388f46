// The robot's readings, and the built-in robot's fault buttons.

import { post } from "./api.js";
import { button, byId, fill, html } from "./dom.js";

export function drawReadings({ pose, speed_m_s, battery, problem }) {
  const readings = [
    problem,
    pose && `x ${pose[0].toFixed(1)}  y ${pose[1].toFixed(1)} m`,
    `${Math.abs(speed_m_s).toFixed(1)} m/s`,
    battery !== null && `battery ${Math.round(battery * 100)}%`,
  ];
  fill(byId("readings"), ...readings.map((text) => text && html("span", {}, text)));
}

/** Each button is made once, so that it keeps the focus. */
export function drawFaults(faults) {
  const panel = byId("faults");
  panel.hidden = !faults.length;
  for (const { name, label, when, possible } of faults) {
    if (!panel.elements[name])
      panel.append(button(label, () => post("fault", { name }), { name, title: `Works ${when}` }));
    panel.elements[name].disabled = !possible;
  }
}
