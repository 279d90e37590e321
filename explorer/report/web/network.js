// The network in topological order. It is built once per run, and then only restyled.
"use strict";

const FEW_NODES = 40; // as layout.py has it
const WIDTH = 640;
const LETTER = 7;
const SHADES = [
  [255, 255, 255],
  [16, 92, 112],
];
const shade = (share) =>
  `rgb(${SHADES[0].map((from, c) => Math.round(from + (SHADES[1][c] - from) * share))})`;

class NetworkView {
  constructor(trace) {
    this.trace = trace;
    const places = [...trace.places.values()];
    const columns = most(places.map((place) => place.column)) + 1;
    const rows = most([...groupBy(places, (place) => place.column).values()].map((column) => column.length));
    this.few = places.length <= FEW_NODES;
    const margin = this.few ? 34 : 18;
    const height = this.few ? Math.max(215, rows * 56) : 340;
    this.pitch = (WIDTH - 2 * margin) / Math.max(1, columns - 1);
    this.radius = this.few
      ? Math.min(13, this.pitch * 0.45)
      : Math.min(9, this.pitch * 0.3, (height / rows) * 0.3);
    this.points = new Map(
      places.map((p) => [p.node, { x: margin + p.column * this.pitch, y: 8 + p.y * (height - 16) }]),
    );
    this.bends = new Map();
    this.paths = svg("g", { "pointer-events": "none" });
    this.names = svg("g", { "pointer-events": "none" });
    this.nodes = new Map(places.map((place) => [place.node, this.node(place)]));
    const attributes = { viewBox: `0 0 ${WIDTH} ${height}`, class: this.few ? "" : "dense" };
    const [arcs, nodes] = [this.arcs(), [...this.nodes.values()]];
    const layers = this.few ? [arcs, this.paths, this.costs(), nodes] : [arcs, nodes, this.paths, this.names];
    fill(byId("network"), attributes, [arrowheads("network"), layers]);
    setContent(
      byId("names"),
      places.map(({ node }) => html("option", { value: trace.name(node) })),
    );
    this.measure = trace.refines ? "cells" : "labels";
    this.largest = this.findLargest();
  }

  /** One scale for the whole run, so that the shades deepen as it goes. */
  findLargest() {
    const totals = new Map();
    let largest = 2;
    for (const change of this.trace.sizes) {
      const key = `${change.node} ${change.round}`;
      totals.set(key, (totals.get(key) ?? 0) + change[this.measure]);
      largest = Math.max(largest, totals.get(key));
    }
    return largest;
  }

  node({ node, y }) {
    const [r, point] = [this.radius, this.points.get(node)];
    const select = () => update({ node });
    const keys = { tabindex: 0, role: "button", keydown: (event) => event.key === "Enter" && select() };
    return svg(
      "g",
      {
        class: "node",
        "data-node": node,
        transform: `translate(${point.x} ${point.y})`,
        click: select,
        ...(this.few && keys),
      },
      svg("title"),
      svg("circle", {
        class: "halo",
        r: r + (this.few ? 7 : 4),
        "pointer-events": this.few ? "all" : "none",
      }),
      svg("circle", { class: "ring", r: r + (this.few ? 3.5 : 1.6), "pointer-events": "all" }),
      svg("circle", { class: "disc", r }),
      this.few && svg("text", { class: "count", y: 4 }),
      this.few && this.name(node, y === 0.2 ? -r - 9 : r + 18),
    );
  }

  /** As long as the nodes beside it allow, and kept inside the drawing. */
  name(node, y) {
    const own = this.points.get(node);
    const beside = [...this.points.values()].filter((p) => p !== own && Math.abs(p.y - own.y) < 30);
    const room = least(beside.map((p) => Math.abs(p.x - own.x)));
    const text = clip(this.trace.name(node), Math.max(4, Math.min(18, Math.floor(room / LETTER))));
    const half = (text.length * LETTER) / 2;
    return svg("text", { class: "name", x: Math.max(half, Math.min(WIDTH - half, own.x)) - own.x, y }, text);
  }

  arcs() {
    const { trace } = this;
    const [sparse, seen] = [this.few && trace.arcs.length <= 120, new Map()];
    return trace.arcs.map(({ arc, tail, head, cost, use }) => {
      const twins = seen.get(`${tail} ${head}`) ?? 0;
      seen.set(`${tail} ${head}`, twins + 1);
      if (sparse)
        this.bends.set(
          arc,
          bendOf(this.points.get(tail), this.points.get(head), this.points.values(), this.radius) +
            26 * twins,
        );
      const { d } = this.curve(tail, head, arc);
      const uses = use.map(
        (value, r) => `, ${trace.resourceNames(0)[r]} ${value == null ? "by a map" : number(value)}`,
      );
      const title = svg(
        "title",
        {},
        `${trace.name(tail)} → ${trace.name(head)}: cost ${number(cost)}${uses.join("")}`,
      );
      if (!sparse) return svg("path", { class: "arc faint", d });
      return svg(
        "g",
        {},
        title,
        svg("path", { class: "arc", d, "marker-end": "url(#network-plain)" }),
        svg("path", { d, fill: "none", stroke: "transparent", "stroke-width": 8 }),
      );
    });
  }

