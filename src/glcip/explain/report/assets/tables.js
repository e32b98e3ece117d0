// Numbers are aligned right, and the columns in `textColumns` left.
function fillTable(table, header, rows, textColumns = [0]) {
  const aligned = (_, at) => (textColumns.includes(at) ? "text" : null);
  table.html("").append("thead").append("tr").selectAll("th").data(header).join("th").attr("class", aligned).text(String);
  const lines = table.append("tbody").selectAll("tr").data(rows).join("tr");
  lines.selectAll("td").data((row) => row).join("td").attr("class", aligned).text(figure);
  return lines;
}

class PlanTable {
  static ROWS_AT_FIRST = 12;
  static MOST_OWN_COLUMNS = 5;

  constructor(data, onSelect) {
    const own = data.columns.slice(0, PlanTable.MOST_OWN_COLUMNS);
    const lostName = data.hasValues ? "Value lost" : "Reach lost";
    const names = ["Node", "Incentive", "Cost", ...(data.chances ? [] : ["Round", lostName])];
    this.header = [...names, ...own.map(({ name }) => name)];
    this.textColumns = [0, ...own.map((_, at) => names.length + at)];
    this.rows = data.plan.map(([node, incentive, cost, lost]) => {
      const figures = [data.labels[node], incentive, cost, data.rounds[node] < 0 ? null : data.rounds[node], lost];
      return { node, cells: [...figures.slice(0, names.length), ...own.map(({ cells }) => cells[node])] };
    });
    Object.assign(this, { onSelect, column: names.length - 1, direction: -1, shown: PlanTable.ROWS_AT_FIRST, isWanted: () => true });
    d3.select("#more").on("click", () => this.show({ shown: 5 * this.shown }));
    const lostWords = `${data.hasValues ? "the value of " : ""}the nodes that ${data.deadline === null ? "stay inactive" : "miss the deadline"}`;
    const notes = [
      !data.chances && `“${lostName}” counts ${lostWords} if that one payment is left out.`,
      this.rows.length < data.payments && `Listed are ${figure(this.rows.length)} of the costliest among ${figure(data.payments)} payments.`,
      !data.chances && data.plan.some((row) => row[3] === null) && "A dash marks a loss that would take too long to work out.",
      !data.csv && "The whole plan is too large for this page; “glcip solve --start RESULT --time-limit 0 -o plan.csv” saves it.",
    ];
    d3.select("#plan-scope").text(notes.filter(Boolean).join(" "));
    this.show();
  }

  show(changes) {
    const { column, direction, shown, isWanted } = Object.assign(this, changes);
    const collator = new Intl.Collator("en", { numeric: true });
    const rows = this.rows.sort((one, other) => {
      const [a, b] = [one.cells[column], other.cells[column]];
      if (a === null || b === null) return (a === null) - (b === null);
      return direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
    }).filter(({ node }) => isWanted(node));
    const table = d3.select("#plan table");
    fillTable(table, this.header, rows.slice(0, shown).map(({ cells }) => cells), this.textColumns).each((cells, at, lines) =>
      nodeLink(d3.select(lines[at].firstChild).html(""), cells[0], () => this.onSelect(rows[at].node)),
    );
    table.selectAll("th").data(d3.range(this.header.length)).html("")
      .attr("aria-sort", (at) => (at !== column ? null : direction > 0 ? "ascending" : "descending"))
      .append("button").attr("type", "button").text((at) => this.header[at])
      .on("click", (_, at) => {
        this.show({ column: at, direction: at === column ? -direction : this.textColumns.includes(at) ? 1 : -1 });
        table.selectAll("th button").nodes()[at].focus();
      });
    d3.select("#more").property("hidden", shown >= rows.length).text(`Show more (${figure(rows.length - shown)} left)`);
  }
}
