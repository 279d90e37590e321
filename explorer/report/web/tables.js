// The selected node as tables: exact values, and a way to reach every label from the keyboard.
"use strict";

const MOST_ROWS = 300;

/** "8 < time ≤ 13" where the cell starts at a cut, and "8 ≤ time ≤ 13" where it starts with the window. */
function interval(trace, cell, k, r, name) {
  const [lower, upper] = [cell.lower[r], cell.upper[r]];
  const cut = lower !== trace.window(cell.node, k, r)[0];
  const from =
    lower == null
      ? ""
      : cut
        ? `${number(Number((lower - MILLIONTH).toFixed(6)), 15)} < `
        : `${number(lower, 15)} ≤ `;
  return from + name + (upper == null ? "" : ` ≤ ${number(upper, 15)}`);
}

/** The cell, by the resources in which it is narrower than the window. */
function extent(trace, cell, k) {
  const narrowed = (r) => String(trace.window(cell.node, k, r)) !== String([cell.lower[r], cell.upper[r]]);
  const parts = trace.resourceNames(k).map((name, r) => narrowed(r) && interval(trace, cell, k, r, name));
  return parts.filter(Boolean).join(", ") || "whole window";
}

function showTables({ trace, k, node }) {
  const panel = byId("tables");
  panel.hidden = !trace?.detailed.has(node) || !trace.cellsOf.has(node);
  if (panel.hidden || !panel.open) return;
  const names = trace.resourceNames(k);
  const numbers = ({ cost, resources }) => [number(cost), ...resources.map((value) => number(value, 15))];
  const labels = trace.labelsOf.get(node)?.filter((label) => trace.isLive(label, k)) ?? [];
  const cellRow = (cell) => [
    cell.cell,
    extent(trace, cell, k),
    cell.mark == null ? "–" : labelLink(trace.labels.get(cell.mark)),
    number(cell.bound),
    cell.entry == null ? "–" : entryLink(trace.entries.get(cell.entry)),
  ];
  const labelRow = (label) => [labelLink(label), STATES[trace.stateOf(label, k)], ...numbers(label)];
  const entryRow = (entry) => [
    entryLink(entry),
    trace.name(trace.labels.get(entry.parent).node),
    entry.outcome,
    ...numbers(entry),
  ];
  setContent(
    byId("table-list"),
    table(
      "cells",
      `Cells of ${trace.name(node)}`,
      ["cell", "extent", "mark", "lower bound L", "made because of"],
      trace.cellsAt(node, k),
      cellRow,
    ),
    table(
      "labels",
      "Undominated labels",
      ["label", "state", "cost", ...names],
      labels.sort((a, b) => a.cost - b.cost),
      labelRow,
    ),
    table(
      "entries",
      "Entries of B",
      ["entry", "from", "outcome", "cost", ...names],
      trace.entriesAt(node, k),
      entryRow,
    ),
  );
}

function table(id, title, columns, items, row) {
  const count = items.length > MOST_ROWS ? `the first ${MOST_ROWS} of ${number(items.length)}` : items.length;
  const line = (tag, contents) =>
    html(
      "tr",
      {},
      contents.map((content) => html(tag, {}, content)),
    );
  const body = html(
    "tbody",
    {},
    items.slice(0, MOST_ROWS).map((item) => line("td", row(item))),
  );
  const whole = html("table", { id: `table-${id}` }, html("thead", {}, line("th", columns)), body);
  return [html("h3", {}, `${title} (${count})`), items.length > 0 && html("div", { class: "scroll" }, whole)];
}
