// @ts-check
// Draws the main chart. Its figures and their texts come ready from the page's data.

/** @typedef {{name: string, value: number, text: string, note: string}} Point */
/** @typedef {{id: string, label: string, colour: string, dashed: boolean, chosen: boolean, points: (Point | null)[]}} Series */
/** @typedef {{title: string, unit: string, sizes: number[], nodes: number, series: Series[]}} Plot */

/** @type {Record<string, string[]>} */
const SUFFIXES = { time: [" ns", " µs", " ms", " s"], bytes: [" B", " kB", " MB", " GB"], count: ["", "k", "M", "G"] };

/**
 * @param {number} value
 * @param {string} unit
 * @returns {string}
 */
function tickText(value, unit) {
  if (unit === "fraction") return `+${Number((100 * value).toPrecision(3))}%`;
  const step = Math.min(3, Math.max(0, Math.floor(Math.log10(value) / 3 + 1e-9)));
  return Number((value / 1000 ** step).toPrecision(3)) + SUFFIXES[unit][step];
}

/**
 * The upright axis: its ticks, and how far up a value is, from 0 to 1. It is logarithmic except for fractions.
 * @param {number[]} values
 * @param {string} unit
 * @returns {{ticks: number[], along: (value: number) => number}}
 */
function axis(values, unit) {
  if (unit === "fraction") {
    const high = 1.05 * Math.max(0.01, ...values);
    const power = 10 ** Math.floor(Math.log10(high / 6));
    const step = power * ([1, 2, 5].find((times) => high / (times * power) <= 6) ?? 10);
    return { ticks: Array.from({ length: Math.floor(high / step) + 1 }, (_, at) => at * step), along: (value) => value / high };
  }
  const logs = values.filter((value) => value > 0).map(Math.log10);
  const [low, high] = logs.length ? [Math.min(...logs) - 0.17, Math.max(...logs) + 0.17] : [0, 1];
  const multiples = high - low > 4 ? [1] : high - low > 2.4 ? [1, 3] : [1, 2, 5];
  const decades = Array.from({ length: Math.min(30, Math.ceil(high - low) + 2) }, (_, at) => 10 ** (Math.floor(low) + at));
  /** @type {(value: number) => number} */
  const along = (value) => Math.max(0, (Math.log10(value) - low) / (high - low));
  const ticks = decades.flatMap((decade) => multiples.map((times) => times * decade));
  return { ticks: ticks.filter((tick) => along(tick) > 0 && along(tick) <= 1), along };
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
function drawChart(frame, { title, unit, sizes, nodes, series }) {
  const width = frame.clientWidth;
  // Where there is no room to name the lines in place, the legend names them.
  const isLabelled = width > 520 && series.length <= 18;
  const longest = Math.max(0, ...series.map(({ label }) => label.length));
  const [left, right, top, foot] = [54, width - (isLabelled ? Math.min(285, 7.6 * longest + 24) : 24), 10, 310];
  const { ticks, along } = axis(series.flatMap(({ points }) => points.flatMap((point) => (point ? [point.value] : []))), unit);
  const span = Math.log(sizes[sizes.length - 1] / sizes[0]);
  /** @type {(size: number) => number} */
  const xOf = (size) => left + 12 + (right - left - 12) * (span ? Math.log(size / sizes[0]) / span : 0.5);
  /** @type {(value: number) => number} */
  const yOf = (value) => foot - (foot - top) * along(value);

  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true, role: "tooltip" });
  frame.replaceChildren(tip);
  const svg = shape(frame, "svg", { viewBox: `0 0 ${width} ${foot + 42}`, role: "group", "aria-label": title });
  shape(svg, "rect", { class: "asked", x: xOf(nodes) - 11, y: top, width: 22, height: foot - top, rx: 4 });
  for (const tick of ticks) {
    shape(svg, "line", { class: "grid", x1: left, x2: right, y1: yOf(tick), y2: yOf(tick) });
    shape(svg, "text", { class: "muted", x: left - 6, y: yOf(tick) + 4, "text-anchor": "end" }, tickText(tick, unit));
  }
  for (const size of sizes) {
    shape(svg, "text", { class: "muted", x: xOf(size), y: foot + 18, "text-anchor": "middle" }, size.toLocaleString("en"));
  }
  shape(svg, "text", { class: "muted", x: (left + right) / 2, y: foot + 37, "text-anchor": "middle" }, "nodes");

  const ends = series.flatMap(({ id, label, colour, dashed, chosen, points }) => {
    const group = shape(svg, "g", { "data-line": id, class: chosen ? "chosen" : "", style: `color:${colour}` });
    const drawn = points.flatMap((point, at) => (point ? [{ point, size: sizes[at], x: xOf(sizes[at]), y: yOf(point.value) }] : []));
    shape(group, "polyline", { class: dashed ? "dashed" : "series", points: drawn.map(({ x, y }) => `${x},${y}`).join(" ") });
    for (const { point, size, x, y } of drawn) {
      const words = `${point.name} at ${size.toLocaleString("en")} nodes: ${point.text}${point.note && ` (${point.note})`}`;
      const mark = shape(group, "circle", { cx: x, cy: y, r: 4, tabindex: 0, role: "img", "aria-label": words });
      explainOnHover(tip, mark, words, { x, y, width });
    }
    return drawn.slice(-1).map(({ x, y }) => ({ group, label, x, y }));
  });
  ends.sort((a, b) => a.y - b.y);
  spreadOut(isLabelled ? ends.map(({ y }) => y) : [], foot).forEach((level, at) => {
    const { group, label, x, y } = ends[at];
    shape(group, "polyline", { opacity: 0.35, points: `${x + 7},${y} ${right + 7},${y} ${right + 16},${level}` });
    shape(group, "text", { x: right + 19, y: level + 4 }, label);
  });
}
