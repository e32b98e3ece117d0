// The network on a canvas, with zooming and picking.

class NetworkView {
  constructor(canvas, data, onSelect) {
    this.canvas = canvas;
    this.nodes = data.paid.map((paid, at) => ({ paid, round: data.rounds[at], label: data.labels[at], chance: data.chances?.[at] }));
    for (const at of data.protected) this.nodes[at].isProtected = true;
    data.tippers.forEach((tipper, at) => (this.nodes[at].tipper = this.nodes[tipper]));
    this.links = data.links.map(([source, target]) => ({ source: this.nodes[source], target: this.nodes[target] }));
    this.paidCount = d3.sum(data.paid);
    this.rounds = [Infinity, Infinity];
    this.groups = [];
    this.transform = d3.zoomIdentity;
    this.zoom = d3.zoom().scaleExtent([1, 40]).filter((event) => this.isZoomGesture(event));
    this.zoom.on("zoom", ({ transform }) => {
      this.transform = transform;
      this.draw();
    });
    d3.select(canvas).call(this.zoom).on("click", (event) => {
      const node = this.nodeAt(...d3.pointer(event));
      if (node) onSelect(node.index);
    });
    layOut(this.nodes, this.links, canvas.clientWidth / canvas.clientHeight || 1, (isSettled) => {
      this.draw();
      if (isSettled) canvas.dataset.settled = "true";
    });
    onWidth(canvas, () => this.draw());
  }

  // Until the reader zooms in, the wheel and a single finger scroll the page.
  isZoomGesture(event) {
    if (event.type === "wheel") return event.ctrlKey || this.transform.k > 1;
    return event.touches ? event.touches.length > 1 || this.transform.k > 1 : !event.button;
  }

  showRounds(after, upTo) {
    this.rounds = [after, upTo];
    this.draw();
  }

  // With a grouping, its colours; with a chosen group too, all others fade.
  showGroups(grouping, chosen) {
    this.groups = grouping?.groups ?? [];
    this.nodes.forEach((node, at) => {
      node.group = this.groups[grouping?.of[at]];
      node.isFaded = Boolean(chosen) && node.group !== chosen;
    });
    this.draw();
  }

  // What the marks mean, for the page's legend and a saved picture's.
  key() {
    const { ink, soft, blue, orange } = COLOURS;
    const [colour, paid] = this.groups.length ? [soft, soft] : [blue, orange];
    const states = this.nodes[0].chance === undefined
      ? [{ name: "convinced", fill: colour }, { name: "new this round", fill: colour, shape: "ring" }, { name: "inactive", fill: "#fff", edge: soft }]
      : [{ name: "sure to adopt", fill: colour }, { name: "no chance", fill: "#fff", edge: soft }];
    return [
      this.nodes.some((node) => node.isProtected) && { name: "protected", fill: ink, shape: "square" },
      this.paidCount && { name: "paid", fill: paid, edge: ink, shape: "diamond" },
      ...states,
      ...this.groups.filter((group) => this.groups.length <= 14 || group.colour !== "#8a929b").map(({ name, colour: fill }) => ({ name, fill })),
    ].filter(Boolean);
  }

  select(index) {
    this.selected = this.nodes[index];
    const { selected, canvas } = this;
    if (selected && !(selected.px > 0 && selected.px < canvas.clientWidth && selected.py > 0 && selected.py < canvas.clientHeight)) {
      this.zoom.translateTo(d3.select(canvas), ...this.transform.invert([selected.px, selected.py]));
    }
    this.draw();
  }

  zoomBy(factor) {
    this.zoom.scaleBy(d3.select(this.canvas), factor);
  }

  nodeAt(x, y) {
    const distance = (node) => Math.hypot(node.px - x, node.py - y);
    const nearest = d3.least(this.nodes, distance);
    return distance(nearest) < 22 ? nearest : null;
  }

  isActive(node) {
    return node.round >= 0 && node.round <= this.rounds[1];
  }

  isFresh(node) {
    return this.isActive(node) && node.round > this.rounds[0];
  }

