// The selected node's labels, as cost against one resource.
"use strict";

function showNode(view) {
  const { trace, k, node, resource } = view;
  const names = trace.resourceNames(k);
  const labels = trace.inRound(trace.labelsOf, node, k);
  const available = labels.length > 0 || trace.entriesAt(node, k).length > 0;
  byId("node-card").classList.toggle("brief", !available);
  byId("node-name").textContent = trace.name(node);
  const option = (name, r) => {
    const cuts = available ? new Set(trace.cuts(node, k, r).map((cut) => cut.at)).size : 0;
    return html("option", { value: r }, cuts ? `${name} (${plural(cuts, "cut")})` : name);
  };
  setContent(byId("resource"), names.map(option)).value = resource;
  byId("resource-choice").hidden = !available || names.length < 2;
  byId("dominated-choice").hidden = byId("node-chart").hidden = !available;
  if (!available) return setContent(byId("node-caption"), whyMissing(view));

  // Unless asked, a crowd of labels that never outlived an iteration stays out of the way.
  const dominated =
    view.dominated ?? (labels.length <= 60 || labels.every((label) => label.dominated === label.born));
  byId("dominated").checked = dominated;
  const x = names.length ? (point) => point.resources[resource] : (point) => point.born;
  const groups = groupBy(labels, (label) => {
    const state = trace.stateOf(label, k);
    return state === "dominated" && (label.extended ?? Infinity) <= k ? "spent" : state;
  });
  groups.set(
    "b",
    trace.entriesAt(node, k).filter((entry) => x(entry) != null),
  );
  if (!dominated) ["dominated", "spent"].forEach((kind) => groups.delete(kind));
  const live = labels.filter((label) => trace.isLive(label, k));
  const cells = trace.cellsAt(node, k);
  const limits = names.length ? trace.window(node, k, resource) : [null, null];
  const cuts = [...groupBy(names.length ? trace.cuts(node, k, resource) : [], (cut) => cut.at).values()];

  // The axes hold everything that the round will show, so that they stand still while the slider moves.
  const ever = [
    ...labels.filter((label) => dominated || label.dominated !== label.born || label === view.picked?.label),
    ...(trace.entriesOf.get(node) ?? []).filter(
      (e) => trace.round(e.iteration) === trace.round(k) && x(e) != null,
    ),
  ];
  const xRange = padded(
    [...ever.map(x), ...cuts.map(([cut]) => cut.at), ...nearEnds(limits, ever.map(x))],
    0.06,
  );
  const yRange = padded(
    ever.map((point) => point.cost),
    0.12,
  );
  const marks = new Set(cells.map((cell) => cell.mark));
  const traces = [
    ...boundaries(view, cuts.slice(0, MOST_CUTS), yRange),
    ...(names.length ? [staircase(live, x, limits[1] ?? xRange[1])] : []),
    misses(view, groups.get("b"), x),
    ring(
      trace.refines ? live.filter((label) => marks.has(label.label)) : [],
      x,
      "a cell's mark",
      "#1c2530",
      18,
    ),
    ring(
      [view.picked?.label ?? view.picked?.entry].filter((p) => p?.node === node),
      x,
      null,
      "#b5368a",
      30,
    ),
    ...Object.keys(KINDS).map((kind) => points(view, kind, groups.get(kind) ?? [], x)),
  ].filter((each) => each.x.length);

  const left = axisRoom(yRange);
  // At least four rows of keys, or the page would jump as they come and go.
  const bottom = Math.max(126, legendRoom(traces, byId("node-chart").clientWidth - left));
  const layout = {
    height: (networkView instanceof CanvasView ? 415 : 270) + bottom,
    margin: { l: left, b: bottom },
    uirevision: `${trace.run} ${node} ${resource} ${trace.round(k)} ${dominated}`,
    xaxis: {
      title: { text: forPlotly(names[resource] ?? "made in iteration"), standoff: 4 },
      range: xRange,
      showgrid: false,
    },
    yaxis: { title: { text: "cost" }, range: yRange },
    ...outside(limits, xRange),
  };
  plot(byId("node-chart"), traces, layout, (point) =>
    update({ picked: point.data.pick?.(point.pointNumber) ?? null }),
  );

  if (!trace.detailed.has(node)) return setContent(byId("node-caption"), whyMissing(view));
  const crowded =
    cuts.length > MOST_CUTS || Object.keys(KINDS).some((kind) => groups.get(kind)?.length > MOST_POINTS);
  setContent(
    byId("node-caption"),
    `${plural(live.length, "undominated label")} in ${plural(cells.length, "cell")}. `,
    names.length
      ? `The window of ${names[resource]} is ${range(...limits)}. `
      : "There is no resource: only cost counts. ",
    names.length > 1 &&
      `This is a projection of ${names.length} resources: a label above the staircase is better in another. `,
    trace.answers.length > 1 &&
      "These are the labels of the search for the cheapest path, and need not lead to the other paths. ",
    crowded &&
      `Only the cheapest ${number(MOST_POINTS)} of each kind and the first ${MOST_CUTS} boundaries are drawn.`,
  );
}

function whyMissing({ trace, node }) {
  const latest = trace.detailed.has(node) && trace.labelsOf.get(node)?.at(-1);
  if (latest)
    return ["This round has no label here. ", link(`Iteration ${latest.born}`, { k: latest.born }), " has."];
  if (trace.holds(node)) return "No label was ever kept at this node.";
  const name = trace.name(node);
  const quoted = /^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
  return [
    "To keep the page small, it has at most a sample of this node's labels. To bring in all: ",
    html("code", {}, `explorer report ${trace.run} --node ${quoted}`),
  ];
}
