// Small SVG charts. Series differ in their line style as well as in colour.

function chart(selector, { height = 250, xDomain, yMost, xTitle, yTitle = "", whole, key = [] }, draw) {
  const holder = d3.select(selector);
  onWidth(holder.node(), (width) => {
    const svg = holder.html("").append("svg").attr("height", height).attr("role", "img");
    svg.attr("aria-label", `${yTitle || "active nodes"} against ${xTitle}`);
    const y = d3.scaleLinear([0, yMost || 1], [height - 38, yTitle ? 28 : 10]).nice(4);
    const yTicks = y.ticks(4).filter((tick) => yTitle === "cost" || Number.isInteger(tick));
    const left = 12 + 7 * d3.max(yTicks, (tick) => figure(tick).length);
    const x = d3.scaleLinear(xDomain, [left, width - 24]);
    const xTicks = x.ticks(width / 90).filter((tick) => !whole || Number.isInteger(tick));
    const xAxis = d3.axisBottom(x).tickValues(xTicks).tickFormat(figure).tickSizeOuter(0);
    const yAxis = d3.axisLeft(y).tickValues(yTicks).tickFormat(figure).tickSize(left + 24 - width);
    svg.append("g").attr("transform", `translate(0,${y(0)})`).call(xAxis);
    svg.append("g").attr("transform", `translate(${left},0)`).call(yAxis).select(".domain").remove();
    svg.append("text").attr("x", (left + width) / 2).attr("y", height - 4).attr("text-anchor", "middle").text(xTitle);
    svg.append("text").attr("y", 14).text(yTitle);
    drawKey(svg, key, width);
    const line = (points, kind, curve = d3.curveLinear) => {
      const path = d3.line((point) => x(point[0]), (point) => y(point[1])).curve(curve);
      svg.append("path").attr("class", kind).attr("d", path(points.filter((point) => !point.includes(null))));
    };
    draw({ svg, x, y, line });
  });
}

function drawKey(svg, key, right) {
  for (const [kind, name] of [...key].reverse()) {
    right -= svg.append("text").attr("x", right).attr("y", 14).attr("text-anchor", "end").text(name).node().getComputedTextLength();
    svg.append("path").attr("class", kind).attr("d", `M${right - 20},10h16`);
    right -= 30;
  }
}

// Returns the function that moves the chart's marker to a step.
function roundsChart({ steps, target, nodes }) {
  let shown = steps.at(-1);
  let mark;
  const xDomain = [0, Math.max(1, shown[0])];
  const yMost = Math.min(nodes, 1.1 * Math.max(target, shown[1]));
  chart("#rounds-chart", { height: 170, xDomain, yMost, xTitle: "round (dashed: the target)", whole: true }, ({ svg, x, y, line }) => {
    line(xDomain.map((round) => [round, target]), "dashed");
    line(steps, "line");
    const dot = svg.append("circle").attr("class", "solid").attr("r", 4);
    mark = () => dot.attr("cx", x(shown[0])).attr("cy", y(shown[1]));
    mark();
  });
  return (step) => mark((shown = step));
}

function historyChart({ history, bound }) {
  const key = [["line", "best plan"], ...(bound === null ? [] : [["dashed", "lower bound"]])];
  // The first plans can cost many times the last, and would flatten all the rest.
  const ceiling = 3 * history.at(-1)[1] || Infinity;
  const costs = history.map(([seconds, cost]) => [seconds, cost > ceiling ? null : cost]);
  const xDomain = [0, d3.max(history, (moment) => moment[0]) || 1];
  const yMost = d3.max(costs, (moment) => moment[1]);
  chart("#history .chart", { xDomain, yMost, xTitle: "seconds", yTitle: "cost", key }, ({ line }) => {
    line(costs, "line", d3.curveStepAfter);
    if (bound !== null) line(history.map((moment) => [moment[0], moment[2]]), "dashed", d3.curveStepAfter);
  });
}

function curveChart({ curve: { points, tip }, nodes }) {
  const isOpen = points.some(([, cost, bound]) => bound < cost);
  const key = [["line", "best plan"], isOpen && ["dashed", "bound"], tip && ["marked", "tipping"]].filter(Boolean);
  const yMost = points.at(-1)[1];
  chart("#curve .chart", { xDomain: [0, 100], yMost, xTitle: "reach (% of nodes)", yTitle: "cost", key }, ({ line }) => {
    if (tip) line([tip[1], tip[2]].map((reach) => [(100 * reach) / nodes, tip[0]]), "marked");
    if (isOpen) line(points.map(([share, , bound]) => [share, bound]), "dashed", d3.curveStepBefore);
    line(points, "line", d3.curveStepBefore);
  });
}

function stressChart({ stress: { bins, target } }) {
  const xDomain = [Math.min(bins[0][0], target) - 1.5, Math.max(bins.at(-1)[1], target) + 1.5];
  const yMost = d3.max(bins, (bin) => bin[2]);
  const options = { xDomain, yMost, xTitle: "nodes reached (hollow: short of the target)", yTitle: "samples", whole: true };
  chart("#stress .chart", { ...options, key: [["dashed", "target"]] }, ({ svg, x, y, line }) => {
    svg.append("g").selectAll("rect").data(bins).join("rect")
      .attr("class", ([first]) => (first >= target ? "solid" : "hollow"))
      .attr("x", ([first]) => x(first - 0.5) + 1)
      .attr("width", ([first, last]) => Math.max(2, x(last + 1) - x(first) - 2))
      .attr("y", (bin) => y(bin[2])).attr("height", (bin) => y(0) - y(bin[2]));
    line(y.domain().map((count) => [target - 0.5, count]), "dashed");
  });
}
