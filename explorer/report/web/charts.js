// The charts that charts.py describes, drawn by Plotly.
"use strict";

const DASHES = { solid: "solid", dash: "6px,3px", dot: "2px,3px", none: "solid" };

/** It is drawn the first time. After that only its `marks` change: the shapes and annotations of its layout. */
function showChart(chart, element, marks) {
  if (element.data) return Plotly.relayout(element, marks);
  const shaped = { curves: curvesLayout, map: mapLayout, rows: rowsLayout, tree: treeLayout }[chart.shape](
    chart,
  );
  const traces = chart.series.map((series) => ({
    name: forPlotly(series.name),
    showlegend: series.in_legend,
    legendgroup: series.in_legend && series.x.length ? undefined : (series.run ?? undefined),
    hoverinfo: series.name === "branch" ? "skip" : "text",
    hovertext: series.x.map((x, place) => {
      const figures = [series.name, `${chart.x} ${number(x, 4)}`, `${chart.y} ${number(series.y[place])}`];
      return (series.hints[place]?.split("\n") ?? figures).map(forPlotly).join("<br>");
    }),
    text: chart.rows.length > 70 ? [] : series.captions.map(forPlotly), // no room, and slow to measure
    ...(series.ends.length ? barsTrace(series) : curveTrace(series, chart)),
  }));
  const values = chart.y_range ?? chart.series.flatMap((series) => series.y).filter((y) => y != null);
  const left = chart.rows.length
    ? 34 + 6 * most(chart.rows.map((row) => row.length))
    : axisRoom(padded(values, 0.05));
  const bottom = legendRoom(traces, element.clientWidth - left);
  const layout = {
    ...shaped,
    ...marks,
    height: shaped.height + bottom,
    margin: { l: left, b: bottom },
    xaxis: { title: { text: forPlotly(chart.x), standoff: 4 }, ...shaped.xaxis },
    yaxis: { title: { text: forPlotly(chart.y) }, range: chart.y_range ?? undefined, ...shaped.yaxis },
  };
  plot(element, traces, layout, (point) => {
    const { run, iterations, schedules } = chart.series[point.curveNumber];
    const choice = schedules[point.pointNumber];
    // A page may have the points of a long front, and not all their paths.
    if (choice != null && (view.solution || view.trace.answers[choice])) update({ choice });
    else if (run != null) update({ run, k: iterations[point.pointNumber] });
  });
}

function curveTrace(series, chart) {
  const modes = [
    series.line !== "none" && "lines",
    series.symbol && "markers",
    series.captions.length && "text",
  ];
  return {
    x: series.x.length ? series.x : [null], // an empty trace would have no key in the legend
    y: series.y.length ? series.y : [null],
    mode: modes.filter(Boolean).join("+"),
    textposition: chart.shape === "map" ? "top right" : "top center",
    textfont: { size: chart.shape === "map" ? 9 : 11, color: SOFT },
    cliponaxis: !series.captions.length,
    line: {
      color: series.colour,
      width: 2 * series.weight,
      shape: series.steps ? "hv" : "linear",
      dash: DASHES[series.line],
    },
    marker: {
      color: series.colour,
      symbol: series.symbol ?? "circle",
      size: (series.line === "none" ? 12 : 7) * Math.sqrt(series.weight),
    },
  };
}

function barsTrace({ x, y, ends, colour, weight }) {
  return {
    type: "bar",
    orientation: "h",
    base: x,
    x: ends.map((end, place) => end - x[place]),
    y,
    width: 0.8 * weight,
    marker: { color: colour, line: { color: "#fff", width: 0.7 } },
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    textfont: { size: 10, color: "#fff" },
  };
}

function curvesLayout(chart) {
  const last = most(chart.series.flatMap((series) => series.x));
  const few = (chart.x === "iteration" || chart.name === "duals") && last < 8;
  return {
    height: chart.height,
    xaxis: { rangemode: chart.x === "seconds" ? "tozero" : "normal", ...(few && { dtick: 1 }) },
  };
}

const mapLayout = () => ({
  height: 490,
  xaxis: { showgrid: false, title: null },
  yaxis: { showgrid: false, title: null, scaleanchor: "x" },
});

function rowsLayout({ rows, x, x_ticks: ticks }) {
  const every = Math.ceil(rows.length / 80);
  const named = rows.map((_, row) => row).filter((row) => row % every === 0);
  return {
    height: 20 + Math.min(1200, rows.length * Math.max(17, Math.min(45, 430 / rows.length))),
    barmode: "overlay",
    uniformtext: { minsize: 7, mode: "hide" },
    xaxis: {
      ...(x.startsWith("tasks") && { tickformat: "d", tick0: 1, dtick: 1 }),
      ...(ticks.length && { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, name]) => name) }),
    },
    yaxis: {
      showgrid: false,
      range: [rows.length - 0.5, -0.5],
      tickvals: named,
      ticktext: named.map((row) => rows[row]),
      tickfont: { size: 10 },
    },
  };
}

function treeLayout({ series }) {
  const depth = most(series.flatMap(({ y }) => y));
  return {
    height: 260,
    xaxis: { visible: false },
    yaxis: { range: [depth + 0.5, -0.7], dtick: Math.ceil((depth + 1) / 8), showgrid: false },
  };
}

/** For a chart of whole runs: lines at the current iteration, and where two runs part. */
function cursorOf(chart, { run, k }) {
  const own = chart.series.find((series) => series.run === run.run && series.iterations.includes(k));
  const x = own?.x[own.iterations.indexOf(k)];
  const upright = { type: "line", yref: "paper", y0: 0, y1: 1, layer: "below" };
  const shapes = own ? [{ ...upright, x0: x, x1: x, line: { color: "#e3b7d4", width: 3 } }] : [];
  const parting = overview.partings.find((each) => each.runs.includes(run.run) && each.iteration != null);
  const annotations = [];
  if (parting && chart.x === "iteration" && chart.series.some((series) => series.run === run.run)) {
    const at = parting.iteration;
    shapes.push({ ...upright, x0: at, x1: at, line: { color: SOFT, width: 1, dash: "dot" } });
    annotations.push({
      text: overview.partings.length > 1 ? `runs ${parting.runs.join(" and ")} part` : "they part",
      x: at,
      xanchor: "left",
      yref: "paper",
      y: 1,
      showarrow: false,
      font: { color: SOFT },
    });
  }
  return { shapes, annotations };
}
