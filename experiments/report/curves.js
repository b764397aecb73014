// The replay's plots: what was said on each topic, and regret by round.
// Users' text is in the headings and legends, which are ours: Plotly would read it as markup.
"use strict";

// Agents of one kind differ in shade: from -1, black, through the colour itself to 1, white.
function shade(colour, amount) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(value + amount * (amount < 0 ? value : 255 - value)))})`;
}

class Plot {
  static DASHES = ["none", "7px,3px", "2px,2px", "8px,3px,2px,3px", "12px,3px", "4px,4px"];
  static MOST_IN_LEGEND = 7;

  constructor(box, title) {
    this.legend = element("span", "legend");
    this.area = element("div", "plot");
    box.append(element("div", "heading", element("h3", "", title[0].toUpperCase() + title.slice(1)), this.legend), this.area);
  }

  draw(traces, { xaxis: { label, ...xaxis }, yaxis, ...rest }) {
    const named = traces.filter((trace) => trace.meta).sort((a, b) => (b.opacity ?? 1) - (a.opacity ?? 1));
    this.legend.replaceChildren(...(named.length <= Plot.MOST_IN_LEGEND ? named : []).map(({ meta, line, opacity }) => {
      const key = shape("svg", { width: 20, height: 8, "aria-hidden": "true" });
      key.append(shape("path", { d: "M0 4h20", stroke: line.color, "stroke-width": 2, "stroke-dasharray": line.dash, opacity: opacity ?? 1 }));
      return element("span", "", key, meta);
    }));
    const axis = { fixedrange: true, zeroline: false, gridcolor: "#e4e4e4", showline: true, linecolor: "#888" };
    const below = 24 + (label ? 18 : 0) + (xaxis.ticktext?.some((text) => text.includes("<br>")) ? 15 : 0);
    const layout = {
      ...rest,
      width: this.area.parentNode.clientWidth,
      height: 125 + below,
      margin: { l: 56, r: 20, t: 8, b: below },
      font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
      xaxis: { ...axis, ...xaxis, title: { text: label, standoff: 4, font: { size: 12 } } },
      yaxis: { ...axis, nticks: 6, separatethousands: true, ...yaxis },
      showlegend: false,
      hoverlabel: { namelength: -1 },
    };
    const escaped = (text = "") => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const drawn = traces.map(({ meta, ...trace }) => ({
      ...trace,
      name: escaped(meta),
      line: { ...trace.line, dash: trace.line.dash === "none" ? "solid" : trace.line.dash },
    }));
    Plotly.react(this.area, drawn, layout, { displayModeBar: false, typesetMath: false });
  }
}

class Curves {
  static MOST_TOPICS = 4;
  static MOST_WITH_SHADOWS = 3; // Up to this many curves in a plot also show where they were before.
  static SHADES = [0, -0.55, 0.45, -0.25, -0.85, 0.2];

  constructor(box, data) {
    Object.assign(this, { box, data, selected: undefined });
  }

  draw(frame, selected) {
    if (selected !== this.selected) this.arrange(selected);
    for (const panel of this.panels) this.drawTopic(panel, frame);
  }

  concerns(flow) {
    return this.selected === null || flow.from === this.selected || flow.to === this.selected;
  }

  // The topics that arrows carry come first, and then those that change from round to round.
  arrange(selected) {
    this.selected = selected;
    const all = this.data.topics.map((topic, index) => this.survey(topic, index)).filter((panel) => Number.isFinite(panel.range[0]));
    const daily = all.filter((panel) => panel.daily);
    const ranked = (daily.length ? daily : all).sort((a, b) => b.rank - a.rank);
    this.panels = ranked
      .filter((panel, place) => place < 2 || (place < Curves.MOST_TOPICS && panel.rank >= Math.min(ranked[0].rank, 2)))
      .sort((a, b) => a.type.localeCompare(b.type) || a.index - b.index);
    this.box.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
    this.box.replaceChildren();
    for (const panel of this.panels) panel.plot = new Plot(this.box, panel.unit ? `${panel.name} (${panel.unit})` : panel.name);
  }

  // A topic's scale holds for all rounds, so that motion shows.
  survey(topic, index) {
    const { frames, curves, slots } = this.data;
    const own = (flow) => flow.topic === index && this.concerns(flow);
    const flows = frames.flatMap((frame) => frame.flows.filter(own));
    let [low, high] = [Infinity, -Infinity];
    for (const curve of new Set(flows.map((flow) => flow.curve))) {
      for (const value of curves[curve]) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    const kinds = (key) => new Set(flows.map((flow) => `${flow.from} ${flow.to} ${key(flow)}`)).size;
    const rank = 2 * arrowsOf(frames.at(-1)).some(own) + (kinds((flow) => flow.curve) > kinds(() => ""));
    const margin = 0.06 * (high - low) || 0.1 * Math.abs(high) || 1;
    return { ...topic, index, rank, daily: topic.size === slots.length, range: [low - margin, high + margin] };
  }

  drawTopic(panel, frame) {
    const { frames, slots, clockTicks, clockLabel } = this.data;
    const traces = this.traces(panel, frame);
    const earlier = frames[frames.indexOf(frame) - 1];
    const before = earlier && panel.daily && traces.length <= Curves.MOST_WITH_SHADOWS ? this.traces(panel, earlier) : [];
    const shadows = before.map((trace, index) => ({
      ...trace,
      meta: index ? undefined : earlier.round ? `round ${amount(earlier.round)}` : "opening",
      hoverinfo: "skip",
      opacity: 0.3,
      line: { shape: "hv", width: 1.5, color: "#555", dash: "none" },
    }));
    const clock = { range: [0, slots.length], tickvals: clockTicks.map(([at]) => at), ticktext: clockTicks.map(([, text]) => text.replace("\n", "<br>")) };
    panel.plot.draw([...shadows, ...traces], {
      xaxis: panel.daily ? { ...clock, tickangle: 0, label: panel === this.panels.at(-1) ? clockLabel : "" } : { label: "Position in the message" },
      yaxis: { range: [...panel.range] },
      annotations: traces.length ? [] : [{ text: "nothing sent yet", showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }],
    });
  }

  // A curve for each thing said. A broadcast is one curve, and an agent looks the same in every plot.
  traces(panel, frame) {
    const { nodes, curves, slots } = this.data;
    const said = new Map();
    for (const flow of frame.flows.filter((flow) => flow.topic === panel.index && this.concerns(flow))) {
      const key = `${flow.from} ${flow.curve}`;
      said.set(key, [...(said.get(key) ?? []), flow]);
    }
    const byReceiver = said.size > 1 && new Set([...said.values()].map(([flow]) => flow.from)).size === 1;
    const end = ([flow]) => (byReceiver ? flow.to : flow.from);
    return [...said.values()].sort((a, b) => end(a) - end(b)).map((flows) => {
      const [values, node] = [curves[flows[0].curve], nodes[end(flows)]];
      const peers = nodes.filter((other) => other.kind === node.kind).sort((a, b) => b.agents - a.agents);
      const look = said.size > 1 ? peers.indexOf(node) % 6 : 0;
      const color = shade(nodes[flows[0].from].colour, Curves.SHADES[look]);
      const coarse = values.length <= 48;
      return {
        y: panel.daily ? [...values, values.at(-1)] : values,
        x0: panel.daily ? 0 : 1,
        text: panel.daily ? slots : undefined,
        meta: byReceiver ? `to ${flows.length > 1 ? `${flows.length} receivers` : node.name}` : node.name,
        mode: panel.daily ? "lines" : "markers",
        hoverinfo: "y+text+name",
        line: { shape: "hv", width: coarse ? 2 : 1.4, color, dash: Plot.DASHES[coarse ? look : 0] },
        marker: { color },
      };
    });
  }
}

class Regrets {
  constructor(box, data) {
    Object.assign(this, { data, plot: new Plot(box, "largest relative regret (%)") });
  }

  draw(frame) {
    const { regrets, regretFloor, tolerance, rounds } = this.data;
    const traces = regrets.map((kind, index) => ({
      x: kind.rounds,
      y: kind.shares.map((share) => (share === null ? null : 100 * Math.max(share, regretFloor))),
      meta: kind.name,
      mode: rounds <= 40 ? "lines+markers" : "lines",
      line: { color: kind.colour, width: 2, dash: Plot.DASHES[index % 6] },
      marker: { size: Math.max(8 - 2.5 * index, 3) },
    }));
    const top = traces.flatMap((trace) => trace.y).reduce((a, b) => Math.max(a, b), 400 * tolerance);
    const [low, high] = [Math.round(Math.log10(100 * regretFloor)), Math.log10(top)];
    const step = Math.ceil((high - low) / 5);
    const ticks = Array.from({ length: 7 }, (_, index) => 10 ** (low + index * step));
    const edge = Math.max(0.02 * rounds, 0.3);
    const limit = { x: [-edge, rounds + edge], y: [100 * tolerance, 100 * tolerance], meta: "tolerance", mode: "lines", hoverinfo: "skip", line: { color: "#222", width: 1, dash: "5px,4px" } };
    this.plot.draw([...traces, limit], {
      xaxis: { label: "Round", range: [this.data.frames[0].round - edge, rounds + edge], dtick: rounds <= 8 ? 1 : undefined },
      yaxis: { type: "log", range: [low - 0.3, high + 0.3], automargin: true, tickvals: ticks, ticktext: ticks.map((tick, index) => (index ? "" : "≤") + amount(tick)) },
      shapes: [{ type: "line", x0: frame.round, x1: frame.round, yref: "paper", y0: 0, y1: 1, line: { color: "#222", width: 4 }, opacity: 0.25 }],
    });
  }
}
