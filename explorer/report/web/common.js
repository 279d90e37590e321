// What every view uses. Users' names reach the page only as text nodes, or through forPlotly.
"use strict";

const INK = "#1c2530";
const SOFT = "#5b6673";
const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  return setContent(element, children);
}

/** Children may be strings, elements or lists of them; null and false are skipped. */
function setContent(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");

/** Plotly reads a subset of HTML in its text, and $...$ and %{...} too. */
const forPlotly = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Of the run that is shown: a cost nearer to 0 than this is rounding. No resource is so small. */
let noise = 0;
const FORMATS = new Map();
function number(value, digits = 12) {
  if (value == null) return "–";
  if (Math.abs(value) < noise) return "0";
  if (value !== 0 && Math.abs(value) < 1e-6) return value.toExponential(0);
  if (Math.abs(value) >= 10 ** (digits - 1))
    digits = Math.min(21, Math.floor(Math.log10(Math.abs(value))) + 1);
  if (!FORMATS.has(digits))
    FORMATS.set(digits, new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
  return FORMATS.get(digits).format(value + 0);
}

const range = (lower, upper) =>
  `${lower == null ? "-∞" : number(lower, 18)} to ${upper == null ? "∞" : number(upper, 18)}`;
const plural = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
const clip = (text, most) => (text.length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

function padded(numbers, share) {
  if (!numbers.length) return [0, 1];
  const [low, high] = [least(numbers), most(numbers)];
  const margin = (high - low) * share || 1;
  return [low - margin, high + margin];
}

/** The windows that these gaps leave. Each gap ends in a closing and the next opening. */
function between(lower, upper, gaps) {
  const opens = [lower, ...gaps.map((gap) => gap.at(-1))];
  return [...gaps.map((gap) => gap.at(-2)), upper].map((closes, k) => [opens[k], closes]);
}

/** The ends of windows, but not one so far off that the values would shrink to a dot. */
function nearEnds(limits, values) {
  const [low, high] = [least(values), most(values)];
  return limits.filter((end) => end != null && (!(high > low) || Math.abs(end - low) <= 12 * (high - low)));
}

/** Round numbers between low and high, about `count` of them. */
function ticks(low, high, count) {
  if (!(high > low)) return [];
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough * 0.8);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
}

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) (groups.get(key(item)) ?? groups.set(key(item), []).get(key(item))).push(item);
  return groups;
}

/** A table as the Python side writes it, as one object per row. */
function objects(table) {
  return (table?.rows ?? []).map((row) => {
    const object = {};
    table.columns.forEach((column, place) => (object[column] = row[place]));
    return object;
  });
}

/** Room for the numbers of an axis that has these values, and for its title. */
const axisRoom = (values) =>
  44 + 7 * most([2, ...ticks(least(values), most(values), 8).map((t) => number(t).length)]);

/** Room under a chart for its axis and its legend. Keys that do not fit in one row go in equal columns. */
function legendRoom(traces, width) {
  const keys = traces.filter((each) => each.showlegend !== false).map((each) => 46 + 6.8 * each.name.length);
  const columns = Math.max(1, Math.floor((width - 12) / most(keys)));
  const oneRow = keys.reduce((sum, key) => sum + key, 12) <= width;
  return 46 + 20 * (oneRow ? Math.min(1, keys.length) : Math.min(9, Math.ceil(keys.length / columns)));
}

/** The caller sets the margins. If Plotly finds them, it draws each chart two or three times. */
function plot(element, traces, layout, click) {
  element.style.height = `${layout.height}px`;
  if (!window.Plotly) return; // it loads last, so that the answer need not wait for it
  const axis = { gridcolor: "#edf0f3", zeroline: false, exponentformat: "none", separatethousands: true };
  const whole = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", font: { color: INK }, align: "left" },
    showlegend: true,
    legend: {
      orientation: "h",
      x: 0,
      y: -42 / (layout.height - layout.margin.b - 10),
      yanchor: "top",
      tracegroupgap: 0,
    },
    ...layout,
    margin: { r: 12, t: 10, autoexpand: false, ...layout.margin },
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons: buttons, typesetMath: false };
  Plotly.react(element, traces, whole, config);
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points: [point] }) => click(point));
}
