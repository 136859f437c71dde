// @ts-check
// Draws every line chart. Lines are named in place, so that no reader depends on colour.

/** @typedef {{x: number, y: number, words?: string}} Mark A point with words gets a dot that shows them. */
/** @typedef {{id: string, label: string, colour: string, dashed: boolean, chosen: boolean, points: Mark[]}} Series */
/** @typedef {{label: string, unit: string, is_logarithmic: boolean, ticks?: number[]}} Axis */
/** @typedef {{title: string, x: Axis, y: Axis, series: Series[], events: [number, string][], asked?: number, hasLegend?: boolean}} Plot */
/** @typedef {[{name: string, class: string}, [number, number][]]} StoredSeries */

/** @type {Record<string, string[]>} */
const SUFFIXES = { time: [" ns", " µs", " ms", " s"], bytes: [" B", " kB", " MB", " GB"], count: ["", "k", "M", "G"], ratio: ["×", "k×", "M×", "G×"] };

/** A line with more points than this is a curve, whose points get no dots. */
const MOST_DOTS = 20;

/**
 * @param {number} value
 * @param {string} unit
 * @returns {string}
 */
function tickText(value, unit) {
  if (!SUFFIXES[unit]) return `${unit === "excess" ? "+" : ""}${Number((100 * value).toPrecision(3))}%`;
  if (unit === "count" && value >= 1000 && value < 1e5) return value.toLocaleString("en");
  const step = Math.min(3, Math.max(0, Math.floor(Math.log10(value) / 3 + 1e-9)));
  return Number((value / 1000 ** step).toPrecision(3)) + SUFFIXES[unit][step];
}

/**
 * An axis's ticks at round numbers, and how far along it a value is, from 0 to 1.
 * @param {Axis} axis
 * @param {number[]} values
 * @param {number} room The margin at each end of a logarithmic axis, in decades.
 * @param {number} most The most ticks that there is room for.
 * @returns {{ticks: number[], along: (value: number) => number}}
 */
function scale({ is_logarithmic, ticks: given }, values, room, most) {
  if (!is_logarithmic) {
    const high = 1.04 * values.reduce((a, b) => Math.max(a, b), 0.01);
    const power = 10 ** Math.floor(Math.log10(high / most));
    const step = power * ([1, 2, 5].find((times) => high / (times * power) <= most) ?? 10);
    return { ticks: Array.from({ length: Math.floor(high / step) + 1 }, (_, tick) => tick * step), along: (value) => value / high };
  }
  const logs = (given ?? values).filter((value) => value > 0).map(Math.log10);
  const [low, high] = logs.length ? [Math.min(...logs) - room, Math.max(...logs) + room] : [0, 1];
  /** @type {(value: number) => number} */
  const along = (value) => Math.max(0, (Math.log10(value) - low) / (high - low));
  const decades = Array.from({ length: Math.min(30, Math.ceil(high - low) + 2) }, (_, decade) => 10 ** (Math.floor(low) + decade));
  const choices = [[1, 2, 5], [1, 3], [1]].map((multiples) => decades
    .flatMap((decade) => multiples.map((times) => times * decade))
    .filter((tick) => along(tick) > 0 && along(tick) <= 1));
  return { ticks: given ?? choices.find((ticks) => ticks.length <= most) ?? choices[2], along };
}

