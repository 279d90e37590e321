// The selected node's labels, as cost against one resource.
"use strict";

const MOST_POINTS = 1500; // of one kind: SVG slows down beyond this
const MOST_CUTS = 300;
const KINDS = {
  dominated: ["dominated", { symbol: "x-thin", size: 7, line: { color: "#9aa4af", width: 1.5 } }],
  waiting: ["not extended", { symbol: "square", size: 9, color: "#fff", line: { color: SOFT, width: 1.5 } }],
  // Large and hollow: an entry that is within the window lies exactly on a label.
  b: ["B: relatively infeasible", { symbol: "triangle-up-open", size: 24, color: "#d55e00", line: { width: 2 } }],
  m: ["M: extended", { symbol: "circle", size: 11, color: "#0072b2" }],
  p: ["P: marked, to extend", { symbol: "diamond", size: 13, color: "#00875f" }],
};

function showNode(view) {
  const { trace, k, node, resource } = view;
  const names = trace.resourceNames(k);
  const available = trace.detailed.has(node);
  byId("node-name").textContent = trace.name(node);
  const option = (name, r) => {
    const cuts = available ? new Set(trace.cuts(node, k, r).map((cut) => cut.at)).size : 0;
    return html("option", { value: r }, cuts ? `${name} (${plural(cuts, "cut")})` : name);
  };
  setContent(byId("resource"), names.map(option)).value = resource;
  byId("resource-choice").hidden = !available || names.length < 2;
  byId("dominated-choice").hidden = byId("node-chart").hidden = !available;
  if (!available) return setContent(byId("node-caption"), whyMissing(view));

  const labels = trace.inRound(trace.labelsOf, node, k);
  // Unless asked, a crowd of labels that never outlived an iteration stays out of the way.
  const dominated = view.dominated ?? (labels.length <= 60 || labels.every((label) => label.dominated === label.born));
  byId("dominated").checked = dominated;
  const x = names.length ? (point) => point.resources[resource] : (point) => point.born;
  const groups = groupBy(labels, (label) => trace.stateOf(label, k));
  groups.set("b", trace.entriesAt(node, k).filter((entry) => x(entry) != null));
  if (!dominated) groups.delete("dominated");
  const live = labels.filter((label) => trace.isLive(label, k));
  const cells = trace.cellsAt(node, k);
  const limits = names.length ? trace.window(node, k, resource) : [null, null];
  const cuts = [...groupBy(names.length ? trace.cuts(node, k, resource) : [], (cut) => cut.at).values()];

  // The axes hold everything that the round will show, so that they stand still while the slider moves.
  const ever = [
    ...labels.filter((label) => dominated || label.dominated !== label.born || label === view.picked?.label),
    ...(trace.entriesOf.get(node) ?? []).filter((e) => trace.round(e.iteration) === trace.round(k) && x(e) != null),
  ];
  const xRange = padded([...ever.map(x), ...cuts.map(([cut]) => cut.at), ...nearEnds(limits, ever.map(x))], 0.06);
  const yRange = padded(ever.map((point) => point.cost), 0.12);
  const marks = new Set(cells.map((cell) => cell.mark));
  const traces = [
    ...boundaries(view, cuts.slice(0, MOST_CUTS), yRange),
    ...(names.length ? [staircase(live, x, limits[1] ?? xRange[1])] : []),
    misses(view, groups.get("b"), x),
    ring(trace.refines ? live.filter((label) => marks.has(label.label)) : [], x, "a cell's mark", "#1c2530", 18),
    ring([view.picked?.label ?? view.picked?.entry].filter((p) => p?.node === node), x, null, "#b5368a", 30),
    ...Object.keys(KINDS).map((kind) => points(view, kind, groups.get(kind) ?? [], x)),
  ].filter((each) => each.x.length);

  const chart = byId("node-chart");
  plot(chart, traces, {
    height: trace.places.size > FEW_NODES ? 465 : 385,
    uirevision: `${trace.run} ${node} ${resource} ${trace.round(k)} ${dominated}`,
    xaxis: { title: { text: forPlotly(names[resource] ?? "made in iteration"), standoff: 4 }, range: xRange, showgrid: false },
    yaxis: { title: { text: "cost" }, range: yRange },
    ...outside(limits, xRange),
  });
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points: [point] }) => update({ picked: point.data.pick?.(point.pointNumber) ?? null }));

  const crowded = cuts.length > MOST_CUTS || Object.keys(KINDS).some((kind) => groups.get(kind)?.length > MOST_POINTS);
  const ends = `${limits[0] == null ? "-∞" : number(limits[0], 15)} to ${limits[1] == null ? "∞" : number(limits[1], 15)}`;
  setContent(
    byId("node-caption"),
    `${plural(live.length, "undominated label")} in ${plural(cells.length, "cell")}. `,
    names.length ? `The window of ${names[resource]} is ${ends}. ` : "There is no resource: only cost counts. ",
    names.length > 1 && `This is a projection of ${names.length} resources: a label above the staircase is better in another. `,
    crowded && `Only the cheapest ${number(MOST_POINTS)} of each kind and the first ${MOST_CUTS} boundaries are drawn.`,
  );
}

