// The replay's map of the feeder, with its colour scale and the text that shows on pointing.
"use strict";

function colourAt({ colours }, at) {
  const next = colours.findIndex(([stop]) => stop > at);
  if (next <= 0) return colours.at(next)[1];
  const [[from, one], [to, other]] = [colours[next - 1], colours[next]];
  const channel = (colour, index) => parseInt(colour.slice(index, index + 2), 16);
  const share = (at - from) / (to - from);
  return `rgb(${[1, 3, 5].map((index) => Math.round((1 - share) * channel(one, index) + share * channel(other, index)))})`;
}

class FeederMap {
  static MARGIN_PX = 16;
  static MOST_HEIGHT_PX = 440;
  static MOST_BOLD_AGENTS = 15;
  static REACH_PX = 18; // How near a finger must come.

  constructor(box, feeder) {
    Object.assign(this, { box, feeder, pointer: null });
    const each = (items, tag, className) => items.map(() => shape(tag, { class: className }));
    [this.casings, this.lines] = ["casing", "line"].map((name) => each(feeder.paths, "polyline", name));
    [this.halos, this.dots] = ["halo", "bus"].map((name) => each(feeder.points, "circle", name));
    this.squares = each(feeder.sources, "rect", "source");
    this.ring = shape("circle", { class: "worst", r: 11 });
    this.svg = shape("svg", { role: "img", "aria-label": "Map of the feeder" });
    this.svg.append(...this.halos, ...this.casings, ...this.lines, ...this.dots, ...this.squares, this.ring);
    [this.name, this.tip] = [element("div", "name"), element("div", "tip")];
    box.append(this.svg, this.name, this.tip);
    for (const type of ["pointermove", "pointerdown"]) box.addEventListener(type, (event) => this.point(event));
    box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.point(null));
    this.place();
  }

  // In pixels, so that lines and dots keep their size on a phone.
  place() {
    const { MARGIN_PX: margin, MOST_HEIGHT_PX } = FeederMap;
    const { points, paths, sources, height } = this.feeder;
    const width = Math.min(this.box.clientWidth - 2 * margin, (1.5 * MOST_HEIGHT_PX) / height);
    const tall = Math.min(Math.max(width * height, 200), MOST_HEIGHT_PX);
    const pixels = ([x, y]) => [(this.box.clientWidth - width) / 2 + x * width, 2 * margin + (y / height) * tall];
    this.box.style.height = `${tall + 4 * margin}px`;
    this.weight = Math.min(Math.max(width / 70 / Math.sqrt(points.length), 0.4), 1.2);
    [this.points, this.paths] = [points.map(pixels), paths.map((path) => path.map(pixels))];
    this.paths.forEach((path, index) => [this.casings, this.lines].forEach((all) => all[index].setAttribute("points", path.join(" "))));
    this.points.forEach(([cx, cy], bus) => [this.halos, this.dots].forEach((all) => FeederMap.set(all[bus], { cx, cy })));
    sources.forEach((bus, index) => FeederMap.set(this.squares[index], { x: this.points[bus][0] - 6, y: this.points[bus][1] - 6, width: 12, height: 12 }));
  }

  static set(target, attributes) {
    for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, value);
  }

  // `worst` is the row of the branch or bus to name, if any.
  draw(scene, layer, readings, worst) {
    const { pathBranch, pathBus, closed, agents, colours, scales } = this.feeder;
    const ofBranches = layer === "loading";
    const colour = (reading) => (reading.grade === 2 ? colours.beyond : colourAt(scales[layer], reading.at));
    this.lines.forEach((line, index) => {
      const open = !closed[pathBranch[index]];
      const reading = open ? null : readings[(ofBranches ? pathBranch : pathBus)[index]];
      const strained = ofBranches && reading?.grade;
      const width = reading ? (strained ? 3 : 0) + 4.5 * this.weight : 1.2;
      FeederMap.set(line, { class: open ? "line open" : "line", stroke: reading ? colour(reading) : colours.unknown, "stroke-width": width });
      FeederMap.set(this.casings[index], { stroke: strained === 1 ? colours.atLimit : colours.unknown, "stroke-width": reading ? width + (strained === 1 ? 10 : 1) : 0 });
    });
    const bold = agents.filter(Boolean).length > FeederMap.MOST_BOLD_AGENTS ? 0.72 : 1;
    this.dots.forEach((dot, bus) => {
      const reading = ofBranches ? null : readings[bus];
      const r = this.weight * (agents[bus] ? 6 * bold : ofBranches ? 2.2 : 4.2);
      const fill = reading ? colour(reading) : ofBranches && !agents[bus] ? "#6b6b6b" : "#fff";
      FeederMap.set(dot, { r, fill, stroke: agents[bus] ? "#222" : "#6b6b6b", "stroke-width": this.weight * (agents[bus] ? 1.8 * bold ** 2 : 0.5) });
      FeederMap.set(this.halos[bus], { r: reading?.grade === 1 ? r + 6 : 0, fill: colours.atLimit });
    });
    this.scene = scene;
    this.callOut(worst, ofBranches, readings[worst]);
    this.showTip();
  }

  callOut(row, ofBranches, reading) {
    this.name.hidden = !reading;
    this.ring.setAttribute("visibility", reading ? "visible" : "hidden");
    if (!reading) return;
    const path = ofBranches ? this.paths[this.feeder.pathBranch.indexOf(row)] : [this.points[row]];
    const [cx, cy] = [0, 1].map((axis) => (path[(path.length - 1) >> 1][axis] + path[path.length >> 1][axis]) / 2);
    FeederMap.set(this.ring, { cx, cy });
    this.name.textContent = `${ofBranches ? this.feeder.branches[row] : `bus ${this.feeder.buses[row]}`}: ${reading.text}`;
    this.name.classList.toggle("beyond", reading.grade === 2);
    this.hang(this.name, cx, cy - 13 - this.name.offsetHeight);
  }

  hang(label, x, top) {
    const left = Math.max(Math.min(x - label.offsetWidth / 2, this.box.clientWidth - label.offsetWidth), 0);
    Object.assign(label.style, { left: `${left}px`, top: `${top}px` });
  }

  point(event) {
    const { left, top } = this.box.getBoundingClientRect();
    this.pointer = event && [event.clientX - left, event.clientY - top];
    this.showTip();
  }

  showTip() {
    const lines = this.pointer ? this.describe(...this.pointer) : [];
    this.tip.hidden = !lines.length;
    this.tip.replaceChildren(...lines.map((line) => element("div", "", line)));
    if (lines.length) this.hang(this.tip, this.pointer[0], this.pointer[1] + 18);
  }

  // The nearest bus or line. A bus lies on its lines, so it wins within its own dot.
  describe(x, y) {
    const toPiece = ([x0, y0], [x1, y1]) => {
      const along = Math.min(Math.max(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1), 0), 1);
      return Math.hypot(x0 + along * (x1 - x0) - x, y0 + along * (y1 - y0) - y);
    };
    const gaps = [
      ...this.points.map((point) => toPiece(point, point) - 6 * this.weight),
      ...this.paths.map((path) => Math.min(...path.slice(1).map((end, index) => toPiece(path[index], end)))),
    ];
    const nearest = gaps.reduce((best, gap, index) => (gap < gaps[best] ? index : best), 0);
    if (gaps[nearest] > FeederMap.REACH_PX) return [];
    const path = nearest - this.points.length;
    return path < 0 ? this.scene.describeBus(nearest) : this.scene.describeBranch(this.feeder.pathBranch[path]);
  }
}

// As in the figures, ticks are evenly spaced, and the bar goes on in red past a limit.
function scaleBar(scale, beyond) {
  const { ticks, limits } = scale;
  const stops = ticks.slice(1).flatMap(([to], index) => Array.from({ length: 10 }, (_, step) => ticks[index][0] + (step / 10) * (to - ticks[index][0])));
  const bar = element("div", "bar", ...ticks.map(([at, text], index) => {
    const tick = element("span", limits.includes(at) ? "limit" : "", limits.includes(at) ? `${text} limit` : text);
    tick.style.left = `${(100 * index) / (ticks.length - 1)}%`;
    return tick;
  }));
  bar.style.background = `linear-gradient(to right, ${[...stops, ticks.at(-1)[0]].map((at) => colourAt(scale, at))})`;
  const [before, after] = [ticks[0], ticks.at(-1)].map(([at]) => {
    const end = element("div", "end");
    if (limits.includes(at)) end.style.background = beyond;
    return end;
  });
  return [element("div", "", scale.label), element("div", "bars", before, bar, after)];
}
