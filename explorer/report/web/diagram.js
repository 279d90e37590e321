// A network of few nodes, with every name and arc. It is built once per run, and then only restyled.
"use strict";

const WIDTH = 640;
const MARGIN = 34;
const LETTER = 7;

class Diagram {
  /** The nodes' `points`, their `radius` and the `height`; null if there are too many, or they would touch. */
  static spots({ nodes, placed, places, layout, isMap, source, sink }) {
    if (!places.size || placed.length < nodes.size) return null;
    const box = boxAround(placed);
    const rows = most([...groupBy(placed, (node) => node.x).values()].map((column) => column.length));
    const lanes = layout === "time" ? new Set(placed.map((node) => node.y)).size - 1 : rows;
    const [across, up] = [box.right - box.left || 1, box.top - box.bottom || 1];
    const scale = Math.min((WIDTH - 2 * MARGIN) / across, isMap ? 350 / up : Infinity);
    const height = isMap ? up * scale + 2 * MARGIN : Math.max(215, lanes * (layout === "time" ? 84 : 56));
    const rank = ({ node }) => (node === source ? -1 : node === sink ? 1 : 0);
    const ordered = placed.toSorted((a, b) => rank(a) - rank(b) || a.x - b.x);
    const points = new Map();
    for (const [place, { node, x, y }] of ordered.entries()) {
      const point = {
        x: WIDTH / 2 + (x - (box.left + box.right) / 2) * scale,
        y: isMap ? MARGIN + (box.top - y) * scale : 8 + y * (height - 16),
      };
      // The time axis stretches where windows crowd, so that the nodes come at equal steps.
      if (layout === "time") point.x = MARGIN + ((WIDTH - 2 * MARGIN) * place) / (ordered.length - 1);
      // The sink of a round trip lies on its source.
      if ([...points.values()].some((p) => p.x === point.x && p.y === point.y)) point.x += 26;
      points.set(node, point);
    }
    const all = [...points.values()];
    const gap = least(all.flatMap((a, at) => all.slice(0, at).map((b) => Math.hypot(a.x - b.x, a.y - b.y))));
    return isMap && gap < 20 ? null : { points, height, ordered, radius: Math.min(13, gap * 0.45) };
  }

  constructor(trace, spots) {
    Object.assign(this, spots, { trace, network: trace.network, bends: new Map() });
    this.paths = svg("g", { "pointer-events": "none" });
    this.nodes = new Map(this.network.placed.map((place) => [place.node, this.node(place)]));
    const axis = this.network.layout === "time" && this.axis();
    const layers = [axis, this.arcs(), this.paths, this.costs(), [...this.nodes.values()]];
    const viewBox = `0 0 ${WIDTH} ${this.height + (axis ? 18 : 0)}`;
    fill(byId("network"), { viewBox }, [arrowheads("network"), layers]);
  }

  axis() {
    const { ordered, points, height } = this;
    const mark = (value) => {
      const after = Math.max(
        1,
        ordered.findIndex((node) => node.x >= value),
      );
      const [a, b] = [ordered[after - 1], ordered[after]];
      const [from, to] = [points.get(a.node).x, points.get(b.node).x];
      return { value, x: from + ((to - from) * (value - a.x)) / (b.x - a.x || 1) };
    };
    const kept = [];
    for (const each of ticks(ordered[0].x, ordered.at(-1).x, 7).map(mark))
      if (each.x < WIDTH - 66 && each.x - (kept.at(-1)?.x ?? -99) > 45) kept.push(each);
    const name = clip(this.trace.resourceNames(0)[this.network.clock], 10);
    return [
      kept.map(({ x }) => svg("line", { class: "rule", x1: x, x2: x, y1: 0, y2: height })),
      kept.map(({ value, x }) => svg("text", { class: "cost", x, y: height + 13 }, number(value))),
      svg("text", { class: "cost", x: WIDTH - MARGIN, y: height + 13 }, name),
    ];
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
        ...keys,
      },
      svg("title"),
      svg("circle", { class: "halo", r: r + 7, "pointer-events": "all" }),
      svg("circle", { class: "ring", r: r + 3.5 }),
      svg("circle", { class: "disc", r }),
      svg("text", { class: "count", y: 4 }),
      this.name(node, y === 0.2 ? -r - 9 : r + 18),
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
    const [sparse, seen] = [this.network.arcs.length <= 120, new Map()];
    return this.network.arcs.map(({ arc, tail, head, cost, use }) => {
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
    const curves = this.network.arcs.map(({ tail, head, arc }) => this.curve(tail, head, arc).at);
    const samples = curves.map((at) => Array.from({ length: 41 }, (_, step) => at(step / 40)));
    return this.network.arcs.map(({ cost, use }, own) => {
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
    const { arcs } = this.network;
    return arcs.length > 0 && arcs.length <= 24 && arcs[0].use.length <= 2;
  }

  curve(tail, head, arc) {
    return curveBetween(this.points.get(tail), this.points.get(head), this.radius, this.bends.get(arc));
  }

  path(nodes, arcs, kind) {
    return nodes.slice(1).map((head, step) => {
      const { d } = this.curve(nodes[step], head, arcs[step]);
      return svg("path", { class: `arc ${kind}`, d, "marker-end": `url(#network-${kind})` });
    });
  }

  show(view) {
    const { trace, k } = view;
    const [sizes, best] = [trace.sizesAt(k), shownPath(view)];
    const onBest = new Set(best.nodes);
    for (const [node, element] of this.nodes) {
      const size = sizes.get(node) ?? { cells: 1, labels: 0, split: false };
      const share = trace.share(size);
      const flags = { node: true, selected: node === view.node, best: onBest.has(node), split: size.split };
      element.setAttribute("class", classes(flags));
      element.querySelector(".disc").setAttribute("fill", shade(share));
      element.firstChild.textContent = trace.about(node, sizes.get(node));
      const count = { class: classes({ count: true, dark: share > 0.6 }) };
      fill(element.querySelector(".count"), count, [trace.traced && size[trace.measure]]);
    }
    const { labels, entry } = pickedPath(view);
    const picked = [...labels, ...(entry ? [entry] : [])];
    const pickedArcs = this.path(
      picked.map((each) => each.node),
      picked.slice(1).map((each) => each.arc),
      "picked",
    );
    setContent(this.paths, this.path(best.nodes, best.arcs, "best"), pickedArcs);
    const annotation = () =>
      ["cost", ...trace.resourceNames(0)].slice(0, this.network.arcs[0].use.length + 1);
    setContent(
      byId("network-legend"),
      trace.traced && shadeKey(trace, 0),
      trace.traced && trace.refines && legendKey("ring", "split by this sweep"),
      best.nodes.length > 0 && legendKey("line best", shownPathName(view)),
      picked.length > 0 && legendKey("line picked", "clicked"),
      this.annotated && html("span", {}, `on arcs: ${annotation().join(", ")}`),
      this.network.layout === "time" && html("span", {}, "A node stands at the middle of its window."),
    );
  }
}
