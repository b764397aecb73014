// The state of the feeder in one round or slot, and what it says of each branch and bus.
"use strict";

class FeederScenes {
  static UNKNOWN = 2 ** 15 - 1;

  constructor(packed) {
    this.quantities = Object.entries(packed).map(([name, { codes, ...rest }]) => {
      const bytes = Uint8Array.from(atob(codes), (letter) => letter.charCodeAt(0));
      return { name, view: new DataView(bytes.buffer), ...rest };
    });
  }

  // By quantity, a reading for each branch or bus: null, or its value and whether it breaks a limit.
  at(index) {
    return Object.fromEntries(this.quantities.map(({ name, view, first, step, width }) => [
      name,
      Array.from({ length: width }, (_, column) => {
        const code = view.getUint16(2 * (index * width + column), true);
        return code >> 1 === FeederScenes.UNKNOWN ? null : { value: (first + (code >> 1)) * step, beyond: code % 2 === 1 };
      }),
    ]));
  }
}

class FeederScene {
  // `price` is that without any fee, and is given for a single slot.
  constructor(feeder, readings, currency, price) {
    Object.assign(this, { feeder, readings, price, unit: `${currency}/kWh` });
  }

  // For each branch or bus, null or: its place on the scale, its rank among the strained, its
  // grade (0 within the limit, 1 at it, 2 beyond it), and the words for its value.
  layer(name) {
    return (name === "loading" ? this.feeder.branches : this.feeder.buses).map((_, row) => this[name](row));
  }

  loading(branch) {
    const reading = this.readings.max_loading[branch];
    if (!reading) return null;
    const { value, beyond } = reading;
    const grade = beyond ? 2 : Number(value > 1 - this.feeder.near.loading);
    return { at: value, rank: value, grade, text: `${(100 * value).toFixed(1)}%` };
  }

  // Of a range, the end that has gone further towards its limit.
  voltage(bus) {
    const [least, centre, most] = this.feeder.marksPu[bus];
    const limits = this.feeder.limitsPu[bus].filter((limit) => limit !== null);
    return this.further("voltage_pu", bus, ({ value, beyond }) => {
      const at = (value - centre) / (value < centre ? centre - least : most - centre);
      const near = limits.some((limit) => Math.abs(value - limit) < this.feeder.near.voltage);
      return { at, rank: Math.abs(at) * Math.sign(limits.length), grade: beyond ? 2 : Number(near), text: `${value.toFixed(3)} pu` };
    });
  }

  // Among equal fees, one that someone pays comes first.
  fee(bus) {
    return this.further("fee", bus, ({ value }) => {
      const rank = Math.abs(value) * (this.feeder.agents[bus] ? 1 + 1e-9 : 1);
      return { at: value, rank, grade: 0, text: `${FeederScene.signed(value)} ${this.unit}` };
    });
  }

  further(quantity, bus, judge) {
    const ends = this.range(quantity, bus).map(judge);
    return ends.sort((a, b) => b.grade - a.grade || b.rank - a.rank)[0] ?? null;
  }

  range(quantity, bus) {
    return [this.readings[`min_${quantity}`]?.[bus], this.readings[`max_${quantity}`]?.[bus]].filter(Boolean);
  }

  static signed(value) {
    return (value > 0 ? "+" : "") + amount(value).replace("-", "−");
  }

  describeBranch(branch) {
    const { branches, closed } = this.feeder;
    const reading = this.loading(branch);
    const state = reading ? `${reading.text} of its rating${reading.grade === 2 ? ": overloaded" : ""}` : "no rating";
    return [branches[branch], closed[branch] ? state : "open"];
  }

  describeBus(bus) {
    const { buses, busNames, sources, agents, limitsPu } = this.feeder;
    const span = (quantity, say) => [...new Set(this.range(quantity, bus).map(({ value }) => say(value)))].join(" to ");
    const [voltage, fee] = [span("voltage_pu", (pu) => pu.toFixed(3)), span("fee", FeederScene.signed)];
    const [least, most] = limitsPu[bus];
    const allowed = [least !== null && `from ${least}`, most !== null && `up to ${most}`].filter(Boolean).join(" ");
    return [
      `bus ${buses[bus]}${busNames[bus] ? ` (${busNames[bus]})` : ""}`,
      sources.includes(bus) && "source",
      voltage ? `${voltage} pu${allowed ? `, allowed ${allowed}` : ""}` : "no supply",
      fee && `congestion price ${fee} ${this.unit}`,
      fee && this.price !== undefined && `price with it ${amount(this.price + this.fee(bus).at)} ${this.unit}`,
      agents[bus] && `${amount(agents[bus])} agent${agents[bus] === 1 ? "" : "s"}`,
    ].filter(Boolean);
  }
}
