// The replay's plots: what was said on each topic, and regret by round.
"use strict";

// Plotly reads a little HTML in its labels.
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// Agents of one kind differ in shade: from -1, black, through the colour itself to 1, white.
function shade(colour, amount) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(value + amount * (amount < 0 ? value : 255 - value)))})`;
}

class Curves {
  static MOST_TOPICS = 4;
  static MOST_IN_LEGEND = 6;
  static SHADES = [0, -0.55, 0.45, -0.25, -0.85, 0.2];
  static DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"];

  constructor(box, data) {
    Object.assign(this, { box, data, selected: undefined });
  }

  draw(frame, selected) {
    if (selected !== this.selected) this.arrange(selected);
    for (const panel of this.panels) this.drawTopic(panel, frame);
    this.drawRegret(frame);
  }

  concerns(flow) {
    return this.selected === null || flow.from === this.selected || flow.to === this.selected;
  }

  // A panel for each topic that changes most. Its scale holds for all rounds, so that motion shows.
  arrange(selected) {
    this.selected = selected;
    const { frames, topics, curves, slots } = this.data;
    const flows = frames.flatMap((frame) => frame.flows).filter((flow) => this.concerns(flow));
    const all = topics.map((topic, index) => {
      const used = new Set(flows.filter((flow) => flow.topic === index).map((flow) => flow.curve));
      let [low, high] = [Infinity, -Infinity];
      for (const curve of used) {
        for (const value of curves[curve]) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
      }
      const margin = 0.06 * (high - low) || 0.1 * Math.abs(high) || 1;
      return { ...topic, index, variety: used.size, daily: topic.size === slots.length, range: [low - margin, high + margin] };
    }).filter((panel) => Number.isFinite(panel.range[0]));
    const daily = all.filter((panel) => panel.daily);
    this.panels = (daily.length ? daily : all)
      .sort((a, b) => b.variety - a.variety)
      .slice(0, Curves.MOST_TOPICS)
      .sort((a, b) => a.type.localeCompare(b.type) || a.index - b.index);
    this.box.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
    this.box.replaceChildren();
    for (const panel of this.panels) panel.plot = this.addPlot(panel.unit ? `${panel.name} (${panel.unit})` : panel.name);
    this.regretPlot = this.addPlot("largest relative regret (%)");
  }

  addPlot(title) {
    const plot = element("div", "plot");
    this.box.append(element("h3", "", title[0].toUpperCase() + title.slice(1)), plot);
    return plot;
  }

  drawTopic(panel, frame) {
    const { nodes, curves, slots, clockTicks, clockLabel } = this.data;
    const said = new Map();
    for (const flow of frame.flows.filter((flow) => flow.topic === panel.index && this.concerns(flow))) {
      const key = `${flow.from} ${flow.curve}`;
      said.set(key, [...(said.get(key) ?? []), flow]);
    }
    const oneSender = new Set([...said.values()].map(([flow]) => flow.from)).size === 1;
    const traces = [...said.values()].map(([flow, ...same], index) => {
      const values = curves[flow.curve];
      const to = same.length ? `${same.length + 1} receivers` : nodes[flow.to].name;
      const name = oneSender && said.size > 1 ? `to ${to}` : `from ${nodes[flow.from].name}`;
      const color = shade(nodes[flow.from].colour, Curves.SHADES[index % 6]);
      const dash = said.size <= Curves.MOST_IN_LEGEND && values.length <= 48 ? Curves.DASHES[index] : "solid";
      return {
        y: panel.daily ? [...values, values.at(-1)] : values,
        x0: panel.daily ? 0 : 1,
        text: panel.daily ? slots : undefined,
        name: literal(name.length > 32 ? `${name.slice(0, 31)}…` : name),
        mode: panel.daily ? "lines" : "markers",
        hoverinfo: "y+text+name",
        line: { shape: "hv", width: values.length <= 48 ? 2 : 1.4, color, dash },
        marker: { color },
      };
    });
    const clock = { range: [0, slots.length], tickvals: clockTicks.map(([at]) => at), ticktext: clockTicks.map(([, text]) => text.replace("\n", "<br>")) };
    this.plot(panel.plot, traces, {
      xaxis: panel.daily ? { ...clock, label: panel === this.panels.at(-1) ? clockLabel : "" } : { label: "Position in the message" },
      yaxis: { range: [...panel.range] },
      annotations: traces.length ? [] : [{ text: "nothing sent yet", showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }],
    });
  }

  drawRegret(frame) {
    const { regrets, regretFloor, tolerance, rounds } = this.data;
    const traces = regrets.map((kind, index) => ({
      x: kind.rounds,
      y: kind.shares.map((share) => (share === null ? null : 100 * Math.max(share, regretFloor))),
      name: literal(kind.name),
      mode: rounds <= 40 ? "lines+markers" : "lines",
      line: { color: kind.colour, width: 2, dash: Curves.DASHES[index % 6] },
    }));
    const top = traces.flatMap((trace) => trace.y).reduce((a, b) => Math.max(a, b), 400 * tolerance);
    const [low, high] = [Math.round(Math.log10(100 * regretFloor)), Math.log10(top)];
    const step = Math.ceil((high - low) / 4);
    const ticks = Array.from({ length: 6 }, (_, index) => 10 ** (low + index * step));
    const edge = Math.max(0.02 * rounds, 0.3);
    const limit = { x: [-edge, rounds + edge], y: [100 * tolerance, 100 * tolerance], name: "tolerance", mode: "lines", hoverinfo: "skip", line: { color: "#222", width: 1, dash: "dash" } };
    this.plot(this.regretPlot, [...traces, limit], {
      xaxis: { label: "Round", range: [this.data.frames[0].round - edge, rounds + edge], dtick: rounds <= 8 ? 1 : undefined },
      yaxis: { type: "log", range: [low - 0.3, high + 0.3], tickvals: ticks, ticktext: ticks.map((tick, index) => (index ? "" : "≤") + amount(tick)) },
      shapes: [{ type: "line", x0: frame.round, x1: frame.round, yref: "paper", y0: 0, y1: 1, line: { color: "#222", width: 4 }, opacity: 0.25 }],
    });
  }

  plot(plot, traces, { xaxis: { label, ...xaxis }, yaxis, ...rest }) {
    const axis = { fixedrange: true, zeroline: false, gridcolor: "#e4e4e4", showline: true, linecolor: "#888", automargin: true };
    const layout = {
      ...rest,
      width: this.box.clientWidth,
      height: label ? 175 : 155,
      margin: { l: 60, r: 20, t: 24, b: label ? 40 : 22 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
      xaxis: { ...axis, ...xaxis, title: { text: literal(label), standoff: 4, font: { size: 12 } } },
      yaxis: { ...axis, ...yaxis },
      showlegend: traces.length <= Curves.MOST_IN_LEGEND,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false, font: { size: 11 } },
      hoverlabel: { namelength: -1 },
    };
    Plotly.react(plot, traces, layout, { displayModeBar: false, typesetMath: false });
  }
}
