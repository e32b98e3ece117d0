// Colouring, filtering and breaking down by one of the user's columns.

function setUpGroups(data, onChange) {
  const [by, only] = [d3.select("#by"), d3.select("#only")];
  const offer = (select, first, items) =>
    select.html("").selectAll("option").data([first, ...items.map(({ name }) => name)]).join("option").text(String);
  const picked = (select, items) => items?.[select.property("selectedIndex") - 1];
  const update = () => {
    const grouping = picked(by, data.groupings);
    const chosen = picked(only, grouping?.groups);
    d3.select("#breakdown").property("hidden", !grouping);
    if (grouping) showBreakdown(data, grouping, chosen);
    onChange(grouping, chosen);
  };
  const regroup = () => {
    offer(only, "all nodes", picked(by, data.groupings)?.groups ?? []);
    update();
  };
  d3.select("#filters").property("hidden", !data.groupings.length);
  offer(by, "nothing", data.groupings);
  by.property("selectedIndex", Math.min(1, data.groupings.length)).on("change", regroup);
  only.on("change", update);
  regroup();
}

function showBreakdown(data, { name, groups }, chosen) {
  const columns = [
    [name, (group) => group.name],
    ["Nodes", (group) => group.nodes],
    [data.chances ? "Expected" : "Active", (group) => group.active],
    data.hasValues && ["Value", (group) => group.value],
    groups.some((group) => group.target !== null) && ["Target", (group) => group.target],
    ["Share", (group) => (group.share === null ? null : `${group.share}%`)],
    groups.some((group) => group.protected) && ["Protected", (group) => group.protected],
    data.payments && ["Paid", (group) => group.paid],
    data.payments && ["Cost", (group) => group.cost],
  ].filter(Boolean);
  d3.select("#breakdown h2").text(`By ${name}${data.deadline === null ? "" : `, at round ${data.deadline}`}`);
  const rows = groups.map((group) => columns.map(([, cell]) => cell(group)));
  fillTable(d3.select("#breakdown table"), columns.map(([title]) => title), rows).each((_, at, lines) => {
    const cell = d3.select(lines[at]).classed("chosen", groups[at] === chosen).select("td").html("");
    mark(cell, { fill: groups[at].colour });
    cell.append("span").text(groups[at].name);
  });
  if (!data.chances) groupRoundsChart(data, groups, chosen);
}
