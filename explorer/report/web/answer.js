// What a run answered: a path, several paths, or the schedules of column generation.
"use strict";

/** The path that the views draw: the one chosen in the answer, or before the run has found that, the best so far. */
function shownPath({ trace, k, choice }) {
  return (k >= trace.opening && trace.answers[choice]) || trace.bestPath(k);
}

function shownPathName({ trace, k, choice }) {
  if (k < trace.opening) return "best path so far";
  return choice ? `path ${choice + 1} of ${trace.answers.length}` : "best path";
}

function showFront({ front, run }, choice) {
  const [{ x, y, schedules }] = front.series;
  const at = schedules.indexOf(choice);
  const ring = { type: "circle", xsizemode: "pixel", ysizemode: "pixel", x0: -11, x1: 11, y0: -11, y1: 11 };
  const shapes = [{ ...ring, xanchor: x[at], yanchor: y[at], line: { color: "#b5368a", width: 2 } }];
  showChart(front, byId(`chart-front-${run}`), { shapes });
}

function showAnswer({ trace, choice }) {
  const path = trace.answers[choice];
  byId("answer").hidden = !path;
  if (!path) return;
  if (trace.front) showFront(trace, choice);
  const several = trace.answers.length > 1;
  const option = ({ cost, profiles }, rank) => {
    const ends = profiles.slice(0, 3).map((each) => `, ${each.resource} ${number(each.values.at(-1))}`);
    return html("option", { value: rank }, `${rank + 1}: cost ${number(cost)}${ends.join("")}`);
  };
  byId("choice-label").hidden = !several;
  setContent(byId("choice"), trace.answers.map(option)).value = choice;
  const which = several ? `Path ${choice + 1} of ${trace.answers.length}` : "The path";
  byId("answer-title").textContent =
    `${which}: cost ${number(path.cost)}, ${plural(path.arcs.length, "arc")}`;
  const go = (node) => (update({ node }), networkView.reveal?.(node));
  const names = path.nodes.map((node) => trace.name(node));
  setContent(
    byId("answer-steps"),
    steps(path.nodes.map((node, step) => button(names[step], () => go(node)))),
  );
  const splits = trace.splitsBy([...trace.cells.values()], 0);
  const profiles = path.profiles.map((profile, r) => ({ ...profile, caused: splits[r] > 0 }));
  showProfiles(byId("answer-profiles"), profiles, names, (step) => go(path.nodes[step]));
  showCharges(byId("answer-charges"), "charges", path.charges, names);
}

/** What each charge added to a path whose nodes have these names. */
function showCharges(element, id, charges = [], names) {
  const row = ({ step, kind, formula, amount }) => [
    kind === "arc" ? `${names[step - 1]} → ${names[step]}` : String(names[step]),
    formula,
    number(amount),
  ];
  const title = `Charges, ${number(charges.reduce((sum, each) => sum + each.amount, 0))} in all`;
  setContent(element, charges.length > 0 && table(id, title, ["on", "formula", "amount"], charges, row));
}

/** The section of a column generation run. Its tables come with the page. */
function showSolution({ run, solution, choice }) {
  const section = byId(`solution-${run.run}`);
  for (const chart of solution.charts) {
    const element = byId(`chart-${chart.name}-${run.run}`);
    const marked = chart.series.some((series) => series.schedules.length);
    if (marked || !element.data) showChart(chart, element, marked ? markOf(chart, choice) : {});
  }
  for (const row of section.querySelectorAll("[data-schedule]")) {
    row.classList.toggle("chosen", Number(row.dataset.schedule) === choice);
    row.onclick = () => update({ choice: Number(row.dataset.schedule) });
  }
  const schedule = solution.schedules[choice];
  const box = section.querySelector(".chosen-schedule");
  if (!box) return;
  box.hidden = !schedule.profiles.length;
  box.querySelector("h2").textContent = `Schedule ${choice + 1} against its windows and limits`;
  showProfiles(box.querySelector(".profiles"), schedule.profiles, schedule.names);
  showCharges(box.querySelector(".charges"), `charges-${run.run}`, schedule.charges, schedule.names);
}

/** A band along its row, or a glow under its route. */
function markOf(chart, choice) {
  const glow = "#e3b7d4";
  const row = { type: "rect", xref: "paper", x0: 0, x1: 1, y0: choice - 0.5, y1: choice + 0.5 };
  const route = chart.series
    .filter((series) => series.schedules[0] === choice && series.x.length > 1)
    .map(({ x, y }) => ({ type: "path", path: `M${x.map((each, at) => `${each},${y[at]}`).join("L")}` }));
  const shapes =
    chart.shape === "rows"
      ? [{ ...row, fillcolor: "#f3dcec", line: { width: 0 } }]
      : route.map((shape) => ({ ...shape, line: { color: glow, width: 8 } }));
  return { shapes: shapes.map((shape) => ({ ...shape, layer: "below" })) };
}
