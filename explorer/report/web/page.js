// What is selected, and the controls that change it. Every view is drawn from `view`, by `update`.
"use strict";

const overview = JSON.parse(byId("overview").textContent);
for (const run of overview.runs) run.iterations = objects(run.iterations);
const view = {
  run: null,
  trace: null,
  solution: null,
  choice: 0,
  k: 0,
  node: null,
  resource: 0,
  picked: null,
  dominated: null,
};
const networks = new Map();
let networkView = null;
let chosenK = null;
let playing = null;
let cursorTimer = null;

/** `change` may hold a run's number, k, the `choice` of a path or a schedule, a node, a resource, what was picked,
 * and whether to show dominated labels. */
function update({ run, k, ...change }) {
  const opening = run != null && run !== view.run?.run;
  if (opening) openRun(run);
  const moving = opening || (change.node != null && change.node !== view.node);
  if (moving) view.picked = null;
  Object.assign(view, change);
  const last = Math.max(0, view.run.iterations.length - 1);
  // A run opens on its answer until an iteration is chosen. From then on, runs are compared at the same one.
  // A run with fewer iterations shows its last, and leaves the choice as it was.
  const opensOnAnswer = (opening && chosenK == null) || (view.trace && "choice" in change);
  const wanted = k ?? (opensOnAnswer ? (view.trace?.opening ?? last) : opening ? chosenK : view.k);
  view.k = Math.max(0, Math.min(wanted, last));
  if (k != null) chosenK = view.k;
  if (opening || "choice" in change) (view.trace ? showAnswer : showSolution)(view);
  const { trace } = view;
  if (trace) {
    // Going to a label that is not made yet, such as the one that will dominate this one, moves the slider.
    if (k == null && change.picked?.label) view.k = Math.max(view.k, change.picked.label.born);
    if (!exists(view)) view.picked = null;
    if (moving || view.resource >= trace.resourceNames(view.k).length)
      view.resource = trace.mostCut(view.node, view.k);
    networkView.show(view);
    if (trace.traced) showNode(view);
    showInspector(view);
  }
  showStory(view);
  showGraph(view);
  showTables(view);
  Object.assign(byId("slider"), { max: last, value: view.k, disabled: last === 0 });
  byId("play").disabled = last === 0;
  byId("back").disabled = view.k === 0;
  byId("forward").disabled = view.k === last;
  showRunCharts();
}

/** Once Plotly has loaded. */
function drawCharts() {
  (view.trace ? showAnswer : showSolution)(view);
  if (view.trace?.traced) showNode(view);
  showRunCharts();
}

/** The charts wait for the rest of the page, and for the slider to come to rest. */
function showRunCharts() {
  const show = (chart) => showChart(chart, byId(`chart-${chart.name}`), cursorOf(chart, view));
  clearTimeout(cursorTimer);
  cursorTimer = setTimeout(() => overview.charts.forEach(show), 40);
}

function exists({ trace, k, picked }) {
  if (picked?.label) return trace.stateOf(picked.label, k) != null;
  if (picked?.entry) return picked.entry.iteration === k;
  const cut = picked?.cuts[0];
  return cut && cut.sweep <= k && cut.round === trace.round(k);
}

function openRun(wanted) {
  const run = overview.runs.find((each) => each.run === wanted);
  const read = (id) => JSON.parse(byId(id).textContent);
  const name = view.trace?.name(view.node);
  const isPath = run.kind === "path";
  if (isPath && !networks.has(run.subject))
    networks.set(run.subject, new Network(read(`network-${run.subject}`)));
  const data = read(`data-${wanted}`);
  noise = run.noise;
  const trace = isPath ? new Trace(run, networks.get(run.subject), data) : null;
  Object.assign(view, { run, trace, solution: isPath ? null : data, choice: 0 });
  byId("explore").hidden = byId("answer").hidden = !isPath;
  byId("explore").classList.toggle("bare", !run.traced);
  byId("node-card").hidden = !run.traced;
  for (const each of document.querySelectorAll("[data-run]"))
    each.hidden = each.dataset.run !== String(wanted);
  for (const each of document.querySelectorAll("[data-kind]")) each.hidden = each.dataset.kind !== run.kind;
  // Among many pairs, only this run's are of interest.
  for (const each of overview.partings.length > 6 ? document.querySelectorAll(".parting") : [])
    each.hidden = !each.dataset.runs.split(" ").includes(String(wanted));
  for (const each of document.getElementsByName("run")) each.checked = each.value === String(wanted);
  if (trace) {
    // Runs on one network are compared at the same node.
    view.node = (name != null ? trace.network.named(name) : null) ?? trace.first;
    networkView = viewOf(trace);
  }
}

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
  const node = view.trace.network.find(target.value);
  const command = `explorer report ${view.run.run} --node NAME`;
  target.setCustomValidity(
    node != null || !target.value.trim() ? "" : `No such node in this page. If it was left out: ${command}`,
  );
  if (node == null) return target.reportValidity();
  update({ node });
  networkView.reveal?.(node);
  target.value = "";
}

function suggest({ target }) {
  const option = (value) => html("option", { value });
  setContent(byId("names"), view.trace.network.suggestions(target.value).map(option));
}

function goToParting({ runs, iteration, node }) {
  const run = runs.includes(view.run.run) ? view.run.run : runs[0];
  update({ run });
  update({ k: iteration, ...(node != null && { node: view.trace.network.named(node) }) });
  if (node != null) networkView.reveal?.(view.node);
  byId("story").scrollIntoView();
}

byId("slider").addEventListener("input", ({ target }) => goTo(target.valueAsNumber));
byId("back").addEventListener("click", () => goTo(view.k - 1));
byId("forward").addEventListener("click", () => goTo(view.k + 1));
byId("play").addEventListener("click", () => play(playing == null));
byId("find").addEventListener("change", findNode);
// Firefox does not always take Enter for a change.
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && findNode(event));
for (const event of ["focus", "input"]) byId("find").addEventListener(event, suggest);
byId("choice").addEventListener("change", ({ target }) => update({ choice: Number(target.value) }));
for (const each of document.querySelectorAll("[data-parting]"))
  each.addEventListener("click", () => goToParting(overview.partings[each.dataset.parting]));
addEventListener("resize", () => (view.trace ? showAnswer : showSolution)(view));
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

update({ run: overview.runs[0].run });
