// @ts-check
// The page reads without this script. It works the picker, sorts tables and follows the pointer.
"use strict";

/** @typedef {{parts: string[], texts: string[], lists: number[][], answers: Record<string, number[]>}} Lookup */

/**
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
const all = (selector) => Array.from(document.querySelectorAll(selector));

/**
 * Gives a class to everything that is about a scheme, and takes it from everything else.
 * @param {string} className
 * @param {string | undefined} scheme
 * @returns {void}
 */
function single(className, scheme) {
  for (const element of all("[data-scheme]")) {
    element.classList.toggle(className, element.dataset.scheme === scheme);
  }
}

/**
 * Hollows the dots that do not fit, and draws the front through these others.
 * @param {SVGSVGElement} chart
 * @param {string[]} fits
 * @param {string[]} front
 * @returns {void}
 */
function redraw(chart, fits, front) {
  chart.querySelector(".front")?.remove();
  for (const mark of chart.querySelectorAll("[data-scheme]")) {
    mark.classList.toggle("unfit", !fits.includes(mark.getAttribute("data-scheme") ?? ""));
  }
  const dots = Array.from(chart.querySelectorAll("circle"));
  const points = front.flatMap((name) => dots.filter((dot) => dot.dataset.scheme === name));
  const line = document.createElementNS("http://www.w3.org/2000/svg", "polyline");
  line.setAttribute("class", "muted front");
  line.setAttribute("points", points.map((dot) => `${dot.cx.baseVal.value},${dot.cy.baseVal.value}`).join(" "));
  chart.prepend(line);
}

/**
 * Shows the answer that was worked out for the form's settings.
 * @param {HTMLFormElement} form
 * @param {Lookup} lookup
 * @returns {void}
 */
function answer(form, lookup) {
  const system = new FormData(form).get("system");
  for (const fieldset of all("fieldset.free")) fieldset.toggleAttribute("disabled", Boolean(system));
  const settings = new FormData(form);
  const nodes = settings.get("nodes");
  const needs = Array.from(form.querySelectorAll("input[name=need]"), (box, bit) => Number(box.matches(":checked")) << bit);
  const wish = system || `${needs.reduce((sum, bit) => sum + bit)}/${settings.get("priority")}`;
  const lists = lookup.answers[`${nodes}/${settings.get("peak") ?? ""}/${wish}`];
  if (!lists) return;
  /** @type {(name: string) => string[]} */
  const part = (name) => lookup.lists[lists[lookup.parts.indexOf(name)]].map((text) => lookup.texts[text]);
  for (const element of all("[data-part]")) {
    const children = part(element.dataset.part ?? "").map((textContent) => {
      return Object.assign(document.createElement(element.dataset.tag ?? "span"), { textContent });
    });
    element.replaceChildren(...children);
  }
  for (const element of all("[data-size]")) element.hidden = element.dataset.size !== nodes;
  for (const row of all("#fits tbody tr")) row.hidden = !part("fits").includes(row.dataset.scheme ?? "");
  for (const figure of all("[data-chart]")) {
    figure.hidden = figure.dataset.chart !== part("chart")[0];
    const chart = figure.querySelector("svg");
    if (chart && !figure.hidden) redraw(chart, part("fits"), part("front"));
  }
  single("chosen", part("scheme")[0]);
}

/**
 * Sorts by a column, and the other way if it already was. Rows without a value stay last.
 * @param {HTMLTableCellElement} heading
 * @returns {void}
 */
function sortBy(heading) {
  const table = heading.closest("table");
  if (!table) return;
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("thead th")) other.removeAttribute("aria-sort");
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const rows = Array.from(table.tBodies[0].rows).sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (a.dataset.value && b.dataset.value) return direction * (Number(a.dataset.value) - Number(b.dataset.value));
    if (a.dataset.value || b.dataset.value) return a.dataset.value ? -1 : 1;
    return direction * (a.textContent ?? "").localeCompare(b.textContent ?? "", "en", { numeric: true });
  });
  for (const row of rows) table.tBodies[0].append(row);
}

for (const heading of all("thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(/** @type {HTMLTableCellElement} */ (heading)));
  heading.append(button);
}

for (const chart of all("svg")) {
  chart.addEventListener("pointerover", ({ target }) => {
    single("pointed", target instanceof SVGElement ? target.dataset.scheme : undefined);
  });
  chart.addEventListener("pointerleave", () => single("pointed", undefined));
}

const form = document.querySelector("form");
if (form) {
  /** @type {Lookup} */
  const lookup = JSON.parse(document.getElementById("answers")?.textContent ?? "");
  document.getElementById("controls")?.removeAttribute("disabled");
  form.addEventListener("change", () => answer(form, lookup));
  answer(form, lookup);
}

/**
 * Opens the topic that the address names.
 * @returns {void}
 */
function unfold() {
  document.getElementById(location.hash.slice(1))?.closest("details")?.setAttribute("open", "");
}
addEventListener("hashchange", unfold);
unfold();
