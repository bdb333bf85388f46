// Labels that keep out of each other's way. One that finds no room is left out.

import { svg } from "./dom.js";

const LONGEST = 24;
const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const STYLES = { room: [11, 0.78], fixture: [10.5, 0.55], object: [11, 0.56], person: [12, 0.6], zone: [11, 0.58] };

export class Labels {
  elements = [];
  #taken = [];
  #size;

  constructor(width, height) {
    this.#size = [width, height];
  }

  reserve([x, y], halfWidth, halfHeight = halfWidth) {
    this.#taken.push([x, y, halfWidth, halfHeight]);
  }

  /** Write on the point, or else beside it, clear of a box of these half sides. */
  add(label, kind, [x, y], [gapX, gapY] = [0, 0]) {
    const text = label.length > LONGEST ? `${label.slice(0, LONGEST - 1)}…` : label;
    const [size, widthPerLetter] = STYLES[kind];
    const [halfWidth, halfHeight] = [(text.length * size * widthPerLetter) / 2 + 1, size * 0.58];
    const spots = AROUND.map(([across, down]) => [x + across * (halfWidth + gapX), y + down * (halfHeight + gapY)]);
    const fitsWithin = kind !== "fixture" || halfWidth <= gapX;
    const spot = [...(fitsWithin ? [[x, y]] : []), ...spots].find((point) => this.#isFree(point, halfWidth, halfHeight));
    if (!spot) return;
    this.reserve(spot, halfWidth, halfHeight);
    this.elements.push(svg("text", { class: `label ${kind}`, x: spot[0], y: spot[1], "font-size": size }, text));
  }

  #isFree([x, y], halfWidth, halfHeight) {
    const [width, height] = this.#size;
    const isInside = x >= halfWidth && x <= width - halfWidth && y >= halfHeight && y <= height - halfHeight;
    const overlaps = ([u, v, w, h]) => Math.abs(x - u) < halfWidth + w && Math.abs(y - v) < halfHeight + h;
    return isInside && !this.#taken.some(overlaps);
  }
}
