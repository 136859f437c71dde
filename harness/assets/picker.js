// @ts-check
// Shows the answer, the chart and the tables for the question in the address. `picker/states.rs` worked each one out.

/** @typedef {{name: string, value: number, text: string, note: string}} Point */
/** @typedef {{id: string, label: string, class: string, is_featured: boolean, limit: string | null, points: Record<string, (Point | null)[]>}} Line */
/**
 * @typedef {{clusters: string[], wishes: string[], parts: Record<string, {texts: string[], states: number[][]}>, variants: string[],
 *   sizes: number[], units: Record<string, string>, lines: Line[]}} Data
 */
/** @typedef {{nodes: string, peak: string, growth: string, needs: string, priority: string, system: string}} Question */
/** @typedef {(name: string) => string[]} View */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(name: string) => HTMLInputElement[]} */
const inputs = (name) => Array.from(document.querySelectorAll(`input[name=${name}]`));

/** @type {(name: string) => string} */
const ticked = (name) => inputs(name).filter((input) => input.checked).map((input) => input.value).join(",");

const systemMenu = /** @type {HTMLSelectElement} */ (byId("system"));
const lineMenu = /** @type {HTMLSelectElement} */ (byId("add"));

/** @returns {Question} */
function formQuestion() {
  return { nodes: ticked("nodes"), peak: ticked("peak"), growth: ticked("growth"), needs: ticked("needs"), priority: ticked("priority"), system: systemMenu.value };
}

/**
 * Sets every control from the state. A value that is missing, or that this page does not offer, leaves the default.
 * @param {URLSearchParams} state
 * @returns {void}
 */
function setControls(state) {
  for (const name of ["nodes", "peak", "growth", "priority", "chart", "language"]) {
    const choices = inputs(name);
    const chosen = choices.find(({ value }) => value === state.get(name)) ?? choices.find((input) => input.defaultChecked);
    if (chosen) chosen.checked = true;
  }
  for (const box of inputs("needs")) box.checked = state.get("needs")?.split(",").includes(box.value) ?? box.defaultChecked;
  const systems = Array.from(systemMenu.options);
  const system = systems.find(({ value }) => value === state.get("system")) ?? systems.find((option) => option.defaultSelected);
  systemMenu.value = system?.value ?? "";
  for (const fieldset of all("fieldset.free")) fieldset.toggleAttribute("disabled", systemMenu.value !== "");
}

/**
 * @param {Data} data
 * @param {Question} question
 * @returns {View}
 */
function viewOf(data, { nodes, peak, growth, priority, system }) {
  const bits = inputs("needs").reduce((sum, box, bit) => sum + (Number(box.checked) << bit), 0);
  const state = data.clusters.indexOf(`${nodes}/${peak}/${growth}`) * data.wishes.length + data.wishes.indexOf(system || `${bits}/${priority}`);
  return (name) => data.parts[name].states[state].map((text) => data.parts[name].texts[text]);
}

/**
 * @param {View} view
 * @returns {void}
 */
function showAnswer(view) {
  for (const element of all("[data-part]")) {
    const texts = view(element.dataset.part ?? "");
    // A screen reader says what is replaced, so what has not changed is left alone.
    if (texts.join("") === element.textContent) continue;
    element.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement(element.dataset.tag ?? "span"), { textContent })));
  }
}

/**
 * @param {Data} data
 * @param {View} view
 * @param {string} nodes
 * @returns {void}
 */
function showTables(data, view, nodes) {
  const [fits, others, objections, main, [scheme], [tested]] = ["fits", "others", "objections", "main", "scheme", "tested"].map(view);
  const rows = [...fits, ...others];
  const verdicts = [...fits.map((name) => (name === scheme ? "yes, recommended" : "yes")), ...objections];
  for (const table of all("[data-size]")) table.hidden = table.dataset.size !== nodes;
  for (const row of all("[data-size] tbody tr")) {
    const name = row.dataset.scheme ?? "";
    row.hidden = data.variants.includes(name) && !rows.includes(name);
    row.classList.toggle("chosen", name === scheme);
  }
  for (const row of all("#comparison tbody tr")) {
    const rank = rows.indexOf(row.dataset.scheme ?? "");
    row.dataset.rank = String(rank);
    row.children[1].textContent = verdicts[rank] ?? "";
    row.classList.toggle("minor", !main.includes(rows[rank]));
  }
  for (const row of all("#correctness tbody tr")) row.classList.toggle("chosen", row.dataset.scheme === tested);
}

/**
 * The colour of a line that has none of its own: the style sheet's four spare shades, and then hues far apart.
 * @param {number} place
 * @returns {string}
 */
const spareColour = (place) => (place < 4 ? `var(--c${6 + place})` : `oklch(var(--lightness) 0.13 ${(137.5 * place) % 360})`);

/**
 * @param {Data} data
 * @param {View} view
 * @param {Question} question
 * @param {string[]} added
 * @returns {void}
 */
