// The charts of whole runs, as charts.py describes them, with a cursor at the current iteration.
"use strict";

function drawChart(chart) {
  const traces = chart.series.map((series) => ({
    name: forPlotly(series.name),
    x: series.x.length ? series.x : [null], // an empty trace would have no key in the legend
    y: series.y.length ? series.y : [null],
    mode: [series.line !== "none" && "lines", series.symbol && "markers"].filter(Boolean).join("+"),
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
    showlegend: series.in_legend,
    legendgroup: series.in_legend && series.x.length ? undefined : (series.run ?? undefined),
    hoverinfo: "text",
    text: series.x.map((x, place) =>
      [series.name, `${chart.x} ${number(x, 4)}`, `${chart.y} ${number(series.y[place])}`]
        .map(forPlotly)
        .join("<br>"),
    ),
  }));
  const last = most(chart.series.flatMap((series) => series.x));
  const ticks = chart.x === "iteration" && last < 8 ? { dtick: 1, range: [-0.3, last + 0.3] } : {};
  const keys = chart.series.filter((series) => series.in_legend).length;
  const element = byId(`chart-${chart.name}`);
  plot(element, traces, {
    height:
      (["objective", "tradeoff", "pricing"].includes(chart.name) ? 380 : 260) +
      (keys > 3 ? 14 * Math.min(keys, 14) : 0),
    xaxis: {
      title: { text: forPlotly(chart.x), standoff: 4 },
      rangemode: chart.x === "seconds" ? "tozero" : "normal",
      ...ticks,
    },
    yaxis: { title: { text: forPlotly(chart.y) }, range: chart.y_range ?? undefined },
  });
  element.on("plotly_click", ({ points: [point] }) => {
    const { run, iterations } = chart.series[point.curveNumber];
    if (run != null) update({ run, k: iterations[point.pointNumber] });
  });
}

const DASHES = { solid: "solid", dash: "6px,3px", dot: "2px,3px", none: "solid" };

function moveCursor(chart, { run, k }) {
  const own = chart.series.find((series) => series.run === run.run && series.iterations.includes(k));
  const x = own?.x[own.iterations.indexOf(k)];
  const cursor = {
    type: "line",
    x0: x,
    x1: x,
    yref: "paper",
    y0: 0,
    y1: 1,
    layer: "below",
    line: { color: "#e3b7d4", width: 3 },
  };
  Plotly.relayout(byId(`chart-${chart.name}`), { shapes: own ? [cursor] : [] });
}
