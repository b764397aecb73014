// The replay's network: agents as buttons, and each round's messages as arrows between them.
// Users' text is only ever set as text, never as markup.
"use strict";

function element(tag, className = "", ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function amount(value) {
  if (value === null) return "n/a";
  if (Math.abs(value) < 1e-9) return "0";
  if (Math.abs(value) < 1e-6 || Math.abs(value) >= 1e12) return value.toExponential(1);
  const digits = Math.abs(value) < 10 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return value.toLocaleString("en", digits);
}

function percent(share) {
  if (share === null) return "n/a";
  if (share < 1e-5) return share < 1e-9 ? "0%" : "<0.001%";
  return `${amount(Number((100 * share).toPrecision(3)))}%`;
}

function arrowsOf(frame) {
  return frame.arrows.map((index) => frame.flows[index]);
}

class Network {
  static ROW_PX = 60;
  static BEND = 0.25; // The share of a link that bends towards its row; the rest carries its text.

  constructor(box, data, onSelect) {
    Object.assign(this, { box, data });
    this.svg = shape("svg", { "aria-hidden": "true" });
    this.gists = element("div");
    this.buttons = data.nodes.map((node, index) => {
      const size = node.agents > 1 ? ` (${node.agents.toLocaleString("en")})` : "";
      const label = element("span", "label", element("span", "name", node.name + size), element("small"));
      const button = element("button", "", element("span", "mark"), label);
      button.title = `${node.name} (${node.kind})`;
      button.style.setProperty("--colour", node.colour);
      button.addEventListener("click", () => onSelect(index));
      return button;
    });
    box.append(this.svg, this.gists, ...this.buttons);
    // A chain is one row: its names go above it, which leaves its links the whole width.
    this.chain = data.columns > 2 && data.nodes.length === data.columns;
    box.style.minWidth = `${data.columns > 2 ? (this.chain ? 112 : 185) * data.columns : 340}px`;
    box.style.height = `${Math.max(Network.ROW_PX * data.rows, data.columns ? 170 : 320) + 30}px`;
    this.largest = data.frames.flatMap(arrowsOf).reduce((most, flow) => Math.max(most, flow.volume), 1e-9);
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = "11.5px system-ui, sans-serif";
  }

  draw(frame, selected) {
    this.place();
    this.buttons.forEach((button, index) => {
      const standing = frame.standings[index];
      const note = button.querySelector("small");
      button.setAttribute("aria-pressed", index === selected);
      note.textContent = standing ? `regret ${percent(standing.share)}` : "";
      note.className = standing?.share > this.data.tolerance ? "failed" : "";
    });
    this.svg.replaceChildren();
    this.labels = [];
    for (const link of this.data.links) {
      const [left, right] = [...link].sort((a, b) => this.points[a][0] - this.points[b][0]);
      const path = this.path(left, right);
      const aloof = selected !== null && !link.includes(selected);
      const lanes = [[left, right], [right, left]].map(([from, to]) =>
        arrowsOf(frame).filter((flow) => flow.from === from && flow.to === to));
      if (!lanes.flat().length) this.svg.append(shape("polyline", { points: path.join(" "), class: "link", stroke: "#ddd" }));
      lanes.forEach((flows, lane) => flows.length && this.arrow(path, lane ? 1 : -1, flows, frame, aloof));
    }
    // Arrows on the same topics are worded alike, as fully as the tightest of them allows.
    for (const { gist, topics, wordings } of this.labels) {
      const alike = this.labels.filter((label) => label.topics === topics);
      gist.textContent = wordings.find((_, index) => alike.every((label) => this.fits(label.wordings[index], label.room))) ?? wordings.at(-1);
    }
    this.gists.replaceChildren(...this.labels.map((label) => label.gist));
  }

  place() {
    const { columns, nodes, links } = this.data;
    const [width, height] = [this.box.clientWidth, this.box.clientHeight - 30];
    const room = Math.min(Math.max(0.23 * width, 90), 140);
    const cramped = columns && width < 250 * columns;
    const [start, end] = this.chain ? [42, width - 42] : [cramped ? 56 : columns ? 116 : room + 20, width - room - 20];
    this.points = nodes.map(({ at: [x, y] }) => [start + x * (end - start), 20 + y * height]);
    this.buttons.forEach((button, index) => {
      const [x] = nodes[index].at;
      const leads = links.some((link) => link.includes(index) && link.some((other) => nodes[other].at[0] > x));
      let [side, labelPx] = [x > 0.5 ? "right" : "left", room];
      if (this.chain) [side, labelPx] = ["above middle chain", 84];
      else if (columns && x === 0) [side, labelPx] = cramped ? ["corner", 66] : ["left", 96];
      else if (columns) side = leads ? "above middle" : "right";
      button.className = `node ${side} ${nodes[index].agents > 1 ? "group" : ""}`;
      button.style.setProperty("--lift", `${this.chain ? 54 : 39}px`);
      button.style.setProperty("--room", `${labelPx}px`);
      Object.assign(button.style, { left: `${this.points[index][0]}px`, top: `${this.points[index][1]}px` });
    });
  }

  // Links that gather at their right end bend there, or their texts would lie on one another.
  gathers(node) {
    const fromLeft = (link) => link.includes(node) && link.some((end) => this.points[end][0] < this.points[node][0]);
    return this.data.columns > 0 && this.data.links.filter(fromLeft).length > 1;
  }

  path(left, right) {
    const [[x0, y0], [x1, y1]] = [this.points[left], this.points[right]];
    const bend = (along) => (1 - Math.cos(Math.PI * Math.min(along / Network.BEND, 1))) / 2;
    const gathers = this.gathers(right);
    return Array.from({ length: 41 }, (_, step) => {
      const along = step / 40;
      const bent = gathers ? 1 - bend(1 - along) : bend(along);
      return [x0 + (x1 - x0) * along, y0 + (y1 - y0) * (this.data.columns ? bent : along)];
    });
  }

  // Left to right above the link (side -1), right to left below it.
  arrow(path, side, flows, frame, aloof) {
    const flow = flows.at(-1);
    const topic = this.data.topics[flow.topic];
    const colour = this.data.nodes[flow.from].colour;
    const mood = `${flow.round < frame.round ? "old" : ""} ${aloof ? "aloof" : ""}`;
    const slope = this.data.columns ? 0 : Math.atan2(path[40][1] - path[0][1], path[40][0] - path[0][0]);
    const lane = path.map(([x, y]) => [x - 4 * side * Math.sin(slope), y + 4 * side * Math.cos(slope)]);
    const width = 1.5 + (3.5 * flow.volume) / this.largest;
    const gathers = this.gathers(side < 0 ? flow.to : flow.from);
    const at = side < 0 ? (gathers ? 29 : 34) : this.data.columns && !this.chain && !gathers ? 11 : 7;
    const [[x, y], [towardX, towardY]] = [lane[at], lane[at - side]];
    const turn = (Math.atan2(towardY - y, towardX - x) * 180) / Math.PI;
    const transform = `translate(${x} ${y}) rotate(${turn}) scale(${0.75 + width / 8})`;
    this.svg.append(
      shape("polyline", { points: lane.join(" "), class: `link ${topic.type} ${mood}`, stroke: colour, "stroke-width": width }),
      shape("path", { d: "M-5-4.5 6 0-5 4.5z", class: mood, fill: colour, transform }),
    );
    if (flows.some((each) => each.lost)) {
      const place = `translate(${lane[at + 3 * side].join(" ")})`;
      this.svg.append(shape("path", { d: "M-5-5 5 5M-5 5 5-5", class: `lost ${mood}`, transform: place }));
    }
    if (!this.data.columns) return;
    const room = (this.chain ? 0.9 : 0.7) * (lane[40][0] - lane[0][0]);
    const gist = element("span", `gist ${side < 0 ? "over" : ""} ${mood}`);
    const [left, top] = lane[this.chain ? 20 : gathers ? 17 : 24];
    Object.assign(gist.style, { left: `${left}px`, top: `${top + (this.chain ? 10 : 4) * side}px`, maxWidth: `${room}px` });
    this.labels.push({ gist, room, topics: flows.map((each) => each.topic).join(), wordings: this.wordings(flows) });
  }

  // From the fullest to the shortest. Only a chain has the height for two lines.
  wordings(flows) {
    const named = flows.map((flow) => `${this.data.topics[flow.topic].name}: ${flow.gist}`);
    const gists = flows.map((flow) => flow.gist);
    const tall = this.chain ? [named.length > 1 ? named.join("\n") : named[0].replace(": ", ":\n")] : [];
    return [named.join("; "), ...tall, gists.join("; "), named.at(-1), gists.at(-1)]
      .flatMap((words) => [words, words.replaceAll("mean ", "")]);
  }

  fits(words, room) {
    return words.split("\n").every((line) => this.ruler.measureText(line).width < room);
  }
}
