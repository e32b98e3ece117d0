// Labels reach the page only through `text`, never as markup.

function figure(value) {
  return value === null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: 12 });
}

function nodeLink(parent, label, onClick) {
  parent.append("button").attr("type", "button").attr("class", "link").text(label).on("click", onClick);
}

// Calls `draw` with the element's width, now and whenever that changes.
function onWidth(element, draw) {
  let drawn = 0;
  const redraw = () => {
    if (element.clientWidth !== drawn) draw((drawn = element.clientWidth));
  };
  window.addEventListener("resize", redraw);
  redraw();
}
