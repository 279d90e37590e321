// The panel that explains what was clicked: a label, an entry of B or a cell boundary.
"use strict";

const STATES = {
  m: "in M: extended",
  p: "in P: marked, not yet extended",
  waiting: "not extended",
  dominated: "dominated",
};

function stateInWords(trace, label, k) {
  const state = trace.stateOf(label, k);
  return state === "dominated" && (label.dominated_by == null || label.by_rule) ? "dropped" : STATES[state];
}

/** "time 16", or "r1 = 16" among several, where the numbers in names would run into the values. */
const named = (names, r, value) => `${names[r]}${names.length > 1 ? "\u00a0=\u00a0" : " "}${value}`;

function valueList(trace, k, { cost, resources }) {
  const names = trace.resourceNames(k);
  const uses = resources.map((value, r) => named(names, r, value == null ? "closed" : number(value, 15)));
  return [`cost ${number(cost)}`, ...uses];
}

const values = (trace, k, point) => valueList(trace, k, point).join(", ");

/** "time 28 > 24", for each resource in which an entry of B passes its cell's corner. */
function overshoot(trace, k, { resources, corner }) {
  const names = trace.resourceNames(k);
  const excess = (value, r) => {
    if (value == null) return `${names[r]} is past the end of the arc's map`;
    return (
      corner[r] != null &&
      value > corner[r] &&
      `${named(names, r, number(value, 15))} > ${number(corner[r], 15)}`
    );
  };
  return resources.map(excess).filter(Boolean).join(", ");
}

/** The labels of the path that the selection stands for, and the entry of B that follows them, if any. */
function pickedPath({ trace, picked }) {
  const entry = picked?.entry ?? picked?.cuts?.[0].entry;
  const label = picked?.label ?? trace.labels.get(entry?.parent);
  return { labels: trace.ancestry(label), entry };
}

function showInspector(view) {
  const { picked } = view;
  let content = aboutNode(view);
  if (picked?.label) content = aboutLabel(view, picked.label);
  if (picked?.entry) content = aboutEntry(view, picked.entry);
  if (picked?.cuts) content = aboutCuts(view, picked.cuts);
  setContent(byId("inspector"), content);
}

const button = (text, click) => html("button", { class: "link", type: "button", click }, text);
const link = (text, change) => button(text, () => update(change));
const labelLink = (label) => link(`label ${label.label}`, { node: label.node, picked: { label } });
const entryLink = (entry) =>
  link(`entry ${entry.entry} of B`, { k: entry.iteration, node: entry.node, picked: { entry } });
const steps = (items) =>
  html(
    "p",
    { class: "steps" },
    items.map((item, place) => [place > 0 && " → ", item]),
  );

function aboutNode(view) {
  const { trace, k, node } = view;
  const [lower, upper] = trace.network.windows[trace.network.nodes.get(node).window];
  const windows = lower.map((_, r) => {
    const gaps = trace.network.gaps.filter(([at, resource]) => at === node && resource === r);
    const open = between(lower[r], upper[r], gaps).map((each) => range(...each));
    return named(trace.resourceNames(0), r, open.join(" or "));
  });
  const live = trace.labelsOf.get(node)?.filter((label) => trace.isLive(label, k)) ?? [];
  const cheapest = trace.detailed.has(node) && live.sort((a, b) => a.cost - b.cost)[0];
  const best = shownPath(view);
  const on = best.nodes.includes(node) ? "is on" : "is off";
  const earlier =
    best.nodes.length > 0 && !trace.answers.some(({ arcs }) => String(arcs) === String(best.arcs));
  const hint = "Click a label for its path and its fate";
  return [
    html("h2", {}, `Node ${trace.name(node)}`, best.nodes.length > 0 && ` ${on} the path`),
    html(
      "p",
      {},
      windows.length > 0 && `Its window${windows.length > 1 ? "s are" : " is"} ${windows.join(", ")}. `,
      cheapest && ["Its cheapest label is ", labelLink(cheapest), ` (${values(trace, k, cheapest)}).`],
    ),
    earlier && [
      html("h3", {}, `Best path so far: cost ${number(trace.iterations[k].upper_bound)}`),
      steps(best.nodes.map((each) => link(trace.name(each), { node: each }))),
    ],
    trace.traced &&
      html(
        "p",
        { class: "caption" },
        hint,
        trace.refines && ", a △ for why it is in B, or a cell boundary for its cause",
        ".",
      ),
  ];
}

