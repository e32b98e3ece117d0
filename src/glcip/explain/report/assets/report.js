// Puts the page together.

const data = JSON.parse(document.getElementById("data").textContent);
const network = new NetworkView(document.getElementById("network"), data, tellStory);

function tellStory(node) {
  const story = d3.select("#story").html("").classed("told", true);
  for (const sentence of data.stories[node]) {
    const line = story.append("p");
    for (const part of sentence) {
      if (typeof part === "string") line.append("span").text(part);
      else if (part === node) line.append("strong").text(data.labels[part]);
      else if (part < data.stories.length) nodeLink(line, data.labels[part], () => tellStory(part));
      else line.append("span").text(data.labels[part]);
    }
  }
  const cells = data.columns.filter(({ cells }) => cells[node] !== null).map(({ name, cells }) => `${name}: ${cells[node]}`);
  if (cells.length) story.append("p").attr("class", "note").text(cells.join(" · "));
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
  const markRound = roundsChart(data);
  let timer = null;
  const show = (at) => {
    const [round, active] = data.steps[(slider.value = at)];
    const timing = data.deadline === null || round < data.deadline ? "" : round === data.deadline ? " (the deadline)" : " (too late)";
    d3.select("#standing").text(`Round ${figure(round)} of ${figure(data.steps[last][0])}${timing}: ${figure(active)} active`);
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
  show(data.steps.findLastIndex(([round]) => round <= (data.deadline ?? Infinity)));
}

function describeScope() {
  const whom = data.protected.length ? "first protected nodes" : data.payments ? "paid nodes whose payments matter most" : "best-connected nodes";
  const notes = [
    data.centres && `The drawing shows ${figure(data.paid.length)} of the ${figure(data.nodes)} nodes: the surroundings of the ${data.centres} ${whom}. All counts are for the whole network.`,
    data.links.length < data.allLinks && `Of ${figure(data.allLinks)} links, ${figure(data.links.length)} are drawn: those that tip a node, then the heaviest.`,
  ].filter(Boolean);
  d3.select("#scope").property("hidden", !notes.length).text(notes.join(" "));
}

function addSection({ name, title, paragraphs, chart: drawn, header, rows }) {
  const section = d3.select("#sections").append("section").attr("id", name);
  section.append("h2").text(title);
  section.selectAll("p").data(paragraphs).join("p").text(String);
  const pair = section.append("div").attr("class", "pair");
  if (rows.length) fillTable(pair.append("div").attr("class", "scroller").append("table"), header, rows);
  if (drawn) CHARTS[drawn.kind](pair.append("div").attr("class", "chart").node(), drawn);
}

function showGroups(grouping, chosen) {
  network.showGroups(grouping, chosen);
  plan.show({ isWanted: (node) => !chosen || grouping.groups[grouping.of[node]] === chosen });
  d3.select("#key").html("").selectAll("li").data(network.key()).join("li").each((entry, at, items) => {
    mark(d3.select(items[at]), entry);
    d3.select(items[at]).append("span").text(entry.name);
  });
}

// Paper cannot be clicked, so it gets every row and note.
function setUpPrinting() {
  const notes = document.querySelector("details");
  let before;
  window.addEventListener("beforeprint", () => {
    before = { shown: plan.shown, open: notes.open };
    notes.open = true;
    plan.show({ shown: Infinity });
  });
  window.addEventListener("afterprint", () => {
    notes.open = before.open;
    plan.show({ shown: before.shown });
  });
}

const plan = new PlanTable(data, (node) => {
  tellStory(node);
  document.getElementById("story").scrollIntoView({ block: "nearest" });
});
d3.select("#plan").property("hidden", !data.plan.length);
if (data.chances) d3.select("#timing").property("hidden", true);
else setUpSlider();
describeScope();
setUpGroups(data, showGroups);
setUpPrinting();
data.sections.forEach(addSection);
if (data.isDefence) {
  // Whom to protect is the answer, and is what the CSV holds; the attack comes after it.
  document.getElementById("plan").before(document.getElementById("sections"));
  d3.select("#protected").append("p").attr("class", "actions").node().append(document.getElementById("save-csv"));
}
d3.select("#find").on("input", ({ target }) => target.value && findNode(target.value));
d3.select("#zoom-in").on("click", () => network.zoomBy(1.6));
d3.select("#zoom-out").on("click", () => network.zoomBy(1 / 1.6));
d3.select("#save-csv").property("hidden", !data.csv).on("click", () => saveCsv(data.isDefence ? "protected.csv" : "plan.csv", data.csv));
d3.select("#save-svg").on("click", () => saveSvg(network));
d3.select("#save-png").on("click", () => savePng(network));
if (data.curve) {
  d3.select("#curve").property("hidden", false).select("p").text(data.curve.words);
  curveChart(data);
}
if (data.history.length) {
  d3.select("#history").property("hidden", false);
  historyChart(data);
}
