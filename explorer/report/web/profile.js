// A path against its windows and limits: a small chart for each resource, as model/profiles.py describes it.
"use strict";

const PROFILE = { top: 8, bottom: 20, right: 10, gauge: 44 };

/** `names` are the path's nodes. `choose`, if given, takes the step that was clicked. */
function showProfiles(element, profiles, names, choose) {
  const room = Math.max(260, element.clientWidth + 14);
  const fitting = Math.max(1, Math.floor(room / (names.length > 12 ? 400 : 250)));
  const columns = Math.ceil(profiles.length / Math.ceil(profiles.length / fitting));
  const size = { width: Math.floor(room / columns) - 15, height: profiles.length > columns ? 126 : 160 };
  const figure = (profile) =>
    html(
      "figure",
      { style: `width: ${size.width}px` },
      html(
        "figcaption",
        {},
        html("b", {}, profile.resource),
        " ",
        (leastSlack(profile) < Infinity || (profile.minimum ?? profile.max_duration) != null) &&
          badge(profile),
        " ",
        html("span", { class: "caption" }, inWords(profile, names)),
      ),
      drawProfile(profile, names, size, choose),
    );
  const some = (test) => profiles.some((profile) => profile.values.some((_, step) => test(profile, step)));
  const legend = html(
    "p",
    { class: "legend" },
    legendKey("line best", "the path's value"),
    some(hasWindows) && legendKey("window", "window"),
    some((p) => limitOf(p) != null || p.minimum != null) && legendKey("line limit", "limit"),
    some((p, step) => p.slack[step] === 0) && legendKey("dot", "binding: no slack", "background: var(--b)"),
    some((p) => p.state === "nearly binding") &&
      legendKey("dot", "nearly binding: less slack than any arc of the path uses", "background: var(--new)"),
    some((p) => p.caused && p.state === "has slack") &&
      html("span", {}, "caused splits: it ruled out cheaper extensions during the search"),
    some((p, step) => p.arrivals[step] < p.values[step]) && legendKey("line wait", "waiting"),
  );
  setContent(element, profiles.map(figure), profiles.length > 0 && legend);
}

/** The upper bound, if it is the same at every node after the source. */
const limitOf = ({ upper }) => (upper.slice(1).every((each) => each === upper.at(-1)) ? upper.at(-1) : null);
const hasWindows = ({ lower, upper, gaps }) =>
  gaps.length > 0 ||
  lower.some((each) => each > lower[0]) ||
  upper.slice(1).some((each) => each !== upper.at(-1));
const leastSlack = ({ slack }) => least(slack.filter((each) => each != null));

function badge({ state, caused }) {
  const text = state === "has slack" && caused ? "caused splits" : state;
  return html("span", { class: `badge ${text.replace(" ", "-")}` }, text);
}

function inWords(profile, names) {
  const { values, arrivals, slack, total, minimum } = profile;
  const [limit, room] = [limitOf(profile), leastSlack(profile)];
  const tightest = names.filter((_, step) => slack[step] === room);
  const at =
    tightest.length > 3
      ? plural(tightest.length, "node")
      : tightest.map((n) => clip(String(n), 20)).join(", ");
  const waits = values.filter((value, step) => arrivals[step] < value).length;
  const parts = [];
  if (limit != null) parts.push(`${number(most(values), 18)} of ${number(limit, 18)}`);
  else parts.push(`ends at ${number(values.at(-1), 18)}`);
  if (limit == null && room < Infinity)
    parts.push(`${room ? `least slack ${number(room)}` : "no slack"} at ${at}`);
  if (minimum != null) parts.push(`uses ${number(total)}, and must use ${number(minimum)}`);
  if (profile.max_duration != null) {
    const duration = `${number(values.at(-1) - values[0])} of ${number(profile.max_duration)}`;
    parts.push(`leaves at ${number(values[0], 18)}, for a duration of ${duration}`);
  }
  if (waits) parts.push(`waits at ${plural(waits, "node")}`);
  return parts.join("; ");
}