function showChart(data, view, { nodes, peak, growth }, added) {
  const lines = data.lines.filter(({ limit }) => !limit || limit === `${peak}/${growth}`);
  const [[chosen], metric] = [view("line"), ticked("chart")];
  const drawn = lines.filter((line) => line.id === chosen || line.is_featured);
  const extra = [...new Set(added)].flatMap((id) => lines.filter((line) => line.id === id && !drawn.includes(line)));
  let spare = 0;
  /** @type {(line: Line) => Series} */
  const toSeries = ({ id, label, class: shade, points }) => {
    const dashed = shade.includes("dashed");
    const colour = dashed ? "var(--muted)" : shade ? `var(--${shade})` : id === chosen ? "var(--c0)" : spareColour(spare++);
    const marks = data.sizes.flatMap((x, place) => {
      const point = points[metric][place];
      return point ? [{ x, y: point.value, words: `${point.name} at ${x.toLocaleString("en")} nodes: ${point.text}${point.note && ` (${point.note})`}` }] : [];
    });
    return { id, label, colour, dashed, chosen: id === chosen, points: marks };
  };
  const series = [...drawn, ...extra].map(toSeries);
  const title = inputs("chart").find((input) => input.checked)?.dataset.note ?? "";
  byId("chart-note").textContent = title;
  const x = { label: "nodes", unit: "count", is_logarithmic: true, ticks: data.sizes };
  const y = { label: "", unit: data.units[metric], is_logarithmic: data.units[metric] !== "excess" };
  drawChart(byId("frame"), { title, x, y, series, events: [], asked: Number(nodes), hasLegend: true });

  byId("legend").replaceChildren(...series.map(({ id, label, colour, chosen, points }, at) => {
    const remark = !points.length ? " (not measured)" : chosen ? " (recommended)" : "";
    const item = document.createElement("li");
    item.append(Object.assign(document.createElement("i"), { className: "dot" }), label + remark);
    item.style.setProperty("--shade", colour);
    if (at >= drawn.length) {
      const button = item.appendChild(Object.assign(document.createElement("button"), { textContent: "×", ariaLabel: `Remove ${label}` }));
      button.addEventListener("click", () => {
        update({ add: added.filter((other) => other !== id) });
        lineMenu.focus();
      });
    }
    return item;
  }));
  const others = lines.filter((line) => series.every(({ id }) => id !== line.id));
  lineMenu.replaceChildren(lineMenu.options[0], ...others.map(({ id, label }) => new Option(label, id)));
  lineMenu.value = "";
}

/**
 * Makes a button copy a text, and say whether it could.
 * @param {HTMLElement} button
 * @param {() => string} text
 * @returns {void}
 */
function copyOnClick(button, text) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    // A page that is served without TLS has no `navigator.clipboard`.
    const copied = (await navigator.clipboard?.writeText(text()).then(() => true, () => false)) || copyBySelection(text());
    button.focus();
    button.textContent = copied ? "Copied" : "Could not copy";
    setTimeout(() => (button.textContent = label), 1500);
  });
}

/**
 * @param {string} value
 * @returns {boolean}
 */
function copyBySelection(value) {
  const field = document.body.appendChild(Object.assign(document.createElement("textarea"), { value }));
  field.style.position = "fixed";
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  return copied;
}

// On a phone the form would push the answer off the first screen, so it starts folded.
if (matchMedia("(max-width: 58rem)").matches) byId("settings").removeAttribute("open");

Promise.all([byId("data"), ...all(".other-sizes")].map(({ textContent }) => unpack(textContent ?? ""))).then(([json, ...tables]) => {
  /** @type {Data} */
  const data = JSON.parse(json);
  all(".other-sizes").forEach((packed, at) => (packed.outerHTML = tables[at]));
  prepareTables();
  renderers.unshift((state) => {
    setControls(state);
    const question = formQuestion();
    const view = viewOf(data, question);
    showAnswer(view);
    showTables(data, view, question.nodes);
    showChart(data, view, question, state.getAll("add"));
  });
  // The address holds the whole question, so that a link means the same if the page's defaults change.
  byId("question").addEventListener("change", () => {
    update(Object.fromEntries(Object.entries(formQuestion()).map(([key, value]) => [key, [value]])));
  });
  byId("metrics").addEventListener("change", () => update({ chart: [ticked("chart")] }));
  byId("languages").addEventListener("change", () => update({ language: [ticked("language")] }));
  byId("add-line").addEventListener("click", () => {
    if (lineMenu.value) update({ add: [...currentState().getAll("add"), lineMenu.value] });
    else lineMenu.focus();
  });
  copyOnClick(byId("copy-code"), () => all(".code pre").find((code) => code.offsetParent)?.textContent ?? "");
  copyOnClick(byId("copy-link"), () => {
    const state = currentState();
    for (const [key, value] of Object.entries(formQuestion())) state.set(key, value);
    return new URL(hashOf(state), location.href).href;
  });
  for (const element of all(".scripted")) element.hidden = false;
  byId("controls").removeAttribute("disabled");
  render();
  onResize(byId("frame"), render);
});
