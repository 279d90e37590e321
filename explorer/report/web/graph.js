// G^k itself: a column per node, a box per cell, and the labels inside.
"use strict";

const ROW = 20;
const GAP = 10;
const TALLEST = 560;
const GLYPHS = { m: "● ", p: "◆ ", waiting: "□ ", dominated: "" };

function showGraph(view) {
  const { trace, k } = view;
  const vertices = trace?.traced ? trace.verticesAt(k) : new Set();
  const small = trace?.traced && isSmall(view);
  byId("graph-card").hidden = ![...vertices].some((label) => small || label.node === view.node);
  if (byId("graph-card").hidden) return;
  byId("graph-k").textContent = k;
  byId("graph-around").textContent = small ? "" : `, around node ${trace.name(view.node)}`;

  const before = k > 0 && trace.round(k - 1) === trace.round(k) ? trace.verticesAt(k - 1) : null;
  const gone = [...(before ?? [])].filter((label) => !vertices.has(label));
  const added = new Set(before ? [...vertices].filter((label) => !before.has(label)) : []);
  const onBest = labelsAlong(trace, vertices, shownPath(view).arcs);
  const part = small
    ? { labels: [...vertices, ...gone], places: [...trace.network.places.values()], whole: true }
    : surroundings(view, [...vertices], onBest);
  const { boxes, spots, headings, width, height, half } = arrange(view, part);

  const arcsOf = (all, at) => trace.arcsAmong(new Set(part.labels.filter((label) => all.has(label))), at);
  const key = (arc) => `${arc.kind} ${arc.tail.label} ${arc.head.label}`;
  const oldArcs = new Set(before && arcsOf(before, k - 1).map(key));
  const onPicked = new Set(pickedPath(view).labels);
  const kindOf = (arc) => {
    if (arc.kind === "extension" && onPicked.has(arc.head)) return "picked";
    if (arc.kind === "extension" && onBest.has(arc.head)) return "best";
    return before && !oldArcs.has(key(arc)) ? "new" : "plain";
  };
  const layers = groupBy(arcsOf(vertices, k), kindOf);
  const arcs = ["plain", "new", "best", "picked"].map((kind) =>
    (layers.get(kind) ?? []).map((arc) => {
      const d = route(spots.get(arc.tail), spots.get(arc.head), half, arc.kind);
      const attributes = {
        "data-tail": arc.tail.label,
        "data-head": arc.head.label,
        "marker-end": `url(#graph-${kind})`,
      };
      return svg("path", { class: `arc ${arc.kind} ${kind}`, d, ...attributes });
    }),
  );
  const marks = new Set(trace.refines ? boxes.map(({ cell }) => cell.mark) : []);
  const labels = [...spots].map(([label, spot]) => {
    const flags = {
      new: added.has(label),
      mark: marks.has(label.label),
      picked: label === view.picked?.label,
    };
    return pill(view, label, spot, half, flags);
  });
  const frames = boxes.map((box) => frame(view, box, half, before != null && box.cell.since === k));
  const size = {
    viewBox: `0 0 ${width} ${height}`,
    style: `width: 100%; min-width: ${width * 0.85}px; max-width: ${width * 1.15}px`,
  };
  fill(byId("graph"), size, [
    arrowheads("graph"),
    frames.map(([back]) => back),
    arcs,
    frames.map(([, text]) => text),
    labels,
    headings,
  ]);

  const reads = ["cost", ...trace.resourceNames(k).slice(view.resource, view.resource + 1)].join(", ");
  const change =
    before && ` Since iteration ${k - 1}: ${plural(added.size, "label")} came and ${gone.length} went.`;
  setContent(byId("graph-caption"), `Each label reads “${reads}”. `, part.caption ?? change);
}

/** The vertices that stand for a path, as far as there are any. */
function labelsAlong(trace, vertices, arcs) {
  const byArc = groupBy(vertices, (label) => label.arc);
  const found = [[...vertices].find((label) => label.parent == null)];
  for (const arc of arcs) found.push(byArc.get(arc)?.find((label) => label.parent === found.at(-1)?.label));
  return new Set(found.filter(Boolean));
}