function drawProfile(profile, names, { width, height }, choose) {
  const { values, arrivals, lower, upper, slack, minimum } = profile;
  const [limit, room] = [limitOf(profile), leastSlack(profile)];
  const goal = minimum == null ? null : values.at(-1) - profile.total + minimum;
  const bounds = [...lower, ...upper, goal].filter((each) => each != null);
  const [low, high] = padded([...values, ...arrivals, ...nearEnds(bounds, values)], 0.05);
  const marks = ticks(low, high, 4);
  const left = 10 + 6.6 * most([hasWindows(profile) ? 6 : 2, ...marks.map((mark) => number(mark).length)]);
  const { top, bottom, right } = PROFILE;
  const pitch = (width - left - right) / names.length;
  const x = (step) => left + (step + 0.5) * pitch;
  const y = (value) =>
    top + ((height - top - bottom) * (high - Math.max(low, Math.min(high, value)))) / (high - low);
  const line = (kind, x1, from, x2, to) => svg("line", { class: kind, x1, x2, y1: y(from), y2: y(to) });
  const bar = Math.min(14, Math.max(1, pitch * 0.6));

  const windowsAt = (step) => {
    const gaps = profile.gaps.filter(([at]) => at === step);
    return between(lower[step], upper[step], gaps);
  };
  const windows = values.map((_, step) =>
    windowsAt(step).map(([opens, closes]) => {
      const [from, to] = [y(closes ?? high), y(opens ?? low)];
      const height = Math.max(1, to - from);
      return svg("rect", { class: "window", x: x(step) - bar / 2, y: from, width: bar, height });
    }),
  );
  // Windows that are slivers on this scale are drawn again below, each stretched to one height.
  const widths = values.map((_, step) => (upper[step] ?? Infinity) - (lower[step] ?? -Infinity));
  const slim =
    widths.filter((each) => each < (high - low) / 10).length > values.length / 2 && hasWindows(profile);
  const extra = slim ? PROFILE.gauge : 0;
  const gauge = (step) => {
    if (!slim || !step || widths[step] === Infinity) return null;
    const [from, span] = [height - bottom + 10, extra - 14];
    return [
      svg("rect", { class: "window", x: x(step) - bar / 2, y: from, width: bar, height: span }),
      svg("circle", {
        cx: x(step),
        cy: from + (span * slack[step]) / (widths[step] || 1),
        r: Math.min(3, pitch / 2),
      }),
    ];
  };
  const hint = (step) => {
    const waited = arrivals[step] < values[step] ? `, after waiting from ${number(arrivals[step], 18)}` : "";
    const open = windowsAt(step).map((each) => range(...each));
    return `${names[step]}: ${number(values[step], 18)}${waited}; the window is ${open.join(" or ")}`;
  };
  const stops = values.map((value, step) => {
    const tight = slack[step] === room && profile.state === (room ? "nearly binding" : "binding");
    if (!tight && pitch < 3) return null; // too narrow to point at
    const kind = !tight ? "" : room === 0 ? "binding" : "nearly-binding";
    return svg(
      "g",
      { class: `stop ${kind}`, ...(choose && { click: () => choose(step) }) },
      svg("title", {}, hint(step)),
      svg("rect", {
        x: x(step) - pitch / 2,
        y: top,
        width: pitch,
        height: height + extra - top,
        class: "target",
      }),
      gauge(step),
      arrivals[step] < value && line("wait", x(step), arrivals[step], x(step), value),
      (tight || pitch > 6) && svg("circle", { cx: x(step), cy: y(value), r: tight ? 4.5 : 2.4 }),
    );
  });
  const letters = Math.min(12, most(names.map((name) => String(name).length)));
  const every = Math.ceil((7 * letters + 10) / pitch);
  const last = names.length - 1;
  const isNamed = (step) => step === last || (step % every === 0 && last - step >= every);
  const name = (text, step) => {
    const half = 3.6 * Math.min(letters, String(text).length);
    return svg(
      "text",
      { x: Math.min(width - half, x(step)), y: height + extra - 5 },
      clip(String(text), letters),
    );
  };
  const course = values.map(
    (value, step) => (step ? `L${x(step)} ${y(arrivals[step])}M` : "M") + `${x(step)} ${y(value)}`,
  );
  return svg(
    "svg",
    { width, height: height + extra, role: "img", "aria-label": `${profile.resource} along the path` },
    marks.map((mark) => [
      line("rule", left, mark, width - right, mark),
      svg("text", { class: "tick", x: left - 5, y: y(mark) + 4 }, number(mark)),
    ]),
    hasWindows(profile) && windows,
    slim &&
      ["closes", "opens"].map((end, row) =>
        svg("text", { class: "tick", x: left - 5, y: height - bottom + 17 + row * (extra - 20) }, end),
      ),
    limit != null && limit <= high && line("limit", left, limit, width - right, limit),
    goal != null && goal >= low && line("limit", x(last) - Math.max(12, pitch), goal, width - right, goal),
    svg("path", { class: "course", d: course.join("") }),
    stops,
    names.map((text, step) => isNamed(step) && name(text, step)),
  );
}