  /** Each arc's figures, at the point along it that is farthest from the other arcs. */
  costs() {
    if (!this.annotated) return [];
    const curves = this.trace.arcs.map(({ tail, head, arc }) => this.curve(tail, head, arc).at);
    const samples = curves.map((at) => Array.from({ length: 41 }, (_, step) => at(step / 40)));
    return this.trace.arcs.map(({ cost, use }, own) => {
      const others = samples.filter((_, arc) => arc !== own).flat();
      const room = (p) => Math.min(13, least(others.map((q) => Math.hypot((p.x - q.x) / 1.8, p.y - q.y))));
      const { x, y } = [0.5, 0.43, 0.57, 0.36, 0.64, 0.72]
        .map(curves[own])
        .reduce((a, b) => (room(b) > room(a) ? b : a));
      const text = [cost, ...use].map((value) => (value == null ? "f" : number(value, 4))).join(", ");
      const half = 2.7 * text.length;
      const backing = svg("rect", {
        x: x - half,
        y: y - 6,
        width: 2 * half,
        height: 12,
        rx: 4,
        fill: "#fff",
      });
      return svg(
        "g",
        { "pointer-events": "none" },
        backing,
        svg("text", { class: "cost", x, y: y + 3.5 }, text),
      );
    });
  }

  get annotated() {
    const { arcs } = this.trace;
    return this.few && arcs.length > 0 && arcs.length <= 24 && arcs[0].use.length <= 2;
  }

  curve(tail, head, arc) {
    return curveBetween(this.points.get(tail), this.points.get(head), this.radius, this.bends.get(arc));
  }

  path(nodes, arcs, kind) {
    return nodes.slice(1).map((head, step) => {
      if (!this.points.has(head) || !this.points.has(nodes[step])) return null;
      const { d } = this.curve(nodes[step], head, arcs[step]);
      return svg("path", { class: `arc ${kind}`, d, "marker-end": `url(#network-${kind})` });
    });
  }

  show(view) {
    const { trace, k } = view;
    const [sizes, best] = [trace.sizesAt(k), trace.bestPath(k)];
    const onBest = new Set(best.nodes);
    for (const [node, element] of this.nodes) {
      const size = sizes.get(node);
      const share = Math.log(Math.max(1, size[this.measure])) / Math.log(this.largest);
      const flags = { node: true, selected: node === view.node, best: onBest.has(node), split: size.split };
      element.setAttribute("class", classes(flags));
      element.querySelector(".disc").setAttribute("fill", shade(share));
      const figures = trace.traced ? `: ${plural(size.cells, "cell")}, ${plural(size.labels, "label")}` : "";
      element.firstChild.textContent = trace.name(node) + figures;
      if (!this.few || !trace.traced) continue;
      fill(element.querySelector(".count"), { class: classes({ count: true, dark: share > 0.6 }) }, [
        size[this.measure],
      ]);
    }
    const { labels, entry } = pickedPath(view);
    const picked = [...labels, ...(entry ? [entry] : [])];
    const pickedArcs = this.path(
      picked.map((each) => each.node),
      picked.slice(1).map((each) => each.arc),
      "picked",
    );
    setContent(this.paths, this.path(best.nodes, best.arcs, "best"), pickedArcs);
    if (!this.few)
      setContent(
        this.names,
        [...new Set([trace.source, trace.sink, view.node])].map((n) => this.tag(n)),
      );
    this.legend(picked.length > 0);
  }

  /** The name of one node of a crowded drawing. */
  tag(node) {
    const point = this.points.get(node);
    if (!point) return null;
    const anchor = point.x < 60 ? "start" : point.x > WIDTH - 60 ? "end" : "middle";
    const x = point.x + { start: -14, middle: 0, end: 14 }[anchor];
    const y = point.y + (point.y < 30 ? this.radius + 15 : -this.radius - 7);
    return svg(
      "text",
      { class: "name", x, y, style: `text-anchor: ${anchor}; font-weight: 700` },
      clip(this.trace.name(node), 18),
    );
  }

  legend(picked) {
    const { trace } = this;
    const key = (kind, text, style = "") =>
      html("span", {}, html("i", { class: `key ${kind}`, style }), text);
    const scale = html("i", {
      class: "key scale",
      style: `background: linear-gradient(90deg, ${shade(0)}, ${shade(1)})`,
    });
    setContent(
      byId("network-legend"),
      trace.traced && html("span", {}, `${this.measure}: 1`, scale, number(this.largest)),
      trace.traced && trace.refines && key("ring", "split by this sweep"),
      key("line best", "best path"),
      picked && key("line picked", "clicked"),
      this.annotated &&
        html(
          "span",
          {},
          `on arcs: ${["cost", ...trace.resourceNames(0)].slice(0, trace.arcs[0].use.length + 1).join(", ")}`,
        ),
      !this.few && html("span", {}, "nodes in order down each column, then left to right"),
    );
  }
}