function whyMissing({ trace, node }) {
  if (!trace.iterations.length) return "The run stored no labels.";
  if (!trace.traced) return ["This run was stored as a summary. To see labels and cells, solve again with ", html("code", {}, "--trace full"), "."];
  const name = trace.name(node);
  const quoted = /^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
  return ["This node was left out to keep the page small. To bring it in: ", html("code", {}, `explorer report ${trace.run} --node ${quoted}`)];
}

function padded(numbers, share) {
  if (!numbers.length) return [0, 1];
  const [low, high] = [least(numbers), most(numbers)];
  const margin = (high - low) * share || 1;
  return [low - margin, high + margin];
}

/** The ends of the window, but not one so far off that the labels would shrink to a dot. */
function nearEnds(limits, xs) {
  const [low, high] = [least(xs), most(xs)];
  return limits.filter((end) => end != null && (!(high > low) || Math.abs(end - low) <= 12 * (high - low)));
}

function points({ trace, k }, kind, items, x) {
  const [name, marker] = KINDS[kind];
  const drawn = items.length > MOST_POINTS ? items.toSorted((a, b) => a.cost - b.cost).slice(0, MOST_POINTS) : items;
  const hover = (item) => {
    const lines = values(trace, k, item).split(/(?<=\d), /);
    if (kind === "b") lines.push(`from ${trace.name(trace.labels.get(item.parent).node)}`, `overshoots: ${overshoot(trace, k, item)}`, `outcome: ${item.outcome}`);
    const heading = kind === "b" ? `entry ${item.entry} of B` : `label ${item.label}, ${STATES[kind]}`;
    return [`<b>${heading}</b>`, ...lines.map(forPlotly)].join("<br>");
  };
  return {
    name: `${name} (${number(items.length)})`,
    meta: kind,
    legendrank: ["m", "p", "b", "waiting", "dominated"].indexOf(kind),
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
  return { name, showlegend: !!name, mode: "markers", marker, hoverinfo: "skip", x: drawn.map(x), y: drawn.map((p) => p.cost) };
}

function staircase(live, x, end) {
  const corners = [];
  for (const label of live.toSorted((a, b) => x(a) - x(b) || a.cost - b.cost)) {
    if (!corners.length || label.cost < corners.at(-1)[1]) corners.push([x(label), label.cost]);
  }
  if (corners.length) corners.push([Math.max(end, corners.at(-1)[0]), corners.at(-1)[1]]);
  const line = { shape: "hv", color: "#7fb2d1", width: 2 };
  return { name: "Pareto staircase", meta: "staircase", mode: "lines", line, hoverinfo: "skip", x: corners.map((c) => c[0]), y: corners.map((c) => c[1]) };
}

/** A line from each entry of B back to the corner that it overshot. */
function misses({ resource, picked }, entries, x) {
  const drawn = entries.filter((e) => (entries.length <= 12 || e === picked?.entry) && x(e) > (e.corner[resource] ?? Infinity));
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
  const heights = [...Array.from({ length: count + 1 }, (_, step) => bottom + ((top - bottom) * step) / count), null];
  const hover = (same) => {
    const [{ at, entry, sweep }] = same;
    const cause = entry ? `cut by sweep ${sweep} for entry ${entry.entry} of B, at ${trace.name(entry.node)}` : "cut by --presplit";
    const lines = [`${trace.resourceNames(k)[resource]} ${number(at, 15)}`, cause + (same.length > 1 ? `, and ${same.length - 1} more` : "")];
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
    lines("cell boundary", "boundaries", cuts.filter(([cut]) => cut.sweep < k), { color: "#7d8996", width: 1.2 }),
    lines("cut by this sweep", "cuts", cuts.filter(([cut]) => cut.sweep === k), { color: "#d55e00", width: 1.2, dash: "dash" }),
    lines(null, "picked", cuts.filter(isPicked), { color: "#b5368a", width: 3 }),
  ];
}

/** Grey beyond the window's ends. */
function outside([lower, upper], [left, right]) {
  const far = 50 * (right - left);
  const band = (x0, x1) => ({ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: "#e9ecf0", line: { width: 0 }, layer: "below" });
  const note = { text: "past the window", textangle: -90, x: upper, xanchor: "left", yref: "paper", y: 1, showarrow: false, font: { color: SOFT, size: 11 } };
  return {
    shapes: [lower != null && band(lower - far, lower), upper != null && band(upper, upper + far)].filter(Boolean),
    annotations: upper != null && upper < right ? [note] : [],
  };
}