  draw() {
    const { canvas } = this;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, window.devicePixelRatio];
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    this.paint(pen, width, height);
  }

  paint(pen, width, height) {
    this.project(width, height);
    const room = Math.sqrt((width * height) / this.nodes.length);
    this.radius = Math.min(8, Math.max(2.2, 0.11 * room) * Math.sqrt(this.transform.k));
    this.paidRadius = Math.max(this.radius, this.paidCount > 100 ? 2.5 : 4);
    this.drawLinks(pen, room * this.transform.k > 22);
    for (const node of d3.sort(this.nodes, (each) => !each.isFaded, (each) => each.paid || each.isProtected || 0)) this.drawNode(pen, node);
    pen.globalAlpha = 1;
    this.drawLabels(pen, room * this.transform.k > 55);
  }

  // Fits the layout to the canvas, stretching it only a little, and applies the zoom.
  project(width, height) {
    this.zoom.translateExtent([[0, 0], [width, height]]);
    const [xs, ys] = [d3.extent(this.nodes, (node) => node.x), d3.extent(this.nodes, (node) => node.y)];
    const [across, down] = [(width - 64) / (xs[1] - xs[0] + 1), (height - 48) / (ys[1] - ys[0] + 1)];
    for (const node of this.nodes) {
      node.px = this.transform.applyX(width / 2 + (node.x - d3.mean(xs)) * Math.min(across, 1.6 * down, 4));
      node.py = this.transform.applyY(height / 2 + (node.y - d3.mean(ys)) * Math.min(down, 1.6 * across, 4));
    }
  }

  // Where nodes are crowded, only the arrows of the present round are drawn.
  drawLinks(pen, hasRoom) {
    const { ink, soft, blue, link } = COLOURS;
    const stroke = (links, colour, width) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      for (const { source, target } of links) {
        pen.beginPath();
        pen.moveTo(source.px, source.py);
        pen.lineTo(target.px, target.py);
        pen.stroke();
      }
    };
    stroke(this.links, link, this.links.length > 3000 ? 0.25 : this.links.length > 1000 ? 0.5 : 0.9);
    stroke(this.links.filter(({ source, target }) => source === this.selected || target === this.selected), ink, 1);
    for (const node of this.nodes) {
      if (node.isFaded) continue;
      if (node.tipper && this.isFresh(node)) this.drawArrow(pen, node.tipper, node, ink);
      else if (node.tipper && hasRoom && this.isActive(node)) this.drawArrow(pen, node.tipper, node, node.group ? soft : blue);
    }
  }

  drawArrow(pen, from, to, colour) {
    const angle = Math.atan2(to.py - from.py, to.px - from.px);
    const back = (distance, turn = 0, [x, y] = [to.px, to.py]) =>
      [x - distance * Math.cos(angle + turn), y - distance * Math.sin(angle + turn)];
    const tip = back(this.radius * (to.paid ? 1.5 : 1) + 1);
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: Math.max(0.6, this.radius / 5) });
    pen.beginPath();
    pen.moveTo(from.px, from.py);
    pen.lineTo(...tip);
    pen.stroke();
    pen.beginPath();
    for (const corner of [tip, back(1.4 * this.radius, 0.4, tip), back(1.4 * this.radius, -0.4, tip)]) pen.lineTo(...corner);
    pen.fill();
  }

  drawNode(pen, node) {
    const { ink, soft, blue, orange } = COLOURS;
    const { px, py, paid, group, chance, isProtected } = node;
    const corners = isProtected ? [[0.7, 0.7], [-0.7, 0.7], [-0.7, -0.7], [0.7, -0.7]] : paid && [[1, 0], [0, 1], [-1, 0], [0, -1]];
    const outline = (radius) => {
      pen.beginPath();
      if (!corners) pen.arc(px, py, radius, 0, 2 * Math.PI);
      else for (const [dx, dy] of corners) pen.lineTo(px + 1.6 * radius * dx, py + 1.6 * radius * dy);
      pen.closePath();
      pen.stroke();
    };
    const [active, radius] = [this.isActive(node), corners ? this.paidRadius : this.radius];
    const colour = group?.colour ?? (paid ? orange : blue);
    pen.globalAlpha = node.isFaded ? 0.15 : 1;
    pen.lineWidth = radius > 3 ? 1.4 : 0.8;
    pen.strokeStyle = corners ? ink : active && chance === undefined ? "#fff" : group?.colour ?? soft;
    pen.fillStyle = isProtected ? ink : d3.interpolateRgb("#fff", colour)(chance ?? +active);
    outline(radius);
    pen.fill();
    pen.strokeStyle = ink;
    if (this.isFresh(node)) outline(radius * 1.2 + 1);
    if (node === this.selected) {
      pen.lineWidth = 3;
      outline(radius * 1.2 + 5);
    }
  }

  // The selected node first, then the paid ones; a label that would cover another is left out.
  drawLabels(pen, hasRoom) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const inView = this.nodes.filter(({ px, py, isFaded }) => !isFaded && px > 0 && px < width && py > 0 && py < height);
    const paid = inView.filter((node) => node.paid || node.isProtected);
    const wanted = new Set([this.selected, ...(hasRoom || paid.length <= 30 ? paid : []), ...(hasRoom ? inView : [])]);
    const taken = [];
    Object.assign(pen, { fillStyle: COLOURS.ink, strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    for (const node of [...wanted].filter(Boolean)) {
      pen.font = `${node.paid || node === this.selected ? "bold " : ""}12px system-ui, sans-serif`;
      const text = node.label.length > 24 ? `${node.label.slice(0, 23)}…` : node.label;
      const length = pen.measureText(text).width;
      const gap = (node.paid ? 1.3 * this.paidRadius : this.radius) + (node === this.selected ? 8 : 2);
      const x = node.px + gap + length > width ? node.px - gap - length : node.px + gap;
      // Above or below, whichever leaves the head of the node's arrow free.
      const y = node.tipper?.py < node.py ? node.py + gap / 2 + 9 : node.py - gap / 2;
      if (taken.some(([left, right, base]) => x < right && x + length > left && Math.abs(y - base) < 13)) continue;
      taken.push([x, x + length, y]);
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
  }
}