/**
 * Adds an element to a picture.
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function shape(parent, tag, attributes, text = "") {
  const element = /** @type {SVGElement} */ (document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * Moves heights apart, keeping their order, until labels at them do not overlap.
 * @param {number[]} heights From the top down.
 * @param {number} foot
 * @returns {number[]}
 */
function spreadOut(heights, foot) {
  const levels = [...heights];
  for (let at = 1; at < levels.length; at++) levels[at] = Math.max(levels[at], levels[at - 1] + 15);
  for (let at = levels.length - 1; at >= 0; at--) levels[at] = Math.min(levels[at], (levels[at + 1] ?? foot + 15) - 15);
  return levels;
}

/**
 * Shows a point's value while the pointer or the focus is on it.
 * @param {HTMLElement} tip
 * @param {SVGElement} mark
 * @param {string} words
 * @param {{x: number, y: number, width: number}} place
 * @returns {void}
 */
function explainOnHover(tip, mark, words, { x, y, width }) {
  /** @type {(shown: boolean) => void} */
  const show = (shown) => {
    Object.assign(tip, { hidden: !shown, textContent: words });
    tip.style.left = `${Math.max(0, Math.min(x - tip.offsetWidth / 2, width - tip.offsetWidth))}px`;
    tip.style.top = `${y - tip.offsetHeight - 12}px`;
    mark.parentElement?.classList.toggle("pointed", shown);
  };
  for (const event of ["pointerenter", "focus"]) mark.addEventListener(event, () => show(true));
  for (const event of ["pointerleave", "blur"]) mark.addEventListener(event, () => show(false));
  mark.addEventListener("keydown", ({ key }) => key === "Escape" && show(false));
}

/**
 * Replaces what `frame` holds with a chart as wide as it is.
 * @param {HTMLElement} frame
 * @param {Plot} plot
 * @returns {void}
 */
function drawChart(frame, { title, x: xAxis, y: yAxis, series, events, asked, hasLegend }) {
  const width = frame.clientWidth;
  // Where there is no room to name the lines in place, a legend may name them.
  const isLabelled = !hasLegend || (width > 520 && series.length <= 18);
  const longest = Math.max(0, ...series.map(({ label }) => label.length));
  const right = width - (isLabelled ? Math.min(285, 0.45 * width, 7.6 * longest + 24) : 24);
  const [left, top, foot] = [54, yAxis.label ? 26 : 10, 310];
  const marks = series.flatMap(({ points }) => points);
  const across = scale(xAxis, marks.map(({ x }) => x), 0.09, Math.max(2, Math.floor((right - left) / 70)));
  const up = scale(yAxis, marks.map(({ y }) => y), 0.17, 7);
  /** @type {(value: number) => number} */
  const xOf = (value) => left + (right - left) * across.along(value);
  /** @type {(value: number) => number} */
  const yOf = (value) => foot - (foot - top) * up.along(value);

  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true, role: "tooltip" });
  frame.replaceChildren(tip);
  const svg = shape(frame, "svg", { viewBox: `0 0 ${width} ${foot + 42}`, role: "group", "aria-label": title });
  if (asked) shape(svg, "rect", { class: "asked", x: xOf(asked) - 11, y: top, width: 22, height: foot - top, rx: 4 });
  for (const tick of up.ticks) {
    shape(svg, "line", { class: "grid", x1: left, x2: right, y1: yOf(tick), y2: yOf(tick) });
    shape(svg, "text", { class: "muted", x: left - 6, y: yOf(tick) + 4, "text-anchor": "end" }, tickText(tick, yAxis.unit));
  }
  for (const tick of across.ticks) {
    shape(svg, "text", { class: "muted", x: xOf(tick), y: foot + 18, "text-anchor": "middle" }, tickText(tick, xAxis.unit));
  }
  shape(svg, "text", { class: "muted", x: (left + right) / 2, y: foot + 37, "text-anchor": "middle" }, xAxis.label);
  shape(svg, "text", { class: "muted", x: 0, y: 12 }, yAxis.label);
  // An event is named at the end that the curves are further from, at the first of four heights that has room.
  // If none has, its line gives the name on hover.
  const runsLow = 2 * marks.filter(({ y }) => up.along(y) < 0.25).length > marks.length;
  const freeFrom = [0, 0, 0, 0];
  for (const [x, label] of events) {
    shape(shape(svg, "line", { class: "muted dashed", x1: xOf(x), x2: xOf(x), y1: top, y2: foot }), "title", {}, label);
    const level = freeFrom.findIndex((free) => free <= xOf(x));
    if (level < 0) continue;
    freeFrom[level] = xOf(x) + 7 * label.length + 8;
    const inset = 12 + 14 * level;
    shape(svg, "text", { class: "muted", x: xOf(x) + 4, y: runsLow ? top + inset : foot + 6 - inset }, label);
  }

  const ends = series.flatMap(({ id, label, colour, dashed, chosen, points }) => {
    const group = shape(svg, "g", { "data-line": id, class: chosen ? "chosen" : "", style: `color:${colour}` });
    const drawn = points.map(({ x, y, words }) => ({ words, x: xOf(x), y: yOf(y) }));
    const style = dashed ? "dashed" : drawn.length > MOST_DOTS ? "curve" : "series";
    shape(group, "polyline", { class: style, points: drawn.map(({ x, y }) => `${x},${y}`).join(" ") });
    for (const { words, x, y } of drawn) {
      if (!words) continue;
      const mark = shape(group, "circle", { cx: x, cy: y, r: 4, tabindex: 0, role: "img", "aria-label": words });
      explainOnHover(tip, mark, words, { x, y, width });
    }
    return drawn.slice(-1).map(({ x, y }) => ({ group, label, x, y }));
  });
  ends.sort((a, b) => a.y - b.y);
  spreadOut(isLabelled ? ends.map(({ y }) => y) : [], foot).forEach((level, place) => {
    const { group, label, x, y } = ends[place];
    shape(group, "polyline", { opacity: 0.35, points: `${x + 7},${y} ${right + 7},${y} ${right + 16},${level}` });
    const name = shape(group, "text", { x: right + 19, y: level + 4 }, label);
    name.addEventListener("pointerenter", () => group.classList.add("pointed"));
    name.addEventListener("pointerleave", () => group.classList.remove("pointed"));
  });
}

/**
 * Calls `draw` whenever a frame gets another width, as it does when its topic is opened.
 * @param {HTMLElement} frame
 * @param {() => void} draw
 * @returns {void}
 */
function onResize(frame, draw) {
  let width = frame.clientWidth;
  new ResizeObserver(() => {
    if (width === frame.clientWidth || !frame.clientWidth) return;
    width = frame.clientWidth;
    requestAnimationFrame(draw);
  }).observe(frame);
}

all("[data-chart]").forEach(async (frame) => {
  /** @type {{x: Axis, y: Axis, series: StoredSeries[], events: [number, string][]}} */
  const chart = JSON.parse(await unpack(frame.dataset.chart ?? ""));
  const series = chart.series.map(([{ name, class: shade }, points]) => {
    const dashed = shade.includes("dashed");
    const hasDots = !dashed && points.length <= MOST_DOTS;
    const marks = points.map(([x, y]) => ({ x, y, words: hasDots ? `${name} at ${tickText(x, chart.x.unit)}: ${tickText(y, chart.y.unit)}` : "" }));
    return { id: name, label: name, colour: `var(--${dashed ? "muted" : shade})`, dashed, chosen: false, points: marks };
  });
  const draw = () => drawChart(frame, { ...chart, series, title: frame.previousElementSibling?.textContent ?? "" });
  if (frame.clientWidth) draw();
  onResize(frame, draw);
});
