// The controls of the feeder's map. It follows the replay's round, or plays the result's slots.
"use strict";

class FeederReplay {
  static LAYERS = { loading: "Loading", voltage: "Voltage", fee: "Price" };

  // `toResult` takes the replay to the round that is kept, the only one whose slots are saved.
  constructor(box, data, toResult) {
    const { feeder } = data;
    const part = (name) => box.querySelector(`#feeder-${name}`);
    Object.assign(this, { data, feeder, part, toResult, round: data.keptRound, timer: null });
    [this.slider, this.play] = [part("slot"), part("play")];
    [this.whole, this.byRound, this.byTime] = [feeder.whole, feeder.byRound, feeder.byTime].map((packed) => new FeederScenes(packed));
    this.map = new FeederMap(part("map"), feeder);
    [this.layer] = Object.keys(feeder.scales);
    part("layers").append(...Object.keys(feeder.scales).map((layer) => {
      const choice = Object.assign(element("input"), { type: "radio", name: "layer", checked: layer === this.layer });
      choice.addEventListener("change", () => {
        this.layer = layer;
        this.draw();
      });
      return element("label", "", choice, FeederReplay.LAYERS[layer]);
    }));
    for (const [name, colour] of Object.entries(feeder.colours)) box.style.setProperty(`--${name}`, colour);
    this.slider.max = feeder.times.length;
    this.slider.addEventListener("input", () => {
      this.pause();
      this.show(this.slider.valueAsNumber);
    });
    this.play.addEventListener("click", () => (this.timer === null ? this.start() : this.pause()));
    addEventListener("resize", () => this.map.place());
  }

  follow(round) {
    if (round !== this.data.keptRound) {
      this.pause();
      this.slider.value = 0;
    }
    this.round = round;
    this.draw();
  }

  start() {
    const last = this.feeder.times.length;
    this.play.textContent = "Pause";
    this.timer = setInterval(() => this.show(this.slider.valueAsNumber + 1), Math.min(Math.max(12000 / last, 60), 600));
    this.show((this.slider.valueAsNumber % last) + 1);
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    this.play.textContent = "Play slots";
  }

  // Position 0 is the whole horizon.
  show(position) {
    this.slider.value = position;
    if (position >= this.feeder.times.length) this.pause();
    if (this.round === this.data.keptRound) this.draw();
    else this.toResult();
  }

  scene() {
    const { times, slotsPerTime, rounds, prices } = this.feeder;
    const time = this.slider.valueAsNumber - 1;
    if (time >= 0) return [`The result, ${slotsPerTime > 1 ? "worst from" : "at"} ${times[time]}`, this.byTime.at(time), prices[time]];
    if (this.round === this.data.keptRound || !rounds.length) return ["The result, worst of all slots", this.whole.at(0)];
    const gaps = rounds.map((round) => Math.abs(round - this.round));
    const index = gaps.indexOf(Math.min(...gaps));
    return [`Round ${amount(rounds[index])}${gaps[index] ? " (the nearest saved)" : ""}, worst of all slots`, this.byRound.at(index)];
  }

  draw() {
    const [when, readings, price] = this.scene();
    const scene = new FeederScene(this.feeder, readings, this.data.currency, price);
    const shown = scene.layer(this.layer);
    const ahead = (one, other) => (one.grade - (other?.grade ?? 0) || one.rank - (other?.rank ?? 0)) > 0;
    const worst = shown.reduce((best, reading, row) => (reading && ahead(reading, shown[best]) ? row : best), -1);
    this.map.draw(scene, this.layer, shown, worst);
    this.part("when").textContent = when;
    this.slider.setAttribute("aria-valuetext", when);
    this.part("scale").replaceChildren(...scaleBar(this.feeder.scales[this.layer], this.feeder.colours.beyond));
    this.report(scene);
  }

  // Of all limits, whichever layer is shown.
  report(scene) {
    const count = (layer, grade) => scene.layer(layer).filter((reading) => reading?.grade === grade).length;
    const say = (grade, ofBranches, ofBuses) => [[count("loading", grade), "branch", ofBranches], [count("voltage", grade), "bus", ofBuses]]
      .filter(([number]) => number)
      .map(([number, noun, how]) => `${amount(number)} ${noun}${number === 1 ? "" : "es"} ${how}`);
    const faults = say(2, "overloaded", "outside the voltage band");
    const finding = this.part("finding");
    finding.textContent = faults.join(", ") || ["Within the limits", ...say(1, "at the rating", "at a voltage limit")].join(", ");
    finding.className = faults.length ? "beyond" : "";
  }
}
