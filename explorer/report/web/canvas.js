// A network of any size, with zoom: the path, its surroundings, and where the search and the refinement went.
"use strict";

const CANVAS_HEIGHT = 440;
const PALEST = 0.3;
const TINTS = { street: "#ccd3db", idle: "#cfd4da", split: "#d55e00", picked: "#b5368a" };

class CanvasView {
  constructor(trace) {
    Object.assign(this, { trace, network: trace.network, canvas: byId("canvas") });
    this.camera = this.network.camera ??= new Camera(this.network, this.interesting());
    this.camera.attach(this);
  }

  /** The nodes that the first view must hold. */
  interesting() {
    const { trace, network } = this;
    const path = trace.answers[0]?.nodes;
    if (!path || !network.isMap || network.placed.length <= 2000) return network.placed;
    const refined = [...trace.sizesAt(trace.iterations.length - 1)].filter(([, size]) => size.cells > 1);
    const nodes = [...path, ...refined.map(([node]) => node)].map((node) => network.nodes.get(node));
    return nodes.filter((node) => node?.x != null);
  }

  show(view) {
    this.view = view;
    this.sizes = this.trace.sizesAt(view.k);
    this.draw();
    const { trace, network } = this;
    const notes = {
      time: "Off the path, a node stands at the middle of its window, and the most refined lie nearest.",
      path: "The path's neighbours and the most refined nodes lie nearest to it.",
    };
    const unplaced = network.nodes.size - network.placed.length;
    const lack = network.layout === "coordinates" ? "with no coordinates" : "with no way to the rest";
    setContent(
      byId("network-legend"),
      trace.traced && [
        shadeKey(trace, PALEST),
        legendKey("dot", trace.counted ? "no label" : "no label, or not shaded", `background: ${TINTS.idle}`),
      ],
      [...this.sizes.values()].some((size) => size.split) && legendKey("ring solid", "split by this sweep"),
      shownPath(view).nodes.length > 0 && legendKey("line best", shownPathName(view)),
      !network.sparse && network.streets.length > 0 && legendKey("line", "some arcs that leave or join it"),
      trace.traced && legendKey("line ties", "arcs of the chosen node's labels"),
      pickedPath(view).labels.length > 0 && legendKey("line picked", "clicked"),
      trace.answers.length > 0 && notes[network.layout] && html("span", {}, notes[network.layout]),
      unplaced > 0 && html("span", {}, `Not drawn: ${plural(unplaced, "node")} ${lack}.`),
    );
  }

  /** On the screen; null for a node that is not drawn. */
  point(node) {
    const found = this.network.nodes.get(node);
    return found?.x == null || found.y == null ? null : this.camera.point(found);
  }

  draw() {
    const { canvas, camera, trace, network, view } = this;
    const ratio = window.devicePixelRatio;
    camera.resize(canvas.parentNode.clientWidth, CANVAS_HEIGHT);
    Object.assign(canvas, { width: camera.width * ratio, height: camera.height * ratio });
    const pen = (this.pen = canvas.getContext("2d"));
    pen.scale(ratio, ratio);
    pen.font = `12px ${getComputedStyle(canvas).fontFamily}`;
    Object.assign(pen, { textAlign: "center", lineJoin: "round" });
    this.visible = network.placed.filter((node) => camera.sees(node));
    const room = Math.sqrt((camera.width * camera.height) / Math.max(1, this.visible.length));
    this.radius = Math.max(0.7, Math.min(6, room * 0.17));

    if (network.layout === "time") this.axis();
    if (room > 3 || !network.sparse) this.streets();
    this.nodes();
    const { labels, entry } = pickedPath(view);
    const path = shownPath(view).nodes;
    this.lines(trace.tiesOf(view.node, view.k).slice(0, 60), "#0072b2", 0.8);
    this.lines([path], INK, 2.2);
    this.lines([[...labels, ...(entry ? [entry] : [])].map((each) => each.node)], TINTS.picked, 2.2, [6, 3]);
    const stops = [...path, trace.source, trace.sink].filter((node) => camera.sees(network.nodes.get(node)));
    for (const node of stops.length <= 150 ? stops : [trace.source, trace.sink])
      this.disc(node, Math.max(4, this.radius), this.colour(node), INK, 1.8);
    this.window(view.node);
    this.disc(view.node, Math.max(4, this.radius) + 5, "#b5368a30", TINTS.picked, 2);
    const others = room > 28 && this.visible.length <= 250 ? this.visible.map(({ node }) => node) : [];
    this.names([view.node, trace.source, trace.sink], stops.length <= 150 ? stops : [], others);
  }

  streets() {
    const { streets, nodes } = this.network;
    const pairs = [];
    for (let at = 0; at < streets.length; at += 2)
      if (this.camera.sees(nodes.get(streets[at])) || this.camera.sees(nodes.get(streets[at + 1])))
        pairs.push([streets[at], streets[at + 1]]);
    this.lines(pairs, TINTS.street, 1);
  }

  isBusy(node) {
    const size = this.sizes.get(node);
    return size != null && (size.labels > 0 || size.cells > 1);
  }

  colour(node) {
    return this.isBusy(node)
      ? shade(PALEST + (1 - PALEST) * this.trace.share(this.sizes.get(node)))
      : TINTS.idle;
  }

