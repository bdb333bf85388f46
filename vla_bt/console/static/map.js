// The floor from above. It is drawn in pixels, so that text keeps its size however large the building is.

import { fill, svg } from "./dom.js";
import { Labels } from "./labels.js";

const PADDING = 6;
const DOT = { object: 4.5, person: 9 };
const SMALLEST_FIXTURE = 5;
const SMALLEST_ROBOT = 9;
const NOTHING = { site: null, things: [], trail: [], route: [], obstacles: [], robot: null };

export class MapView {
  #state = { ...NOTHING };
  #layers = Object.fromEntries(["floor", "things", "ways", "robot"].map((name) => [name, svg("g", { class: name })]));
  #picture = svg("svg", { role: "img" }, ...Object.values(this.#layers));
  #width = 0;
  #height = 0;
  #scale = 1;

  constructor(container) {
    container.append(this.#picture);
    new ResizeObserver(([{ contentRect }]) => {
      [this.#width, this.#height] = [contentRect.width, contentRect.height];
      this.show(this.#state);
    }).observe(container);
  }

  clear() {
    this.#state = { ...NOTHING };
    Object.values(this.#layers).forEach((layer) => fill(layer));
  }

  /** Takes any of the fields of NOTHING, and redraws only what they affect. */
  show(changed) {
    Object.assign(this.#state, changed);
    if (!this.#state.site || !this.#width) return;
    if (changed.site) {
      this.#drawFloor();
      changed = this.#state;
    }
    if (changed.things) this.#drawThings();
    if (changed.route || changed.trail || changed.obstacles) this.#drawWays();
    if (changed.robot) this.#drawRobot();
  }

  #at([x, y]) {
    const [x0, y0, x1, y1] = this.#state.site.bounds;
    return [this.#width / 2 + (x - (x0 + x1) / 2) * this.#scale, this.#height / 2 - (y - (y0 + y1) / 2) * this.#scale];
  }

  #box([x0, y0, x1, y1]) {
    const [x, y] = this.#at([x0, y1]);
    return { x, y, width: (x1 - x0) * this.#scale, height: (y1 - y0) * this.#scale };
  }

  #points(poses) {
    return poses.map((pose) => this.#at(pose)).join(" ");
  }

  #drawFloor() {
    const { bounds, grids, zones } = this.#state.site;
    const [across, down] = [this.#width - 2 * PADDING, this.#height - 2 * PADDING];
    this.#scale = Math.max(1e-6, Math.min(across / (bounds[2] - bounds[0]), down / (bounds[3] - bounds[1])));
    const stretched = { preserveAspectRatio: "none" };
    fill(
      this.#layers.floor,
      svg("rect", { class: "ground", ...this.#box(bounds) }),
      ...grids.map((grid) => svg("image", { href: grid.image, ...stretched, ...this.#box(grid.bounds) })),
      ...zones.map((zone) => svg("polygon", { class: `zone ${zone.kind}`, points: this.#points(zone.corners) })),
    );
  }

  #drawThings() {
    const { things, site } = this.#state;
    const labels = new Labels(this.#width, this.#height);
    const of = (...kinds) => kinds.flatMap((kind) => things.filter((thing) => thing.pose && thing.kind === kind));
    const shapes = [
      ...of("room").map((room) => !site.grids.length && room.bounds && svg("rect", this.#box(room.bounds))),
      ...of("fixture").map((thing) => this.#fixture(thing)),
      ...of("person", "object").map((thing) => this.#dot(thing)),
    ];
    for (const { kind, pose } of of("person", "object")) labels.reserve(this.#at(pose), DOT[kind]);
    for (const { kind, label, pose } of of("person", "object")) {
      labels.add(label, kind, this.#at(pose), [DOT[kind] + 2, DOT[kind] + 1]);
    }
    for (const { label, pose } of of("room")) labels.add(label, "room", this.#at(pose), [10, 10]);
    for (const { name, kind, corners } of site.zones) {
      const middle = [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
      if (kind === "forbidden") labels.add(`⊘ ${name}`, "zone", this.#at(middle), [8, 8]);
    }
    for (const thing of of("fixture")) labels.add(thing.label, "fixture", this.#at(thing.pose), this.#halves(thing));
    fill(this.#layers.things, ...shapes, ...labels.elements);
  }

  /** With a little extra, to cover the cells that the same piece takes up in the map. */
  #halves({ size }) {
    return [0, 1].map((axis) => Math.max(SMALLEST_FIXTURE, ((size?.[axis] ?? 0) / 2 + 0.03) * this.#scale));
  }

  #fixture(thing) {
    const [x, y] = this.#halves(thing);
    const transform = `translate(${this.#at(thing.pose)}) ${turned(thing.pose)}`;
    const shape = { class: "fixture", x: -x, y: -y, width: 2 * x, height: 2 * y, rx: 2, transform };
    return svg("rect", shape, svg("title", {}, thing.label));
  }

  #dot({ id, kind, label, pose, color }) {
    const dot = svg(
      "g",
      { class: kind, transform: `translate(${this.#at(pose)})`, "data-id": id },
      svg("title", {}, label),
      svg("circle", { r: DOT[kind] }),
      kind === "person" && svg("path", { d: "M0-5.5a2.5 2.5 0 1 0 .01 0M-4.5 5a4.5 4 0 0 1 9 0z" }),
    );
    if (color && CSS.supports("color", color)) dot.style.color = color;
    return dot;
  }

  #drawWays() {
    const { route, trail, obstacles } = this.#state;
    const circle = (kind, pose, r) => svg("circle", { class: kind, r, transform: `translate(${this.#at(pose)})` });
    fill(
      this.#layers.ways,
      svg("polyline", { class: "trail", points: this.#points(trail) }),
      svg("polyline", { class: "route", points: this.#points(route) }),
      route.length && circle("goal", route.at(-1), 6),
      ...obstacles.flatMap(({ x, y, radius_m }) => [
        circle("obstacle", [x, y], radius_m * this.#scale),
        svg("path", { class: "cross", d: `M${this.#at([x, y])}m-6-6l12 12m0-12l-12 12` }),
      ]),
    );
  }

  #drawRobot() {
    const { robot, site, things } = this.#state;
    const layer = this.#layers.robot;
    const where = robot.pose ? `at x ${robot.pose[0]} m, y ${robot.pose[1]} m` : "not on it yet";
    this.#picture.setAttribute("aria-label", `Map. The robot is ${where}.`);
    if (!robot.pose) return fill(layer);
    const radius = Math.max(SMALLEST_ROBOT, site.radius_m * this.#scale);
    const held = things.find((thing) => thing.id === robot.holding);
    const isLost = robot.localised === false;
    const caption = isLost ? "position unknown" : held && `holding ${held.label}`;
    const [x, y] = this.#at(robot.pose);
    layer.style.transform = `translate(${x}px, ${y}px)`;
    layer.classList.toggle("lost", isLost);
    fill(
      layer,
      svg("circle", { class: "halo", r: radius + 6 }),
      svg("circle", { class: "body", r: radius }),
      svg("path", { d: "M6.5 0L-4.5 5l2.5-5-2.5-5z", transform: `${turned(robot.pose)} scale(${radius / 11})` }),
      caption && svg("text", { class: "label", y: radius + 16, "font-size": 12 }, caption),
    );
  }
}

const turned = (pose) => `rotate(${(-pose[2] * 180) / Math.PI})`;
