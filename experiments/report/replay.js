// The replay's controls, and the panel of the selected agent.
"use strict";

(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("replay-data").textContent);
  const [slider, play] = [byId("slider"), byId("play")];
  const network = new Network(byId("network"), data, select);
  const curves = new Curves(byId("curves"), data);
  const regrets = new Regrets(byId("regrets"), data);
  const kept = data.frames.findIndex((frame) => frame.round === data.keptRound);
  const feeder = data.feeder && new FeederReplay(byId("feeder"), data, () => {
    pause();
    show(kept);
  });
  const last = data.frames.length - 1;
  const frameMs = Math.min(Math.max(12000 / data.frames.length, 100), 1000);
  let selected = null;
  let timer = null;

  function select(node) {
    selected = node === selected ? null : node;
    draw();
  }

  function draw() {
    const frame = data.frames[slider.valueAsNumber];
    const count = (number) => number.toLocaleString("en");
    const total = (key) => frame.flows.reduce((sum, flow) => sum + (flow.round === frame.round ? flow[key] ?? 0 : 0), 0);
    const sent = total("messages");
    const fates = ["lost", "late"].filter(total).map((fate) => `, ${count(total(fate))} ${fate}`).join("");
    const name = frame.round ? `Round ${count(frame.round)} of ${count(data.rounds)}` : "Opening";
    const isResult = frame.round === data.keptRound ? " (the result)" : "";
    byId("round").textContent = `${name}${isResult} · ${count(sent)} message${sent === 1 ? "" : "s"}${fates}`;
    slider.setAttribute("aria-valuetext", name);
    feeder?.follow(frame.round);
    network.draw(frame, selected);
    curves.draw(frame, selected);
    regrets.draw(frame);
    byId("agent").replaceChildren(...describeAgent(frame));
  }

  function describeAgent(frame) {
    if (selected === null) return [element("p", "", "Select an agent to see what it received, sent and could still gain.")];
    const node = data.nodes[selected];
    return [
      element("h3", "", node.name),
      element("p", "", describeStanding(node, frame)),
      listFlows("Received from", frame, "to", "from"),
      listFlows("Sent to", frame, "from", "to"),
    ];
  }

  function describeStanding(node, frame) {
    const standing = frame.standings[selected];
    if (!standing) return frame.round ? "It does not play: it has no payoff to improve." : "Play has not begun.";
    const [payoff, regret] = [standing.payoff, standing.regret].map((value) => `${amount(value)} ${data.currency}`);
    if (node.agents === 1) return `Payoff ${payoff}. It could still gain ${regret} (${percent(standing.share)}) by deviating alone.`;
    return `Payoff of its ${amount(node.agents)} agents: ${payoff}. Deviating alone, they could still gain ${regret} in all, and none more than ${percent(standing.share)}.`;
  }

  function listFlows(heading, frame, ownEnd, otherEnd) {
    const rows = frame.flows.filter((flow) => flow[ownEnd] === selected).map((flow) => {
      const remarks = [
        flow.terms && `with ${flow.terms}`,
        flow.messages > 1 && `${amount(flow.messages)} messages`,
        flow.late && "arrives in a later round",
        flow.round < frame.round && (flow.round ? `in round ${amount(flow.round)}` : "at the opening"),
      ].filter(Boolean);
      const words = element("td", "", `${data.topics[flow.topic].name}: ${flow.gist} `, element("span", "aside", remarks.join("; ")));
      return element("tr", "", element("td", "", data.nodes[flow[otherEnd]].name), words);
    });
    const head = element("tr", "", element("th", "", heading), element("td", "", rows.length ? "" : "nobody yet"));
    return element("table", "headline", head, ...rows);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  }

  function show(index) {
    slider.value = index;
    if (index >= last) pause();
    draw();
  }

  play.addEventListener("click", () => {
    if (timer !== null) return pause();
    play.textContent = "Pause";
    timer = setInterval(() => show(slider.valueAsNumber + 1), frameMs);
    if (slider.valueAsNumber >= last || !play.dataset.used) show(0);
    play.dataset.used = "yes";
  });
  slider.addEventListener("input", () => {
    play.dataset.used = "yes";
    pause();
    draw();
  });
  addEventListener("resize", draw);
  slider.max = last;
  play.disabled = slider.disabled = last === 0;
  show(kept);
})();
