// The layers of the selected node's chart, as Plotly traces. `pick` says what a click on one selects.
"use strict";

const MOST_POINTS = 1500; // of one kind: SVG slows down beyond this
const MOST_CUTS = 300;
const KINDS = {
  dominated: ["dominated", { symbol: "x-thin", size: 7, line: { color: "#9aa4af", width: 1.5 } }],
  spent: ["M, since dominated", { symbol: "circle", size: 8, color: "#a9cbe2" }],
  waiting: ["not extended", { symbol: "square", size: 9, color: "#fff", line: { color: SOFT, width: 1.5 } }],
  // Large and hollow: an entry that is within the window lies exactly on a label.
  b: [
    "B: relatively infeasible",
    { symbol: "triangle-up-open", size: 24, color: "#d55e00", line: { width: 2 } },
  ],
  m: ["M: extended", { symbol: "circle", size: 11, color: "#0072b2" }],
  p: ["P: marked, not yet extended", { symbol: "diamond", size: 13, color: "#00875f" }],
};

function points({ trace, k }, kind, items, x) {
  const [title, marker] = KINDS[kind];
  const dropped = items.some((item) => item.dominated != null && (item.dominated_by == null || item.by_rule));
  const name = dropped ? title.replace("dominated", "dominated or dropped") : title;
  const drawn =
    items.length > MOST_POINTS ? items.toSorted((a, b) => a.cost - b.cost).slice(0, MOST_POINTS) : items;
  const hover = (item) => {
    const lines = valueList(trace, k, item);
    if (kind === "b")
      lines.push(
        `from ${trace.name(trace.labels.get(item.parent).node)}`,
        `overshoots: ${overshoot(trace, k, item) || "it holds too much for the arc"}`,
        `outcome: ${item.outcome}`,
      );
    const heading =
      kind === "b" ? `entry ${item.entry} of B` : `label ${item.label}, ${stateInWords(trace, item, k)}`;
    return [`<b>${heading}</b>`, ...lines.map(forPlotly)].join("<br>");
  };
  return {
    name: `${name} (${number(items.length)})`,
    meta: kind,
    legendrank: ["m", "p", "b", "waiting", "spent", "dominated"].indexOf(kind),
    mode: "markers",
    marker: { ...marker, size: marker.size * (items.length > (kind === "b" ? 8 : 60) ? 0.6 : 1) },
    x: drawn.map(x),
    y: drawn.map((item) => item.cost),
    text: drawn.map(hover),
    hoverinfo: "text",
    pick: (place) => (kind === "b" ? { entry: drawn[place] } : { label: drawn[place] }),
  };
}

function ring(items, x, name, colour, size) {
  const drawn = items.length > 60 ? [] : items;
  const marker = { symbol: "circle-open", size, color: colour, line: { width: name ? 1 : 2.5 } };
  return {
    name,
    showlegend: !!name,
    mode: "markers",
    marker,
    hoverinfo: "skip",
    x: drawn.map(x),
    y: drawn.map((p) => p.cost),
  };
}

function staircase(live, x, end) {
  const corners = [];
  for (const label of live.toSorted((a, b) => x(a) - x(b) || a.cost - b.cost)) {
    if (!corners.length || label.cost < corners.at(-1)[1]) corners.push([x(label), label.cost]);
  }
  if (corners.length) corners.push([Math.max(end, corners.at(-1)[0]), corners.at(-1)[1]]);
  const line = { shape: "hv", color: "#7fb2d1", width: 2 };
  return {
    name: "Pareto staircase",
    meta: "staircase",
    mode: "lines",
    line,
    hoverinfo: "skip",
    x: corners.map((c) => c[0]),
    y: corners.map((c) => c[1]),
  };
}

/** A line from each entry of B back to the corner that it overshot. */
function misses({ resource, picked }, entries, x) {
  const drawn = entries.filter(
    (e) => (entries.length <= 12 || e === picked?.entry) && x(e) > (e.corner[resource] ?? Infinity),
  );
  return {
    showlegend: false,
    mode: "lines",
    line: { color: "#d55e00", width: 1, dash: "dot" },
    hoverinfo: "skip",
    x: drawn.flatMap((entry) => [entry.corner[resource], x(entry), null]),
    y: drawn.flatMap((entry) => [entry.cost, entry.cost, null]),
  };
}

/** Plotly reacts to points only, so each boundary is a line through many. */
function boundaries({ trace, k, resource, picked }, cuts, [bottom, top]) {
  const count = cuts.length > 40 ? 6 : 24;
  const heights = [
    ...Array.from({ length: count + 1 }, (_, step) => bottom + ((top - bottom) * step) / count),
    null,
  ];
  const hover = (same) => {
    const [{ at, entry, sweep }] = same;
    const cause = entry
      ? `cut by sweep ${sweep} for entry ${entry.entry} of B, at ${trace.name(entry.node)}`
      : "cut by --presplit";
    const lines = [
      `${trace.resourceNames(k)[resource]} ${number(at, 15)}`,
      cause + (same.length > 1 ? `, and ${same.length - 1} more` : ""),
    ];
    return `<b>cell boundary</b><br>${lines.map(forPlotly).join("<br>")}`;
  };
  const lines = (name, meta, chosen, line) => ({
    name,
    meta,
    showlegend: !!name,
    mode: "lines",
    line,
    opacity: chosen.length > 15 ? 0.45 : 1,
    x: chosen.flatMap(([cut]) => heights.map(() => cut.at)),
    y: chosen.flatMap(() => heights),
    text: chosen.flatMap((same) => Array(heights.length).fill(hover(same))),
    hoverinfo: "text",
    pick: (place) => ({ cuts: chosen[Math.floor(place / heights.length)] }),
  });
  const isPicked = ([cut]) => cut.at === picked?.cuts?.[0].at && cut.resource === picked.cuts[0].resource;
  return [
    lines(
      "cell boundary",
      "boundaries",
      cuts.filter(([cut]) => cut.sweep < k),
      { color: "#7d8996", width: 1.2 },
    ),
    lines(
      "cut by this sweep",
      "cuts",
      cuts.filter(([cut]) => cut.sweep === k),
      { color: "#d55e00", width: 1.2, dash: "dash" },
    ),
    lines(null, "picked", cuts.filter(isPicked), { color: "#b5368a", width: 3 }),
  ];
}

/** Grey beyond the window's ends. */
function outside([lower, upper], [left, right]) {
  const far = 50 * (right - left);
  const band = (x0, x1) => ({
    type: "rect",
    x0,
    x1,
    yref: "paper",
    y0: 0,
    y1: 1,
    fillcolor: "#e9ecf0",
    line: { width: 0 },
    layer: "below",
  });
  const note = {
    text: "past the window",
    textangle: -90,
    x: upper,
    xanchor: "left",
    yref: "paper",
    y: 1,
    showarrow: false,
    font: { color: SOFT, size: 11 },
  };
  return {
    shapes: [lower != null && band(lower - far, lower), upper != null && band(upper, upper + far)].filter(
      Boolean,
    ),
    annotations: upper != null && upper < right ? [note] : [],
  };
}
