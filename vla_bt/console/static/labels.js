// Labels that keep off the walls and out of each other's way. One that finds no room is left out.

import { svg } from "./dom.js";

const LONGEST = 24;
const AROUND = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];
const STYLES = { room: [11, 0.76], fixture: [10.5, 0.54], object: [11.5, 0.55], person: [12, 0.58], zone: [11, 0.58] };
const WALL_BELOW = 128;

export class Labels {
  elements = [];
  #taken = [];
  #walls;

  /** `walls` is the floor as ImageData, in which what is dark and opaque is a wall. */
  constructor(walls) {
    this.#walls = walls;
  }

  reserve([x, y], [halfWidth, halfHeight]) {
    this.#taken.push([x, y, halfWidth, halfHeight]);
  }

  /** Write on the point, or else beside it, at the first of these x and y gaps that has room. */
  add(label, kind, [x, y], ...gaps) {
    const text = label.length > LONGEST ? `${label.slice(0, LONGEST - 1)}…` : label;
    const [size, widthPerLetter] = STYLES[kind];
    const halves = [(text.length * size * widthPerLetter) / 2 + 1, size * 0.58];
    const beside = ([gapX, gapY]) => AROUND.map(([u, v]) => [x + u * (halves[0] + gapX), y + v * (halves[1] + gapY)]);
    const fitsWithin = kind !== "fixture" || halves[0] <= gaps[0][0];
    const spots = [...(fitsWithin ? [[x, y]] : []), ...gaps.flatMap(beside)];
    const spot = spots.find((point) => this.#isFree(point, halves) && this.#isInSight([x, y], point));
    if (!spot) return;
    this.reserve(spot, halves);
    this.elements.push(svg("text", { class: `label ${kind}`, x: spot[0], y: spot[1], "font-size": size }, text));
  }

  #isFree([x, y], [halfWidth, halfHeight]) {
    const [left, right, top, bottom] = [x - halfWidth, x + halfWidth, y - halfHeight, y + halfHeight];
    const overlaps = ([u, v, w, h]) => Math.abs(x - u) < halfWidth + w && Math.abs(y - v) < halfHeight + h;
    const isInside = left >= 0 && top >= 0 && right < this.#walls.width && bottom < this.#walls.height;
    return (
      isInside &&
      !this.#taken.some(overlaps) &&
      this.#isInSight([left, top], [right, bottom]) &&
      this.#isInSight([left, bottom], [right, top])
    );
  }

  #isInSight([x0, y0], [x1, y1]) {
    const { data, width } = this.#walls;
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0));
    for (let step = 1; step <= steps; step++) {
      const at =
        4 * (Math.round(y0 + ((y1 - y0) * step) / steps) * width + Math.round(x0 + ((x1 - x0) * step) / steps));
      if (data[at] < WALL_BELOW && data[at + 3] > WALL_BELOW) return false;
    }
    return true;
  }
}
