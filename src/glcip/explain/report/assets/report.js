// Puts the page together.

const data = JSON.parse(document.getElementById("data").textContent);
const network = new NetworkView(document.getElementById("network"), data, tellStory);
const markRound = roundsChart(data);

function tellStory(node) {
  const story = d3.select("#story").html("");
  for (const sentence of data.stories[node]) {
    const line = story.append("p");
    for (const part of sentence) {
      if (typeof part === "string") line.append("span").text(part);
      else if (part === node) line.append("strong").text(data.labels[part]);
      else if (part < data.stories.length) nodeLink(line, data.labels[part], () => tellStory(part));
      else line.append("span").text(data.labels[part]);
    }
  }
  if (node >= data.paid.length) story.append("p").attr("class", "note").text("This node is not in the drawing.");
  network.select(node);
}

function findNode(text) {
  const known = data.labels.slice(0, data.stories.length);
  const exact = known.indexOf(text);
  const node = exact >= 0 ? exact : known.findIndex((label) => label.toLowerCase().includes(text.toLowerCase()));
  if (node >= 0) return tellStory(node);
  const hint = data.centres ? " on this page; “glcip simulate --why” explains any node" : "";
  d3.select("#story").html("").append("p").attr("class", "note").text(`No such node${hint}.`);
  network.select(-1);
}

function setUpSlider() {
  const [slider, button, last] = [document.getElementById("round"), d3.select("#play"), data.steps.length - 1];
  let timer = null;
  const show = (at) => {
    const [round, active] = data.steps[(slider.value = at)];
    d3.select("#standing").text(`Round ${figure(round)} of ${figure(data.steps[last][0])}: ${figure(active)} active`);
    network.showRounds(at ? data.steps[at - 1][0] : -1, round);
    markRound(data.steps[at]);
  };
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.text("Play");
  };
  const advance = () => (+slider.value < last ? show(+slider.value + 1) : pause());
  button.on("click", () => {
    if (timer) return pause();
    if (+slider.value === last) show(0);
    timer = setInterval(advance, Math.max(60, Math.min(800, 12000 / (last + 1))));
    button.text("Pause");
  });
  slider.max = last;
  slider.addEventListener("input", () => {
    pause();
    show(+slider.value);
  });
  show(last);
}

function describeScope() {
  const whom = data.payments ? "paid nodes whose payments matter most" : "best-connected nodes";
  const notes = [
    data.centres && `The drawing shows ${figure(data.paid.length)} of the ${figure(data.nodes)} nodes: the surroundings of the ${data.centres} ${whom}. All counts are for the whole network.`,
    data.links.length < data.allLinks && `Of ${figure(data.allLinks)} links, ${figure(data.links.length)} are drawn: those that tip a node, then the heaviest.`,
  ].filter(Boolean);
  d3.select("#scope").property("hidden", !notes.length).text(notes.join(" "));
}

function section(name, isWanted, fill) {
  const element = d3.select(`#${name}`).property("hidden", !isWanted);
  if (!isWanted) return;
  if (data[name].words) element.select("p").text(data[name].words);
  fill(data);
}

setUpSlider();
describeScope();
d3.select("#find").on("input", ({ target }) => target.value && findNode(target.value));
d3.select("#zoom-in").on("click", () => network.zoomBy(1.6));
d3.select("#zoom-out").on("click", () => network.zoomBy(1 / 1.6));
section("plan", data.plan.length, () =>
  planTable(data, (node) => {
    tellStory(node);
    document.getElementById("story").scrollIntoView({ block: "nearest" });
  }),
);
section("groups", data.centres, groupsTable);
section("history", data.history.length, historyChart);
section("curve", data.curve, curveChart);
section("stress", data.stress, stressChart);