  /** The most refined come last, to lie on top. */
  nodes() {
    const { pen, radius, sizes, trace } = this;
    const [busy, idle] = [[], []];
    for (const node of this.visible) this.isBusy(node.node) ? busy.push(node.node) : idle.push(node);
    pen.fillStyle = radius < 1.5 ? "#e9ecf0" : TINTS.idle;
    if (idle.length > 20_000) this.haze(idle);
    else for (const node of idle) this.dot(this.camera.point(node), radius * 0.8);
    for (const node of busy.sort((a, b) => sizes.get(a)[trace.measure] - sizes.get(b)[trace.measure])) {
      const size = sizes.get(node);
      const r = radius + (size[trace.measure] > 1 ? 0.6 + 2 * trace.share(size) : 0);
      if (size.split) this.disc(node, r + 0.4, this.colour(node), TINTS.split, 0.8);
      else {
        pen.fillStyle = this.colour(node);
        this.dot(this.point(node), r);
      }
    }
  }

  /** So many nodes are no more than a tint on the patches that hold any, which is far quicker to draw. */
  haze(nodes) {
    const [width, height] = [this.camera.width, this.camera.height].map((size) => Math.ceil(size / 2) + 1);
    const patches = new OffscreenCanvas(width, height).getContext("2d");
    const image = patches.createImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (const node of nodes) {
      const { x, y } = this.camera.point(node);
      pixels[(y >> 1) * width + (x >> 1)] = 0xfff0ece9;
    }
    patches.putImageData(image, 0, 0);
    this.pen.drawImage(patches.canvas, 0, 0, 2 * width, 2 * height);
  }

  dot({ x, y }, r) {
    if (r < 1.5) return this.pen.fillRect(x - r, y - r, 2 * r, 2 * r); // many times faster than a circle
    this.pen.beginPath();
    this.pen.arc(x, y, r, 0, 2 * Math.PI);
    this.pen.fill();
  }

  disc(node, r, fillStyle, strokeStyle, lineWidth) {
    const point = this.point(node);
    if (!point) return;
    Object.assign(this.pen, { fillStyle, strokeStyle, lineWidth });
    this.dot(point, Math.max(1.5, r));
    this.pen.stroke();
  }

  lines(paths, strokeStyle, lineWidth, dashes = []) {
    const pen = Object.assign(this.pen, { strokeStyle, lineWidth });
    pen.setLineDash(dashes);
    for (const nodes of paths) {
      pen.beginPath();
      for (const point of nodes.map((node) => this.point(node))) if (point) pen.lineTo(point.x, point.y);
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  /** The chosen node's window, as a band across the time axis. */
  window(node) {
    const { camera, network, pen } = this;
    if (network.layout !== "time") return;
    const [lower, upper] = this.trace.window(node, 0, network.clock);
    const [from, to] = [lower ?? -Infinity, upper ?? Infinity].map((x) =>
      Math.max(0, Math.min(camera.width, camera.point({ x, y: 0 }).x)),
    );
    pen.fillStyle = "#b5368a14";
    pen.fillRect(from, 0, to - from, camera.height);
  }

  axis() {
    const { camera, pen } = this;
    for (const value of ticks(camera.at(30, 0).x, camera.at(camera.width - 60, 0).x, 7)) {
      const { x } = camera.point({ x: value, y: 0 });
      pen.fillStyle = "#edf0f3";
      pen.fillRect(x, 0, 1, camera.height - 18);
      pen.fillStyle = SOFT;
      pen.fillText(number(value), x, camera.height - 4);
    }
    const name = clip(this.trace.resourceNames(0)[this.network.clock], 8);
    pen.fillText(name, camera.width - 4 - pen.measureText(name).width / 2, camera.height - 4);
  }

  /** In order of importance, each above or below its node, wherever it covers no other. */
  names(chief, onPath, others) {
    const { pen, camera } = this;
    const [taken, font, gap] = [[], pen.font, Math.max(4, this.radius)];
    for (const node of new Set([...chief, ...onPath, ...others])) {
      const point = this.point(node);
      if (!point || !camera.sees(this.network.nodes.get(node))) continue;
      const [text, main] = [clip(this.trace.name(node), 18), chief.includes(node)];
      pen.font = main ? `bold ${font}` : font.replace("12px", "11px");
      const half = pen.measureText(text).width / 2 + 2;
      const x = Math.max(half, Math.min(camera.width - half, point.x));
      const free = (y) => taken.every((t) => Math.abs(t.x - x) > t.half + half || Math.abs(t.y - y) > 11);
      const y = [point.y - gap - (main ? 8 : 4), point.y + gap + (main ? 16 : 12)].find(free);
      if (y == null) continue;
      taken.push({ x, y, half });
      const fillStyle = node === this.view.node ? TINTS.picked : main || onPath.includes(node) ? INK : SOFT;
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle });
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
  }

  /** The node under the pointer. Where many are, the path's wins. */
  nodeAt(x, y) {
    const onPath = new Set(shownPath(this.view).nodes);
    let [found, nearest] = [null, 12];
    for (const each of this.visible) {
      const point = this.camera.point(each);
      const distance = Math.hypot(point.x - x, point.y - y) - (onPath.has(each.node) ? 3 : 0);
      if (distance < nearest) [found, nearest] = [each.node, distance];
    }
    return found;
  }

  /** Bring a node that was asked for by name into sight, close enough to tell it from its neighbours. */
  reveal(node) {
    const found = this.network.nodes.get(node);
    if (!this.point(node) || (this.visible.length <= 300 && this.camera.sees(found))) return;
    this.camera.centre(found, Math.max(1, Math.sqrt(this.visible.length / 300)));
    this.draw();
  }
}