function aboutLabel({ trace, k }, label) {
  const by = trace.labels.get(label.dominated_by);
  const life = [`Made in iteration ${label.born}`];
  life.push(label.extended == null ? ", never extended" : `, extended in iteration ${label.extended}`);
  if (label.dominated == null) life.push(", never dominated.");
  else if (label.dominated_by == null) {
    const cause =
      trace.iterations[k].estimate == null ? "a completion bound ruled it out" : "a new pass began";
    life.push(`, and dropped in iteration ${label.dominated}, when ${cause}.`);
  } else {
    const winner = by ? [labelLink(by), ` (${values(trace, k, by)})`] : `label ${label.dominated_by}`;
    const how = label.by_rule ? `dropped by the rule ${trace.options.dominates}` : "dominated";
    life.push(`, and ${how} in iteration ${label.dominated} ${label.by_rule ? "for" : "by"} `, winner, ".");
  }
  const next = trace.iterations[k + 1];
  if (
    trace.stateOf(label, k) === "p" &&
    next?.complete &&
    next.round === label.round &&
    label.extended !== k + 1
  )
    life.push(` It is in P, but iteration ${k + 1} brings a label that takes its place as the mark.`);
  const entry = trace
    .entriesAt(label.node, k)
    .find((each) => each.parent === label.parent && each.arc === label.arc);
  if (entry) life.push(" It is also ", entryLink(entry), ", since it overshoots a lower cell.");
  const step = (each) => [
    link(trace.name(each.node), { node: each.node, picked: { label: each } }),
    html("small", {}, ` (${[each.cost, ...each.resources.slice(0, 1)].map((v) => number(v, 6)).join(", ")})`),
  ];
  return [
    html("h2", {}, `Label ${label.label} at ${trace.name(label.node)}: ${values(trace, k, label)}`),
    steps(trace.ancestry(label).map(step)),
    html("p", { class: "life" }, life),
    aboutCounters(trace, k, label),
  ];
}

function whyInB(trace, k, entry) {
  const parent = trace.labels.get(entry.parent);
  return [
    labelLink(parent),
    ` at ${trace.name(parent.node)} (${values(trace, k, parent)}) would reach ${trace.name(entry.node)} at cost `,
    number(entry.cost),
    // With no excess, a map or the tail's window leaves no room, or a charge grows with what the label holds.
    overshoot(trace, k, entry)
      ? `, which would be the best in a cell there, but it overshoots the cell's corner: ${overshoot(trace, k, entry)}.`
      : ". It holds too much for the arc: a label as cheap that held less would be the best in a cell there.",
  ];
}

function refusal(trace, { outcome, iteration, reduced_cost }) {
  const terms = {
    target: number(trace.iterations[iteration].target),
    reduced_cost: number(reduced_cost),
    select: trace.options.select,
  };
  const reason = overview.outcomes[outcome].replace(/{(\w+)}/g, (_, name) => terms[name]);
  return `No cell was split for it, since ${reason}.${outcome === "target" ? " It waits for the target to rise." : ""}`;
}

function aboutEntry({ trace, k }, entry) {
  const tail = trace.labels.get(entry.parent).node;
  const label = trace.labelsOf
    .get(entry.node)
    ?.find((each) => each.parent === entry.parent && each.arc === entry.arc);
  const split = [
    "So a cell of ",
    link(trace.name(tail), { node: tail }),
    " was split, to seek a label that fits.",
  ];
  return [
    html("h2", {}, `Entry ${entry.entry} of B at ${trace.name(entry.node)}: ${values(trace, k, entry)}`),
    html("p", {}, "Extended, ", whyInB(trace, k, entry)),
    html("p", {}, entry.outcome === "split" ? split : refusal(trace, entry)),
    label && html("p", {}, "It is within the window, as ", labelLink(label), "."),
  ];
}

function aboutCuts({ trace, k, node }, cuts) {
  const where = named(trace.resourceNames(k), cuts[0].resource, number(cuts[0].at, 15));
  const cause = ({ entry, sweep }) =>
    entry
      ? html("p", {}, `Cut by sweep ${sweep} because of `, entryLink(entry), ": ", whyInB(trace, k, entry))
      : html("p", {}, "Cut before the search began, by --presplit or by an earlier search.");
  return [
    html("h2", {}, `Cell boundary at ${trace.name(node)}: ${where}`),
    cuts.slice(0, 3).map(cause),
    cuts.length > 3 &&
      html("p", {}, `${plural(cuts.length - 3, "more cell")} here had a cut at the same value.`),
    cuts[0].entry &&
      html("p", { class: "caption" }, `A label within ${where} would not overshoot in this resource.`),
  ];
}
