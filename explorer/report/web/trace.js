// One shortest path run. The store keeps changes, not snapshots, and so does the page:
// the state at iteration k is rebuilt here, by the rules of docs/schema.md.
"use strict";

const MILLIONTH = 1e-6;

class Trace {
  constructor(run, network, data) {
    const index = (rows, key) => new Map(rows.map((row) => [row[key], row]));
    const [labels, cells, entries] = [data.labels, data.cells, data.entries].map(objects);
    Object.assign(this, {
      run: run.run,
      traced: run.traced,
      options: run.options,
      iterations: run.iterations,
      refines: run.iterations.some((row) => row.algorithm.startsWith("adbs")),
      network,
      source: network.source,
      sink: network.sink,
      first: data.first ?? network.sink,
      whole: data.whole,
      counted: data.counted,
      answers: data.answers,
      front: data.front,
      paths: data.paths,
      detailed: new Set(data.detailed),
      sizes: objects(data.sizes),
      resources: groupBy(objects(data.resources), (row) => row.round),
      labels: index(labels, "label"),
      cells: index(cells, "cell"),
      entries: index(entries, "entry"),
      labelsOf: groupBy(labels, (label) => label.node),
      cellsOf: groupBy(cells, (cell) => cell.node),
      entriesOf: groupBy(entries, (entry) => entry.node),
      rules: data.rules,
      counters: groupBy(objects(data.counters), (row) => row.label),
      marks: groupBy(objects(data.marks), (row) => row.cell),
      pending: new Set(objects(data.pending).map((row) => `${row.iteration} ${row.label}`)),
    });
    this.measure = this.findLargest("cells") > 1 ? "cells" : "labels";
    this.largest = Math.max(2, this.findLargest(this.measure));
    // The last round may prove the answer with hardly a label, which leaves nothing to look at.
    const final = run.iterations.at(-1)?.upper_bound;
    const shows = (row, k) =>
      row.upper_bound === final && this.inRound(this.labelsOf, this.first, k).length > 0;
    const telling = run.iterations.findLastIndex(shows);
    this.opening = telling < 0 ? run.iterations.length - 1 : telling;
  }

  name(node) {
    return this.network.nodes.get(node).name;
  }

  /** Whether the page has all that happened at a node, which may be nothing. */
  holds(node) {
    return this.detailed.has(node) || (this.counted && !this.sizes.some((change) => change.node === node));
  }

  /** One scale for the whole run, so that the shades deepen as it goes. */
  findLargest(measure) {
    const totals = new Map();
    let largest = 0;
    for (const change of this.sizes) {
      const key = `${change.node} ${change.round}`;
      totals.set(key, (totals.get(key) ?? 0) + change[measure]);
      largest = Math.max(largest, totals.get(key));
    }
    return largest;
  }

  /** Where a node's size lies on that scale, from 0 to 1. */
  share(size) {
    return Math.log(Math.max(1, size[this.measure])) / Math.log(this.largest);
  }

  about(node, size) {
    return this.name(node) + (size ? `: ${plural(size.cells, "cell")}, ${plural(size.labels, "label")}` : "");
  }

  /** For each resource, how many of these cells begin at a cut in it. */
  splitsBy(cells, k) {
    return this.resourceNames(k).map((_, r) => cells.filter((cell) => this.startsAtCut(cell, r)).length);
  }

  /** The resource that caused most splits: at this node if it has any, and else anywhere. */
  mostCut(node, k) {
    let found = this.splitsBy(this.inRound(this.cellsOf, node, k), k);
    if (!found.some(Boolean))
      found = this.splitsBy(
        [...this.cells.values()].filter((c) => c.round === this.round(k)),
        k,
      );
    return Math.max(0, found.indexOf(most(found)));
  }

  startsAtCut(cell, r) {
    return cell.parent != null && cell.lower[r] !== this.cells.get(cell.parent).lower[r];
  }

  /** The arcs by which a node's live labels came, and those by which its labels led to live ones. */
  tiesOf(node, k) {
    const pairs = new Map();
    for (const label of this.labels.values()) {
      const tail = this.labels.get(label.parent)?.node;
      if (tail != null && (tail === node || label.node === node) && this.isLive(label, k))
        pairs.set(`${tail} ${label.node}`, [tail, label.node]);
    }
    return [...pairs.values()];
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
    const [lower, upper] = this.network.windows[this.network.nodes.get(node).window];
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
    const above = (cell) => (cell.parent == null ? cell.lower[r] !== start : this.startsAtCut(cell, r));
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

  /** Per node where anything happened: its numbers of cells and live labels in G^k, and whether sweep k splits it. */
  sizesAt(k) {
    const sizes = new Map();
    for (const change of this.sizes) {
      if (change.round !== this.round(k)) continue;
      if (!sizes.has(change.node)) sizes.set(change.node, { cells: 0, labels: 0, split: false });
      const size = sizes.get(change.node);
      if (change.iteration <= k) {
        size.cells += change.cells;
        size.labels += change.labels;
      } else if (change.iteration === k + 1 && change.cells > 0) size.split = true;
    }
    return sizes;
  }

  /** The vertices of G^k, as network_at has them: the live labels and their ancestors. */
  verticesAt(k) {
    const vertices = new Set();
    for (const label of this.labels.values()) {
      if (!this.isLive(label, k)) continue;
      for (let each = label; each && !vertices.has(each); each = this.labels.get(each.parent))
        vertices.add(each);
    }
    return vertices;
  }

  /** The arcs of G^k between some of its vertices: extensions and chains. */
  arcsAmong(vertices, k) {
    const arcs = [];
    for (const node of new Set([...vertices].map((label) => label.node))) {
      const live = this.labelsOf.get(node).filter((label) => this.isLive(label, k));
      live.sort((a, b) => a.cost - b.cost || compareVectors(a.resources, b.resources) || a.label - b.label);
      for (const cell of this.cellsAt(node, k)) {
        const inside = live.filter((label) => contains(cell, label));
        inside
          .slice(1)
          .forEach((label, place) => arcs.push({ tail: label, head: inside[place], kind: "chain" }));
      }
    }
    for (const head of vertices) arcs.push({ tail: this.labels.get(head.parent), head, kind: "extension" });
    return arcs.filter(({ tail, head }) => vertices.has(tail) && vertices.has(head));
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
