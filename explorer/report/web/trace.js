// One shortest path run. The store keeps changes, not snapshots, and so does the page:
// the state at iteration k is rebuilt here, by the rules of docs/schema.md.
"use strict";

const MILLIONTH = 1e-6;

class Trace {
  constructor(run, data) {
    const index = (rows, key) => new Map(rows.map((row) => [row[key], row]));
    const [labels, cells, entries] = [data.labels, data.cells, data.entries].map(objects);
    Object.assign(this, {
      run: run.run,
      traced: run.traced,
      iterations: run.iterations,
      refines: run.iterations.some((row) => row.algorithm.startsWith("adbs")),
      source: data.source,
      sink: data.sink,
      first: data.first ?? data.sink,
      whole: data.whole,
      paths: data.paths,
      detailed: new Set(data.detailed),
      nodes: index(objects(data.nodes), "node"),
      places: index(objects(data.places), "node"),
      arcs: objects(data.arcs),
      sizes: objects(data.sizes),
      resources: groupBy(objects(data.resources), (row) => row.round),
      labels: index(labels, "label"),
      cells: index(cells, "cell"),
      entries: index(entries, "entry"),
      labelsOf: groupBy(labels, (label) => label.node),
      cellsOf: groupBy(cells, (cell) => cell.node),
      entriesOf: groupBy(entries, (entry) => entry.node),
      marks: groupBy(objects(data.marks), (row) => row.cell),
      pending: new Set(objects(data.pending).map((row) => `${row.iteration} ${row.label}`)),
    });
  }

  name(node) {
    return this.nodes.get(node).name;
  }

  round(k) {
    return this.iterations[k]?.round ?? 0;
  }

  resourceNames(k) {
    return (this.resources.get(this.round(k)) ?? []).map((row) => row.name);
  }

  bestPath(k) {
    return this.paths[this.iterations[k]?.path] ?? { nodes: [], arcs: [] };
  }

  /** A node's rows of `labelsOf` or `cellsOf` in the round of iteration k. */
  inRound(rows, node, k) {
    return (rows.get(node) ?? []).filter((row) => row.round === this.round(k));
  }

  /** "m", "p", "waiting" or "dominated"; null if the label does not exist in iteration k. */
  stateOf(label, k) {
    if (label.round !== this.round(k) || label.born > k) return null;
    if (label.dominated != null && label.dominated <= k) return "dominated";
    if (label.extended != null && label.extended <= k) return "m";
    return this.pending.has(`${k} ${label.label}`) ? "p" : "waiting";
  }

  isLive(label, k) {
    return ![null, "dominated"].includes(this.stateOf(label, k));
  }

  /** The cells of G^k with their marks and bounds, lowest first. */
  cellsAt(node, k) {
    return this.inRound(this.cellsOf, node, k)
      .filter((cell) => cell.since <= k && k <= (cell.split ?? Infinity))
      .map((cell) => {
        const latest = this.marks.get(cell.cell)?.findLast((row) => row.iteration <= k);
        return { ...cell, mark: latest?.mark ?? null, bound: latest?.unreached ? Infinity : latest?.bound };
      })
      .sort((a, b) => compareVectors(a.lower, b.lower));
  }

  entriesAt(node, k) {
    return (this.entriesOf.get(node) ?? []).filter((entry) => entry.iteration === k);
  }

  /** The least box that holds the node's cells: [lower, upper] in resource r, null for no bound. */
  window(node, k, r) {
    const { lower, upper } = this.nodes.get(node);
    if (r < lower.length) return [lower[r], upper[r]];
    const first = this.inRound(this.cellsOf, node, k).filter((cell) => cell.parent == null);
    const ends = [
      least(first.map((c) => c.lower[r] ?? -Infinity)),
      most(first.map((c) => c.upper[r] ?? Infinity)),
    ];
    return ends.map((end) => (Number.isFinite(end) ? end : null));
  }

  /** Where resource r was cut, up to and including sweep k. `sweep` is -1 for a cut made before the search. */
  cuts(node, k, r) {
    const cells = this.inRound(this.cellsOf, node, k);
    const start = this.window(node, k, r)[0];
    const above = (cell) =>
      cell.lower[r] !== (cell.parent == null ? start : this.cells.get(cell.parent).lower[r]);
    return cells
      .filter((cell) => cell.since <= k + 1 && above(cell))
      .map((cell) => ({
        resource: r,
        round: cell.round,
        at: Number((cell.lower[r] - MILLIONTH).toFixed(6)),
        sweep: cell.parent == null ? -1 : cell.since - 1,
        entry: this.entries.get(cell.entry),
      }));
  }

  /** The labels of its path, from the source's. */
  ancestry(label) {
    const path = [];
    for (let each = label; each; each = this.labels.get(each.parent)) path.push(each);
    return path.reverse();
  }

  /** Per node: its numbers of cells and live labels in G^k, and whether sweep k splits it. */
  sizesAt(k) {
    const sizes = new Map(
      [...this.places.keys()].map((node) => [node, { cells: 0, labels: 0, split: false }]),
    );
    for (const change of this.sizes) {
      if (change.round !== this.round(k)) continue;
      const size = sizes.get(change.node);
      if (change.iteration <= k) {
        size.cells += change.cells;
        size.labels += change.labels;
      } else if (change.iteration === k + 1 && change.cells > 0) size.split = true;
    }
    return sizes;
  }

  /** G^k, as network_at gives it: the live labels and their ancestors, with extensions and chains. */
  graphAt(k) {
    const [vertices, arcs] = [new Set(), []];
    for (const node of this.labelsOf.keys()) {
      const live = this.labelsOf.get(node).filter((label) => this.isLive(label, k));
      for (const label of live) for (const each of this.ancestry(label)) vertices.add(each);
      live.sort((a, b) => a.cost - b.cost || compareVectors(a.resources, b.resources) || a.label - b.label);
      for (const cell of this.cellsAt(node, k)) {
        const inside = live.filter((label) => contains(cell, label));
        inside
          .slice(1)
          .forEach((label, place) => arcs.push({ tail: label, head: inside[place], kind: "chain" }));
      }
    }
    for (const head of vertices) {
      if (head.parent != null) arcs.push({ tail: this.labels.get(head.parent), head, kind: "extension" });
    }
    return { vertices, arcs };
  }
}

function compareVectors(a, b) {
  const r = a.findIndex((value, place) => value !== b[place]);
  return r < 0 ? 0 : (a[r] ?? -Infinity) - (b[r] ?? -Infinity);
}

function contains(cell, label) {
  return label.resources.every(
    (v, r) => (cell.lower[r] ?? -Infinity) <= v && v <= (cell.upper[r] ?? Infinity),
  );
}
