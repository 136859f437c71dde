// @ts-check
// The page reads without its scripts, but for its charts. This one keeps the page's state in its address, sorts tables and opens topics.
"use strict";

/**
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {HTMLElement[]}
 */
const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

/**
 * Restores a text that the page holds deflated and in base 64.
 * @param {string} packed
 * @returns {Promise<string>}
 */
function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

/**
 * The state that the address holds. A bare word, as in `#balance`, names a topic to open.
 * @returns {URLSearchParams}
 */
function currentState() {
  const hash = location.hash.slice(1);
  return new URLSearchParams(hash && !hash.includes("=") ? { open: hash } : hash);
}

/**
 * @param {URLSearchParams} state
 * @returns {string}
 */
const hashOf = (state) => `#${state}`.replaceAll("%2C", ",").replaceAll("%3A", ":");

/**
 * Each of these makes a part of the page agree with the state. Nothing else changes the page.
 * @type {((state: URLSearchParams) => void)[]}
 */
const renderers = [sortTables, openTopics, showMinorRows];

/** @returns {void} */
function render() {
  for (const renderer of renderers) renderer(currentState());
}

/**
 * Sets some keys of the state, each to a list of values.
 * @param {Record<string, string[]>} changes
 * @param {"pushState" | "replaceState"} [how] Whether Back is to undo it.
 * @returns {void}
 */
function update(changes, how = "pushState") {
  const state = currentState();
  const before = hashOf(state);
  for (const [key, values] of Object.entries(changes)) {
    if (JSON.stringify(state.getAll(key)) === JSON.stringify(values)) continue;
    state.delete(key);
    for (const value of values) state.append(key, value);
  }
  if (hashOf(state) === before) return;
  history[how](null, "", hashOf(state));
  render();
}

/**
 * The name under which a table's order is kept: that of its section, so that it holds at every size.
 * @param {Element} within
 * @returns {string}
 */
const sortKey = (within) => `sort-${within.closest("main > [id]")?.id}`;

/**
 * Sorts each table by the column that the state names, downwards after a minus sign, or else by `data-rank`.
 * Rows without a value stay last.
 * @param {URLSearchParams} state
 * @returns {void}
 */
function sortTables(state) {
  for (const table of document.querySelectorAll("table")) {
    const wanted = state.get(sortKey(table)) ?? "";
    const direction = wanted.startsWith("-") ? -1 : 1;
    const headings = Array.from(table.rows[0].cells);
    const column = headings.findIndex((heading) => heading.dataset.name === wanted.replace(/^-/, ""));
    headings.forEach((heading, at) => {
      heading.ariaSort = at !== column ? null : direction > 0 ? "ascending" : "descending";
    });
    const rows = Array.from(table.tBodies[0].rows).sort((first, second) => {
      if (column < 0) return Number(first.dataset.rank) - Number(second.dataset.rank);
      const [a, b] = [first, second].map((row) => row.cells[column]);
      if (a.dataset.v && b.dataset.v) return direction * (Number(a.dataset.v) - Number(b.dataset.v));
      if (a.dataset.v || b.dataset.v) return a.dataset.v ? -1 : 1;
      return direction * (a.textContent ?? "").localeCompare(b.textContent ?? "", "en", { numeric: true });
    });
    // Moving a row would take the focus from a button in it.
    if (rows.some((row, at) => row.sectionRowIndex !== at)) table.tBodies[0].append(...rows);
  }
}

/**
 * @param {URLSearchParams} state
 * @returns {void}
 */
function openTopics(state) {
  for (const topic of all(".topic")) topic.toggleAttribute("open", state.getAll("open").includes(topic.id));
}

/**
 * @param {URLSearchParams} state
 * @returns {void}
 */
function showMinorRows(state) {
  for (const box of all(".all input")) /** @type {HTMLInputElement} */ (box).checked = state.has("all");
}

/**
 * Makes the headings of the tables that are new to the page into buttons that sort.
 * @returns {void}
 */
function prepareTables() {
  for (const row of all("tbody tr:not([data-rank])")) row.dataset.rank = String(/** @type {HTMLTableRowElement} */ (row).sectionRowIndex);
  for (const heading of all("thead th:not([data-name])")) {
    const button = document.createElement("button");
    button.textContent = heading.firstChild?.textContent ?? "";
    const name = (heading.dataset.name = button.textContent.trim().toLowerCase());
    heading.firstChild?.replaceWith(button);
    button.addEventListener("click", () => {
      const next = heading.ariaSort === "ascending" ? [`-${name}`] : heading.ariaSort ? [] : [name];
      update({ [sortKey(heading)]: next });
    });
  }
}

for (const topic of all(".topic")) {
  topic.addEventListener("toggle", () => update({ open: all(".topic[open]").map(({ id }) => id) }, "replaceState"));
}

for (const box of all(".all input")) {
  box.addEventListener("change", () => update({ all: box.matches(":checked") ? ["rows"] : [] }));
}

for (const chart of all(".figures svg")) {
  /** @type {(name: string | undefined) => void} */
  const point = (name) => all("[data-scheme]", chart).forEach((at) => at.classList.toggle("pointed", at.dataset.scheme === name));
  chart.addEventListener("pointerover", ({ target }) => point(target instanceof SVGElement ? target.dataset.scheme : undefined));
  chart.addEventListener("pointerleave", () => point(undefined));
}

// A browser may put back a form's old values after the scripts have run, and `pageshow` comes after that.
addEventListener("popstate", render);
addEventListener("pageshow", render);
prepareTables();
render();
