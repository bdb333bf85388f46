// The floor from above. It is drawn in pixels, so that text keeps its size however large the building is.

import { fill, svg } from "./dom.js";
import { Labels } from "./labels.js";

const PADDING = 6;
const DOT = { object: 4.5, person: 9 };
const SMALLEST_FIXTURE = 5;
const SMALLEST_ROBOT = 9;
const WIDENING = [
  [0, 0],
  [10, 10],
  [22, 22],
  [36, 36],
];
const LAYERS = ["floor", "entities", "ways", "robot"];
const NOTHING = { site: null, entities: [], trail: [], route: [], obstacles: [], robot: null };

export class MapView {
  #state = { ...NOTHING };
  #layers = Object.fromEntries(LAYERS.map((name) => [name, svg("g", { class: name })]));
  #picture = svg("svg", { role: "img" }, ...Object.values(this.#layers));
  #width = 0;
  #height = 0;
  #scale = 1;
  #grids = [];
  #walls = null;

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
    if (changed.site && changed.site !== this.#state.site) this.#load(changed.site.grids);
    Object.assign(this.#state, changed);
    if (!this.#state.site || this.#width < 1 || this.#height < 1) return;
    if (changed.site) {
      this.#drawFloor();
      changed = this.#state;
    }
    if (changed.entities) this.#drawEntities();
    if (changed.route || changed.trail || changed.obstacles) this.#drawWays();
    if (changed.robot) this.#drawRobot();
  }

  #load(grids) {
    const onload = () => this.show(this.#state);
    this.#grids = grids.map(({ image, bounds }) => ({
      bounds,
      image: Object.assign(new Image(), { onload, src: image }),
    }));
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
    this.#walls = null;
    const stretched = { preserveAspectRatio: "none" };
    fill(
      this.#layers.floor,
      svg("rect", { class: "ground", ...this.#box(bounds) }),
      ...grids.map((grid) => svg("image", { href: grid.image, ...stretched, ...this.#box(grid.bounds) })),
      ...zones.map((zone) => svg("polygon", { class: `zone ${zone.kind}`, points: this.#points(zone.corners) })),
    );
  }

  #drawEntities() {
    const { entities, site } = this.#state;
    const of = (kind) => entities.filter((entity) => entity.pose && entity.kind === kind);
    const [rooms, fixtures, dots] = [of("room"), of("fixture"), [...of("person"), ...of("object")]];
    fill(
      this.#layers.entities,
      ...rooms.map((room) => !site.grids.length && room.bounds && svg("rect", this.#box(room.bounds))),
      ...fixtures.map((entity) => this.#fixture(entity)),
      ...dots.map((entity) => dot(entity, this.#at(entity.pose))),
      ...this.#labels(rooms, fixtures, dots),
    );
  }

  /** The first to be placed have the best chance. */
  #labels(rooms, fixtures, dots) {
    const labels = new Labels((this.#walls ??= this.#findWalls(fixtures)));
    for (const { kind, pose } of dots) labels.reserve(this.#at(pose), [DOT[kind], DOT[kind]]);
    for (const { kind, name, pose } of dots) labels.add(name, kind, this.#at(pose), [DOT[kind] + 2, DOT[kind] + 1]);
    for (const entity of fixtures) {
      labels.add(
        entity.name,
        "fixture",
        this.#at(entity.pose),
        this.#halves(entity).map((half) => half + 2),
      );
      labels.reserve(this.#at(entity.pose), this.#halves(entity));
    }
    for (const { name, kind, corners } of this.#state.site.zones) {
      if (kind === "forbidden") labels.add(`⊘ ${name}`, "zone", this.#at(middle(corners)), ...WIDENING);
    }
    for (const { name, pose, bounds } of rooms) {
      labels.add(name, "room", this.#at(bounds ? middle([bounds, bounds.slice(2)]) : pose), ...WIDENING);
    }
    return labels.elements;
  }

  #findWalls(fixtures) {
    const pen = new OffscreenCanvas(this.#width, this.#height).getContext("2d", { willReadFrequently: true });
    pen.imageSmoothingEnabled = false;
    for (const { image, bounds } of this.#grids) {
      if (image.complete) pen.drawImage(image, ...Object.values(this.#box(bounds)));
    }
    for (const entity of fixtures) {
      const [[x, y], [across, down]] = [this.#at(entity.pose), this.#halves(entity)];
      pen.clearRect(x - across, y - down, 2 * across, 2 * down);
    }
    return pen.getImageData(0, 0, this.#width, this.#height);
  }

  /** With a little extra, to cover the cells that the same piece takes up in the map. */
  #halves({ size }) {
    return [0, 1].map((axis) => Math.max(SMALLEST_FIXTURE, ((size?.[axis] ?? 0) / 2 + 0.03) * this.#scale));
  }

  #fixture(entity) {
    const [x, y] = this.#halves(entity);
    const transform = `translate(${this.#at(entity.pose)}) ${turned(entity.pose)}`;
    const shape = { class: "fixture", x: -x, y: -y, width: 2 * x, height: 2 * y, rx: 2, transform };
    return svg("rect", shape, svg("title", {}, entity.label));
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
    const { robot, site, entities } = this.#state;
    const layer = this.#layers.robot;
    const where = robot.pose ? `at x ${robot.pose[0]} m, y ${robot.pose[1]} m` : "not on it yet";
    this.#picture.setAttribute("aria-label", `Map. The robot is ${where}.`);
    if (!robot.pose) return fill(layer);
    const radius = Math.max(SMALLEST_ROBOT, site.radius_m * this.#scale);
    const held = entities.find((entity) => entity.id === robot.holding);
    const isLost = robot.localised === false;
    const caption = isLost ? "position unknown" : held && held.label;
    const [x, y] = this.#at(robot.pose);
    layer.style.transform = `translate(${x}px, ${y}px)`;
    layer.classList.toggle("lost", isLost);
    fill(
      layer,
      svg("circle", { class: "halo", r: radius + 6 }),
      svg("circle", { class: "body", r: radius }),
      svg("path", { d: "M6.5 0L-4.5 5l2.5-5-2.5-5z", transform: `${turned(robot.pose)} scale(${radius / 11})` }),
      held && dot(held, [radius * 0.8, -radius * 0.8]),
      caption && svg("text", { class: "label", y: -radius - 15, "font-size": 12 }, caption),
    );
  }
}

function dot({ kind, label, color }, point) {
  const element = svg(
    "g",
    { class: kind, transform: `translate(${point})` },
    svg("title", {}, label),
    svg("circle", { r: DOT[kind] }),
    kind === "person" && svg("path", { d: "M0-5.5a2.5 2.5 0 1 0 .01 0M-4.5 5a4.5 4 0 0 1 9 0z" }),
  );
  if (color && CSS.supports("color", color)) element.style.color = color;
  return element;
}

const middle = (points) => [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

const turned = (pose) => `rotate(${(-pose[2] * 180) / Math.PI})`;
