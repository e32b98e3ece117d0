// Labels reach the page only through `text`, never as markup.

const COLOURS = { ink: "#1b2430", soft: "#7b8594", link: "#c9cfd8", blue: "#0072b2", orange: "#e69f00", green: "#009e73" };

function figure(value) {
  if (typeof value === "string") return value;
  return value === null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: 12 });
}

function nodeLink(parent, label, onClick) {
  parent.append("button").attr("type", "button").attr("class", "link").text(label).on("click", onClick);
}

function mark(parent, { shape = "circle", fill, edge = fill }) {
  parent.append("i").attr("class", `mark ${shape}`).style("background", fill).style("border-color", edge);
}

const redrawers = new Map();
window.addEventListener("resize", () => redrawers.forEach((redraw) => redraw()));

// Calls `draw` with the element's width, now and whenever that changes.
function onWidth(element, draw) {
  let drawn = 0;
  const redraw = () => {
    const width = Math.max(element.clientWidth, 200);
    if (width !== drawn) draw((drawn = width));
  };
  redrawers.set(element, redraw);
  redraw();
}
