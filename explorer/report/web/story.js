// The figures of the current iteration, and what it did in words.
"use strict";

const PATH_FIGURES = [
  ["upper_bound", "upper bound", "The cost of the best path so far"],
  ["lower_bound", "lower bound", "No path is cheaper than this"],
  ["estimate", "estimate", "The value of the relaxation, which is no bound"],
  ["target", "target", "The sweep looks only for paths that cost less"],
  ["labels", "labels", "Undominated labels, over all nodes"],
  ["cells", "cells", "Cells, over all nodes"],
  ["b_size", "△ B", "Relatively infeasible extensions that this sweep met"],
  ["p_size", "◆ P", "Labels that this sweep marked, and that are not extended yet"],
  ["m_size", "● M", "Labels extended so far"],
];
const COLGEN_FIGURES = [
  ["objective", "objective", "The master's, artificial columns included"],
  ["lower_bound", "lower bound", "No solution is cheaper than this"],
  ["upper_bound", "best integer", "The cost of the best integer solution so far"],
  ["reduced_cost", "reduced cost", "The least that pricing found"],
  ["master_columns", "columns", "In the master"],
  ["seconds", "seconds", "Since the run began"],
];
const PHASES = {
  start: "Taking the start",
  lp: "Solving the LP",
  estimate: "Solving the LP under estimated duals",
  feasibility: "Driving out the artificial columns",
  dive: "Diving for an integer solution",
  improve: "Solving part of the solution again",
  anneal: "Moving tasks between the schedules",
  cut: "Adding cuts to the LP",
  mip: "Gathering columns for the MIP",
  greedy: "Completing a solution greedily",
  branch: "Solving the LP",
  "branch-feasibility": "Driving out the artificial columns",
};

function showStory({ run, k }) {
  const now = run.iterations[k];
  byId("timeline").hidden = !now;
  if (!now) return setContent(byId("story"), "No iteration of this run is stored.");
  const colgen = run.kind === "colgen";
  const sweeps = !colgen && now.algorithm.startsWith("adbs");
  const applies = ([column]) =>
    ["estimate", "target"].includes(column)
      ? run.iterations.some((row) => row[column] != null)
      : sweeps || !["cells", "b_size", "p_size"].includes(column);
  const figures = (colgen ? COLGEN_FIGURES : PATH_FIGURES).filter(applies).map(([column, name, title]) => {
    const value = number(now[column], column === "seconds" ? 3 : 8);
    const heading = column === "objective" && now.tree_node ? "tree node's LP" : name;
    return html("div", { title }, html("dt", {}, heading), html("dd", { "data-figure": column }, value));
  });
  setContent(byId("figures"), figures);
  const rounds = run.iterations.at(-1).round > 0 ? `, round ${now.round}` : "";
  const last = run.iterations.length - 1;
  setContent(
    byId("position"),
    html("b", {}, `Iteration ${k}${rounds}`),
    last ? ` (0 to ${last})` : " (the only one)",
  );
  setContent(
    byId("story"),
    colgen ? colgenStory(run, now, run.iterations[k + 1]) : pathStory(now, run.iterations[k - 1]).join(" "),
  );
}

function pathStory(now, before) {
  const { algorithm } = now;
  const sweeps = algorithm.startsWith("adbs") && !now.heuristic;
  const continues = before?.round === now.round;
  const extended = plural(now.m_size - (continues ? before.m_size : 0), "label");
  const was = before?.upper_bound;
  let found = "found no better path";
  if (now.upper_bound == null) found = "found no feasible path";
  else if (was == null) found = `found a path of cost ${number(now.upper_bound)}`;
  else if (now.upper_bound < was)
    found = `improved the best path from ${number(was)} to ${number(now.upper_bound)}`;

  const said = before && !continues ? [`Round ${now.round} starts again from empty label sets.`] : [];
  if (before && before.algorithm !== algorithm)
    said.unshift(`ADBS has used its budget of work, and ${algorithm} goes on from its best path.`);
  const who = now.heuristic ? "The heuristic, whose paths repeat no node," : "This pass";
  said.push(`${sweeps ? "The marking" : who} extended ${extended} and ${found}.`);
  if (sweeps && now.b_size > 0) {
    const b = plural(now.b_size, "cheap extension");
    const p = now.p_size ? plural(now.p_size, "label") : "no label";
    said.push(`The sweep met ${b} that overshot a cell (B), and marked ${p} not yet extended (P).`);
  } else if (sweeps && now.complete) said.push("No entry of B was met.");
  if (now.target != null && now.target < (now.upper_bound ?? Infinity))
    said.push(`The sweep refused whatever cannot lead to a path under the target, ${number(now.target)}.`);
  if (algorithm === "apd-b" && !now.heuristic)
    said.push("Labels that a completion bound shows cannot do better are dropped.");
  if (!now.complete) said.push("It was cut short by a limit, a budget or Ctrl-C.");
  if (now.status === "optimal") said.push("The best path is proved optimal.");
  if (now.status === "infeasible") said.push("It is proved that there is none.");
  return said;
}

const ENDINGS = {
  optimal: " With that, the answer is proved optimal.",
  infeasible: " With that, it is proved that there is no solution.",
};

function colgenStory({ run, status }, now, next) {
  let state = "";
  if (!next && ENDINGS[status]) state = ENDINGS[status];
  else if (now.artificial > 1e-6 && !["start", "greedy", "dive", "improve", "anneal"].includes(now.phase))
    state = ` ${now.tree_node ? "This tree node's" : "The"} master needs artificial columns.`;
  const work = `made ${plural(now.labels, "label")} in ${number(now.pricing_seconds, 2)} s`;
  const phase = PHASES[now.phase] + (now.tree_node == null ? "" : ` of tree node ${now.tree_node}`);
  const did = `${phase}: pricing by ${now.pricing} ${work} and added ${plural(now.columns, "column")}.`;
  if (now.phase === "anneal") return [`${phase}: a local search found a better solution.`, state];
  const command = html("code", {}, `explorer pricing ${run} --iteration ${now.iteration}`);
  return [did, state, html("span", { class: "caption" }, " To store it as a run with its labels: ", command)];
}
