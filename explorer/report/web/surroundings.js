// The part of G^k that is drawn: all of it if it is small, and else what lies around the chosen node.
"use strict";

const SMALL = { labels: 200, cells: 200 };
const AROUND = { labels: 16, nodes: 5, each: 3 };

function isSmall({ trace, k }) {
  const { labels, cells } = trace.iterations[k];
  return trace.whole && trace.network.places.size > 0 && labels <= SMALL.labels && cells <= SMALL.cells;
}

/** The `labels` to draw among these, and the `places` of their nodes: those before the node, it, and those after. */
function surroundings({ trace, k, node, picked }, vertices, onBest) {
  const marks = new Set(trace.cellsAt(node, k).map((cell) => cell.mark));
  const onPicked = new Set(pickedPath({ trace, picked }).labels);
  const importance = (label) => 4 * onPicked.has(label) + 2 * onBest.has(label) + marks.has(label.label);
  const ranked = (labels) => labels.sort((a, b) => importance(b) - importance(a) || a.cost - b.cost);

  const all = ranked(vertices.filter((label) => label.node === node));
  const own = all.slice(0, AROUND.labels);
  const numbers = new Set(own.map((label) => label.label));
  const parents = [...new Set(own.map((label) => trace.labels.get(label.parent)))].filter(Boolean);
  const children = ranked(vertices.filter((label) => numbers.has(label.parent)));

  const [labels, places] = [[...own], new Map([[node, { node, column: 1, y: 0.5 }]])];
  for (const [column, side] of [
    [0, parents],
    [2, children],
  ]) {
    // Round a cycle, a node is on both sides, and is drawn on the first.
    const groups = [...groupBy(side, (label) => label.node)].filter(([other]) => other !== node);
    for (const [other, group] of groups.slice(0, AROUND.nodes)) {
      if (!places.has(other)) places.set(other, { node: other, column, y: 0.5 });
      labels.push(...group.slice(0, column ? AROUND.each : AROUND.labels));
    }
  }
  const drawn = new Set(labels);
  const count = (side, which) => {
    const shown = side.filter((label) => drawn.has(label)).length;
    return (
      side.length > 0 &&
      `${shown < side.length ? `${shown} of ` : ""}the ${plural(side.length, "label")} ${which}`
    );
  };
  const tally = [
    count(all, "here"),
    count(parents, "that they come from"),
    count(children, "made from them"),
  ];
  const held = trace.whole ? "" : " It counts only those that this page holds.";
  return {
    labels: [...drawn],
    places: [...places.values()].sort((a, b) => a.column - b.column),
    caption: `It shows ${new Intl.ListFormat("en").format(tally.filter(Boolean))}.${held} Click another node's name to move there.`,
  };
}
