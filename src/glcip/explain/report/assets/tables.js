function planTable(data, onSelect) {
  const ROWS_AT_FIRST = 12;
  const names = ["Node", "Incentive", "Cost", "Round", "Reach lost"];
  const rows = data.plan.map(([node, incentive, cost, lost]) => ({
    node,
    cells: [data.labels[node], incentive, cost, data.rounds[node] < 0 ? null : data.rounds[node], lost],
  }));
  const collator = new Intl.Collator("en", { numeric: true });
  const table = d3.select("#plan table");
  const headers = table.append("thead").append("tr").selectAll("th").data(d3.range(names.length)).join("th");
  const body = table.append("tbody");
  let [column, direction, shown] = [names.length - 1, -1, ROWS_AT_FIRST];

  function compare(one, other) {
    const [a, b] = [one.cells[column], other.cells[column]];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  }

  function render() {
    headers.attr("aria-sort", (at) => (at !== column ? null : direction > 0 ? "ascending" : "descending"));
    body.html("");
    for (const { node, cells } of rows.sort(compare).slice(0, shown)) {
      const row = body.append("tr");
      nodeLink(row.append("td"), cells[0], () => onSelect(node));
      for (const value of cells.slice(1)) row.append("td").text(typeof value === "string" ? value : figure(value));
    }
    d3.select("#more").property("hidden", shown >= rows.length).text(`Show more (${figure(rows.length - shown)} left)`);
  }

  headers.append("button").attr("type", "button").text((at) => names[at]).on("click", (_, at) => {
    [column, direction] = [at, at === column ? -direction : at ? -1 : 1];
    render();
  });
  d3.select("#more").on("click", () => render((shown *= 5)));
  const notes = [
    rows.length < data.payments && `Listed are ${figure(rows.length)} of the costliest among ${figure(data.payments)} payments.`,
    data.plan.some((row) => row[3] === null) && "A dash marks a loss that would take too long to work out.",
  ];
  d3.select("#plan-scope").text(notes.filter(Boolean).join(" "));
  render();
}

function groupsTable({ groups }) {
  const table = d3.select("#groups table");
  const names = ["Links", "Nodes", "Paid", "Convinced", "Inactive", "Cost"];
  table.append("thead").append("tr").selectAll("th").data(names).join("th").text(String);
  table.append("tbody").selectAll("tr").data(groups).join("tr")
    .selectAll("td").data((group) => group).join("td").text((cell, at) => (at ? figure(cell) : cell));
}