/** Each node is a block at its place. */
function arrange(view, { labels, places, whole }) {
  const { trace, resource } = view;
  const at = groupBy(labels, (label) => label.node);
  const half = 15 + 3.1 * most([whole ? 7 : 26, ...labels.map((label) => pillText(label, resource).length)]);
  const pitch = 2 * half + (!whole ? 200 : places.length > 6 ? 48 : 90);
  const blocks = places
    .toSorted((a, b) => a.column - b.column || a.y - b.y)
    .map((place) => ({ ...place, ...stack(view, place.node, at.get(place.node) ?? [], whole) }));
  const total = (column) => column.reduce((sum, block) => sum + block.height + GAP, -GAP);
  const columns = [];
  for (const block of blocks) {
    const last = columns.at(-1);
    if (last?.[0].column === block.column && (!whole || total([...last, block]) <= TALLEST)) last.push(block);
    else columns.push([block]);
  }
  const band = (wanted) => most([0, ...columns.filter((c) => c.length === 1 && wanted(c[0].y)).map(total)]);
  const [above, below] = [band((y) => y < 0.5), band((y) => y > 0.5)];
  const height = most([above + below + (below && GAP), ...columns.map(total)]);

  const [boxes, spots, headings] = [[], new Map(), []];
  for (const [place, column] of columns.entries()) {
    const side = column.length > 1 ? 0 : Math.sign(column[0].y - 0.5);
    let top = side < 0 ? 0 : side > 0 ? height - below : (height - total(column)) / 2;
    for (const { node, cells, rows, ...block } of column) {
      const x = (place + 0.5) * pitch;
      const attributes = { class: classes({ heading: true, selected: node === view.node }), x, y: top + 14 };
      const title = svg("title", {}, trace.name(node));
      headings.push(
        svg("text", { ...attributes, click: () => update({ node }) }, clip(trace.name(node), 16), title),
      );
      for (const box of cells)
        boxes.push({ cell: box.cell, x, top: top + box.top, bottom: top + box.bottom });
      for (const [label, y] of rows) spots.set(label, { x, y: top + y });
      top += block.height + GAP;
    }
  }
  return { boxes, spots, headings, width: columns.length * pitch, height, half };
}

/** One node's cells and labels, from the top of its block. Only the `whole` graph has its empty cells. */
function stack({ trace, k }, node, labels, whole) {
  const waiting = new Set(labels.sort((a, b) => compareVectors(a.resources, b.resources)));
  const [cells, rows] = [[], new Map()];
  let y = 20;
  const put = (label) => {
    rows.set(label, y + ROW / 2);
    waiting.delete(label);
    y += ROW;
  };
  for (const cell of trace.cellsAt(node, k)) {
    const [top, inside] = [y, [...waiting].filter((label) => contains(cell, label))];
    if (!whole && !inside.length) continue;
    y += 14;
    inside.forEach(put);
    cells.push({ cell, top, bottom: y + 1 });
    y += 4;
  }
  [...waiting].forEach(put); // a relaxation's labels may lie outside the window
  return { cells, rows, height: y };
}

const pillText = (label, r) =>
  [label.cost, ...label.resources.slice(r, r + 1)].map((value) => number(value, 6)).join(", ");

function pill({ trace, k, resource }, label, { x, y }, half, flags) {
  const state = trace.stateOf(label, k);
  const attributes = { class: classes({ label: true, [state]: true, ...flags }), "data-label": label.label };
  return svg(
    "g",
    { ...attributes, click: () => update({ node: label.node, picked: { label } }) },
    svg("title", {}, `label ${label.label}, ${stateInWords(trace, label, k)}: ${values(trace, k, label)}`),
    svg("rect", { x: x - half, y: y - 8.5, width: 2 * half, height: 17, rx: 8.5 }),
    svg("text", { x, y: y + 4 }, svg("tspan", {}, GLYPHS[state]), pillText(label, resource)),
  );
}

/** A cell's box and its caption, apart, because the arcs pass between the two. */
function frame({ trace, k }, { cell, x, top, bottom }, half, isNew) {
  const names = trace.resourceNames(k);
  const text = names.length === 1 ? interval(trace, cell, k, 0, clip(names[0], 6)) : extent(trace, cell, k);
  const attributes = { class: classes({ cell: true, new: isNew }) };
  const title = () => svg("title", {}, `cell ${cell.cell}: ${extent(trace, cell, k)}`);
  return [
    svg(
      "g",
      attributes,
      title(),
      svg("rect", { x: x - half - 8, y: top, width: 2 * half + 16, height: bottom - top, rx: 4 }),
    ),
    svg(
      "g",
      attributes,
      title(),
      svg("text", { x, y: top + 11 }, clip(text, Math.floor((2 * half + 30) / 5.2))),
    ),
  ];
}

function route(a, b, half, kind) {
  if (a.x === b.x) {
    const out = kind === "chain" ? 13 : 22;
    return `M${a.x + half} ${a.y}c${out} 0 ${out} ${b.y - a.y} 0 ${b.y - a.y}`;
  }
  const way = Math.sign(b.x - a.x);
  const [from, to] = [a.x + way * half, b.x - way * (half + 1)];
  const reach = way * Math.max(22, Math.abs(to - from) / 3);
  return `M${from} ${a.y}C${from + reach} ${a.y} ${to - reach} ${b.y} ${to} ${b.y}`;
}
