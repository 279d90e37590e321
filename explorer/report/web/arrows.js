// The geometry of arcs.
"use strict";

function arrowheads(prefix) {
  const colours = { plain: "#a4aeb9", new: "#e69f00", best: INK, picked: "#b5368a" };
  const marker = ([name, colour]) => {
    const size = name === "best" || name === "picked" ? 9 : 7;
    const box = { viewBox: "0 0 10 10", refX: 8, refY: 5, markerWidth: size, markerHeight: size };
    const head = svg("path", { d: "M0 0L10 5L0 10z", fill: colour });
    return svg(
      "marker",
      { id: `${prefix}-${name}`, markerUnits: "userSpaceOnUse", orient: "auto", ...box },
      head,
    );
  };
  return svg("defs", {}, Object.entries(colours).map(marker));
}

/** An arc bends if it runs backwards or would pass through a node. */
function bendOf(a, b, points, radius) {
  const length = Math.hypot(b.x - a.x, b.y - a.y);
  const blocks = (p) => {
    const along = ((p.x - a.x) * (b.x - a.x) + (p.y - a.y) * (b.y - a.y)) / length;
    const across = Math.abs((p.x - a.x) * (b.y - a.y) - (p.y - a.y) * (b.x - a.x)) / length;
    return p !== a && p !== b && along > 0 && along < length && across < radius + 4;
  };
  if ([...points].some(blocks)) return Math.min(90, 40 + length / 8);
  return b.x <= a.x ? 24 : 0;
}

/** The path `d` between two discs of radius r, and its point `at` each share of the way. */
function curveBetween(a, b, r, offset) {
  if (a === b) {
    const d = `M${a.x + r} ${a.y - 4}c${2.4 * r} ${-1.6 * r} ${2.4 * r} ${1.6 * r + 8} 1 8`;
    return { d, at: () => ({ x: a.x + 3.4 * r, y: a.y }) };
  }
  const length = Math.hypot(b.x - a.x, b.y - a.y);
  const bend = (offset ?? length / 10) / length;
  const via = { x: (a.x + b.x) / 2 + (b.y - a.y) * bend, y: (a.y + b.y) / 2 - (b.x - a.x) * bend };
  const rim = (p, gap) => {
    const share = gap / Math.hypot(via.x - p.x, via.y - p.y);
    return `${p.x + (via.x - p.x) * share} ${p.y + (via.y - p.y) * share}`;
  };
  const along = (t, axis) => (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * via[axis] + t ** 2 * b[axis];
  const at = (t) => ({ x: along(t, "x"), y: along(t, "y") });
  return { d: `M${rim(a, r)}Q${via.x} ${via.y} ${rim(b, r + 2)}`, at };
}
