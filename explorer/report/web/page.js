// What is selected, and the controls that change it. Every view is drawn from `view`, by `update`.
"use strict";

const overview = JSON.parse(byId("overview").textContent);
const view = { run: null, trace: null, k: 0, node: null, resource: 0, picked: null, dominated: null };
let networkView = null;
let playing = null;
let cursorTimer = null;

/** `change` may hold a run's number, k, a node, a resource, what was picked, and whether to show dominated labels. */
function update({ run, k, ...change }) {
  if (run != null && run !== view.run?.run) openRun(run);
  if (change.node != null && change.node !== view.node) view.picked = null;
  Object.assign(view, change);
  const last = Math.max(0, view.run.iterations.length - 1);
  view.k = Math.max(0, Math.min(k ?? view.k, last));
  const { trace } = view;
  if (trace) {
    // Going to a label that is not made yet, such as the one that will dominate this one, moves the slider.
    if (k == null && change.picked?.label) view.k = Math.max(view.k, change.picked.label.born);
    if (!exists(view)) view.picked = null;
    if (view.resource >= trace.resourceNames(view.k).length) view.resource = 0;
    networkView.show(view);
    showNode(view);
    showInspector(view);
  }
  showStory(view);
  showGraph(view);
  showTables(view);
  Object.assign(byId("slider"), { max: last, value: view.k, disabled: last === 0 });
  byId("play").disabled = last === 0;
  byId("back").disabled = view.k === 0;
  byId("forward").disabled = view.k === last;
  clearTimeout(cursorTimer); // once the slider rests: three more charts would slow a drag
  cursorTimer = setTimeout(() => overview.charts.forEach((chart) => moveCursor(chart, view)), 40);
}

function exists({ trace, k, picked }) {
  if (picked?.label) return trace.stateOf(picked.label, k) != null;
  if (picked?.entry) return picked.entry.iteration === k;
  const cut = picked?.cuts[0];
  return cut && cut.sweep <= k && cut.round === trace.round(k);
}

function openRun(wanted) {
  const run = overview.runs.find((each) => each.run === wanted);
  const data = byId(`data-${wanted}`);
  const name = view.trace?.name(view.node);
  const trace = data && new Trace(run, JSON.parse(data.textContent));
  Object.assign(view, { run, trace, picked: null });
  if (trace) {
    view.node = nodeNamed(name) ?? trace.first; // runs on one network are compared at the same node
    networkView = new NetworkView(trace);
  }
  byId("explore").hidden = !trace;
  byId("explore").classList.toggle("bare", !run.traced);
  for (const each of document.querySelectorAll("[data-run]"))
    each.hidden = each.dataset.run !== String(wanted);
  for (const each of document.querySelectorAll("[data-kind]"))
    each.hidden = each.dataset.kind !== run.facts.kind;
  for (const each of document.getElementsByName("run")) each.checked = each.value === String(wanted);
}

const nodeNamed = (name) => [...view.trace.nodes.values()].find((node) => node.name === name)?.node;

function play(on) {
  clearInterval(playing);
  playing = null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (!on) return;
  const count = view.run.iterations.length;
  if (view.k === count - 1) update({ k: 0 });
  const advance = () => {
    update({ k: view.k + 1 });
    if (view.k >= view.run.iterations.length - 1) play(false);
  };
  playing = setInterval(advance, Math.max(150, Math.min(1500, 15000 / count)));
}

function goTo(k) {
  play(false);
  update({ k });
}

function findNode({ target }) {
  const node = nodeNamed(target.value);
  const command = `explorer report ${view.run.run} --node NAME`;
  target.setCustomValidity(
    node != null || !target.value ? "" : `No such node in this page. If it was left out: ${command}`,
  );
  if (node == null) return target.reportValidity();
  update({ node });
  target.value = "";
}

byId("slider").addEventListener("input", ({ target }) => goTo(target.valueAsNumber));
byId("back").addEventListener("click", () => goTo(view.k - 1));
byId("forward").addEventListener("click", () => goTo(view.k + 1));
byId("play").addEventListener("click", () => play(playing == null));
byId("find").addEventListener("change", findNode);
byId("resource").addEventListener("change", ({ target }) => update({ resource: Number(target.value) }));
byId("dominated").addEventListener("change", ({ target }) => update({ dominated: target.checked }));
byId("tables").addEventListener("toggle", () => showTables(view));
for (const each of document.getElementsByName("run"))
  each.addEventListener("change", () => update({ run: Number(each.value) }));
document.addEventListener("keydown", (event) => {
  if (event.target.id === "find" || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") update({ picked: null });
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  goTo(view.k + step);
});

overview.charts.forEach(drawChart);
update({ run: overview.runs[0].run });
