// A network's nodes and where they are drawn, as drawing.py describes them.
"use strict";

const SHADES = [
  [255, 255, 255],
  [16, 92, 112],
];
const shade = (share) =>
  `rgb(${SHADES[0].map((from, c) => Math.round(from + (SHADES[1][c] - from) * share))})`;
const LAYOUTS = {
  coordinates: "on its coordinates",
  time: "along the time",
  order: "in order from the source",
  shape: "in the shape that its arcs suggest",
  path: "from the source to the sink",
};

class Network {
  constructor(data) {
    const { steps, names, window, x, y } = data.nodes;
    const nodes = new Map();
    summed(steps).forEach((node, at) =>
      nodes.set(node, { node, name: names[at], window: window[at], x: x[at], y: y[at] }),
    );
    Object.assign(this, data, {
      nodes,
      streets: summed(data.streets),
      places: new Map(objects(data.places).map((place) => [place.node, place])),
      arcs: objects(data.arcs),
    });
    this.placed = [...this.nodes.values()].filter((node) => node.x != null && node.y != null);
  }

  named(name) {
    for (const node of this.nodes.values()) if (node.name === name) return node.node;
  }

  /** What was typed, or else the same but for its case and the spaces around it. */
  find(text) {
    const loosely = (name) => name.trim().toLowerCase();
    const alike = (same) => [...this.nodes.values()].find(({ name }) => same(name))?.node;
    return this.named(text) ?? this.named(text.trim()) ?? alike((name) => loosely(name) === loosely(text));
  }

  /** A few of the names that hold this text, those that begin with it first. */
  suggestions(text) {
    const [wanted, first, later] = [text.trim().toLowerCase(), [], []];
    for (const { name } of this.nodes.values()) {
      const at = name.toLowerCase().indexOf(wanted);
      if (at === 0 && first.push(name) === 40) break;
      if (at > 0 && later.length < 40) later.push(name);
    }
    return [...first, ...later].slice(0, 40);
  }

  /** Whether both axes have one scale. */
  get isMap() {
    return ["coordinates", "shape"].includes(this.layout);
  }
}

function summed(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

function boxAround(points) {
  const [xs, ys] = [points.map((p) => p.x), points.map((p) => p.y)];
  return { left: least(xs), right: most(xs), bottom: least(ys), top: most(ys) };
}

/** The diagram, if every node has room in it for its name, and else the canvas. */
function viewOf(trace) {
  const spots = Diagram.spots(trace.network);
  byId("network").toggleAttribute("hidden", !spots);
  byId("canvas-box").hidden = !!spots;
  byId("network-layout").textContent = LAYOUTS[trace.network.layout];
  return spots ? new Diagram(trace, spots) : new CanvasView(trace);
}

const legendKey = (kind, text, style = "") =>
  html("span", {}, html("i", { class: `key ${kind}`, style }), text);

function shadeKey(trace, from) {
  const style = `background: linear-gradient(90deg, ${shade(from)}, ${shade(1)})`;
  return html(
    "span",
    {},
    `${trace.measure}: 1`,
    html("i", { class: "key scale", style }),
    number(trace.largest),
  );
}
