// The report in headless Chromium: `just browser`. Every test fails on a console error, and on a request for
// anything outside the page's folder.
"use strict";
const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync, statSync } = require("node:fs");
const { createServer } = require("node:http");
const { dirname, join } = require("node:path");
const { after, before, test } = require("node:test");
const { fileURLToPath, pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const file = process.env.RINGLAB_PAGE;
const url = pathToFileURL(file).href;
const beside = (name) => readFileSync(join(dirname(file), name), "utf8");
const recommended = beside("report.md").match(/\*\*Use (.+)\.\*\*/)[1];
const results = JSON.parse(beside("results.json"));
const FIVE = ["sorted-ring", "btree-ring", "simd-ring", "maglev", "jump"];

let browser;
before(async () => {
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});
after(() => browser.close());

const ready = (page) => page.locator("#controls:not([disabled])").waitFor({ state: "attached" });

// Runs `work` on the page, and returns what went wrong. No other request leaves the browser.
async function faultsOf(settings, work, address = url) {
  const context = await browser.newContext(settings);
  const faults = [];
  const isOurs = (target) => String(target).startsWith(new URL(".", address).href);
  await context.route((target) => !isOurs(target), (route) => route.abort());
  context.on("request", (request) => isOurs(request.url()) || faults.push(`request: ${request.url()}`));
  context.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
  context.on("weberror", (error) => faults.push(`error: ${error.error().message}`));
  const page = await context.newPage();
  await page.goto(address);
  if (settings.javaScriptEnabled !== false) await ready(page);
  await work(page);
  await context.close();
  return faults;
}

const check = (name, settings, work) => test(name, async () => assert.deepEqual(await faultsOf(settings, work), []));
const part = (page, name) => page.locator(`[data-part=${name}]`).textContent();
const rows = (page) => page.locator("#comparison tbody tr:visible th").allInnerTexts();
const lines = (page) => page.locator("#frame [data-line]").evaluateAll((all) => all.map((line) => line.dataset.line));

// All that a reader sees: the text, the controls and the chart.
const seen = (page) => page.evaluate(() => ({
  text: document.querySelector("main").innerText.replace("Copied", "Copy link"),
  controls: Array.from(document.querySelectorAll("input, select"), (control) => control.checked ?? control.value),
  points: Array.from(document.querySelectorAll("#frame circle"), (point) => point.ariaLabel),
}));

async function addLine(page, id) {
  await page.selectOption("#add", id);
  await page.click("#add-line");
}

check("Back, Forward, a reload and a pasted link each restore the view", { permissions: ["clipboard-read", "clipboard-write"] }, async (page) => {
  const steps = [
    () => page.check("[name=nodes][value='1000']"),
    () => page.check("[name=needs][value=replicas]"),
    () => page.check("[name=peak][value='1.25']"),
    () => page.check("[name=growth][value='1']"),
    () => page.check("[name=priority][value=memory]"),
    () => page.check("[name=chart][value=join]"),
    () => addLine(page, "pingora-ketama"),
    () => page.check("#comparison .all input"),
    () => page.locator("#comparison table:visible").getByRole("button", { name: "Memory" }).click(),
    () => page.selectOption("#system", "kafka"),
  ];
  const views = [await seen(page)];
  for (const step of steps) {
    await step();
    views.push(await seen(page));
    assert.notDeepEqual(views.at(-1), views.at(-2), String(step));
  }
  for (const view of views.slice(0, -1).reverse()) {
    await page.goBack();
    assert.deepEqual(await seen(page), view);
  }
  for (const view of views.slice(1, -1)) {
    await page.goForward();
    assert.deepEqual(await seen(page), view);
  }
  await page.click("#balance > summary");
  await page.waitForURL(/open=balance/);
  const last = await seen(page);
  for (const leave of [() => page.reload(), () => page.goto("about:blank").then(() => page.goBack())]) {
    await leave();
    await ready(page);
    assert.deepEqual(await seen(page), last);
  }
  await page.click("#copy-link");
  await page.getByText("Copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  const other = await page.context().newPage();
  await other.goto(link);
  await ready(other);
  assert.deepEqual(await seen(other), last);
});

check("an address that the page cannot answer leaves the defaults", {}, async (page) => {
  const first = await seen(page);
  await page.goto(`${url}#nodes=7&peak=x&priority=__proto__&system=no&chart=%&add=nothing&sort-comparison=y`);
  await page.reload();
  await ready(page);
  assert.deepEqual(await seen(page), first);
  await page.goto(`${url}#hashes`);
  await page.locator("#hashes table").waitFor();
});

// Runs in the page: puts the form in every state, and returns what disagrees in any.
function disagreements(implementations) {
  const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));
  const values = (name) => all(`[name=${name}]`).map(({ value }) => value);
  const text = (name) => document.querySelector(`[data-part=${name}]`).textContent;
  const subsets = values("needs").reduce((sets, need) => sets.flatMap((set) => [set, [...set, need]]), [[]]);
  const wishes = subsets.flatMap((needs) => values("priority").map((priority) => ({ needs, priority, system: "" })));
  wishes.push(...all("#system option").slice(1).map(({ value }) => ({ needs: [], priority: "speed", system: value })));
  const laws = document.querySelector("#correctness table");
  const mark = (name, law) => {
    const column = all("thead th", laws).findIndex((heading) => heading.dataset.name === law);
    return all("tbody tr", laws).find((row) => row.dataset.scheme === name.split(":")[0]).cells[column].firstChild.textContent;
  };
  const LAWS = { "minimal-movement": "minimal movement", replicas: "stable replicas", agreement: "agreement" };
  const found = [];
  let states = 0;
  for (const nodes of values("nodes")) for (const peak of values("peak")) for (const growth of values("growth")) for (const wish of wishes) {
    // Chromium limits how often the address may change, so the state is given to the renderers directly.
    const state = new URLSearchParams({ nodes, peak, growth, ...wish });
    renderers[0](state);
    states++;
    const must = (holds, what) => holds || found.push(`${state}: ${what}`);
    const scheme = text("scheme");
    must(all("[data-size]:not([hidden])").every((table) => table.dataset.size === nodes), "another size shows");
    const shown = all("#comparison [data-size]:not([hidden]) tbody tr:not([hidden])");
    const verdicts = new Map(shown.map((row) => [row.dataset.scheme, row.cells[1].textContent]));
    const fits = [...verdicts].filter(([, verdict]) => verdict.startsWith("yes")).map(([name]) => name);
    must(implementations.every((name) => verdicts.has(name)), "an implementation has no row");
    must([...verdicts.values()].every((verdict) => /^(yes|no: it \w.+)/.test(verdict)), "a row has no verdict");
    must(String(fits.filter((name) => verdicts.get(name).includes("recommended"))) === scheme, "the table recommends another");
    must(all("[data-size]:not([hidden]) tr.chosen").every((row) => row.dataset.scheme === scheme), "another row is marked");
    must(!wish.system || fits.every((name) => name === wish.system), "something else fits a real system");
    for (const [need, law] of Object.entries(LAWS).filter(([need]) => wish.needs.includes(need))) {
      must(fits.every((name) => mark(name, law) === "✓"), `one that fits has no ✓ for ${need}`);
      for (const [name, verdict] of verdicts) must(!new RegExp(`lacks.* ${law}`).test(verdict) || mark(name, law) !== "✓", `${name} lacks ${law}, and has a ✓`);
    }
    if (!scheme) {
      must(!text("code") && !text("losses"), "there is an answer without a scheme");
      continue;
    }
    const row = shown.find((row) => row.dataset.scheme === scheme);
    const lookup = row.cells[2].firstChild.textContent;
    const point = `${scheme} at ${Number(nodes).toLocaleString("en")} nodes: ${lookup}`;
    must(!row.matches(".minor") && text("reasons").includes(`A lookup takes ${lookup}`), "the answer and the table differ");
    must(all("#frame .chosen circle").some((mark) => mark.ariaLabel.startsWith(point)), "the chart and the table differ");
    must(laws.querySelector(".chosen").dataset.scheme === scheme.split(":")[0], "the laws mark another");
    must(wish.system || /The runner-up (is|would be) /.test(text("reasons")), "there is no runner-up");
    must(wish.system || text("reasons").includes(growth === "1" ? "never growing" : `growing to ${(nodes * growth).toLocaleString("en")}`), "another growth is assumed");
    const isOurs = text("code").includes("cargo add ringlab");
    must(text("code").includes("fn main") && (!isOurs || text("code").includes("pool.replicas(") === wish.needs.some((need) => need.endsWith("replicas"))), "the code is for another question");
    for (const loss of all("[data-part=losses] li")) {
      const [, figure, ours, theirs, rival] = loss.textContent.match(/^(.+?): (.+), against (.+) for (\S+)\.$/);
      const cells = (name) => all("#comparison, #servers-workloads").flatMap((section) => {
        const table = section.querySelector("[data-size]:not([hidden]) table");
        const column = all("thead th", table ?? row).findIndex((heading) => heading.dataset.name === figure.toLowerCase());
        return column < 0 ? [] : all("tbody tr:not([hidden])", table).filter((at) => at.dataset.scheme === name).map((at) => at.cells[column].firstChild.textContent);
      });
      must(fits.includes(rival) && `${cells(scheme)} ${cells(rival)}` === `${ours} ${theirs}`.replaceAll("even shares", "even"), `no table has: ${loss.textContent}`);
    }
  }
  return { states, found: found.slice(0, 10) };
}

check("in every state, the answer, the chart and the tables agree", {}, async (page) => {
  const implementations = results.schemes.filter((at) => !at.variant_of && at.family !== "floor").map(({ name }) => name);
  const { states, found } = await page.evaluate(disagreements, implementations);
  assert.deepEqual(found, []);
  assert.ok(states > 1000, String(states));
});

check("the five and the recommended share one chart, for each of eight figures", {}, async (page) => {
  assert.equal(await part(page, "scheme"), recommended);
  assert.equal((await rows(page))[0], recommended);
  for (const name of FIVE) assert.ok((await rows(page)).includes(name) && (await lines(page)).includes(name), name);
  const figures = await page.locator("[name=chart]").all();
  assert.equal(figures.length, 8);
  // At 10,000 nodes, a table with room to grow is too large to measure.
  await page.check("[name=growth][value='1']");
  for (const figure of figures) {
    await figure.check();
    assert.equal(await page.locator("#frame circle").count(), 6 * 4, await figure.inputValue());
  }
});

for (const colorScheme of ["light", "dark"]) {
  check(`no two lines share a colour, in ${colorScheme} mode`, { colorScheme }, async (page) => {
    const others = await page.locator("#add option").evaluateAll((all) => all.slice(1).map(({ value }) => value));
    await page.goto(`${url}#${new URLSearchParams(others.map((id) => ["add", id]))}`);
    const colours = await page.locator("#frame [data-line]").evaluateAll((all) => all.map((line) => getComputedStyle(line).color));
    assert.ok(others.length > 20 && new Set(colours).size === 6 + others.length, String(colours));
    await page.getByRole("button", { name: "Remove jumpch" }).click();
    assert.ok(!(await lines(page)).includes("jumpch"));
  });
}

check("a point gives its value on hover and on focus", {}, async (page) => {
  const point = page.locator("#frame [data-line=jump] circle").nth(1);
  const time = await page.locator("#comparison tr[data-scheme=jump]:visible td").nth(1).evaluate((cell) => cell.firstChild.textContent);
  for (const [reach, leave] of [[() => point.hover(), () => page.mouse.move(0, 0)], [() => point.focus(), () => page.keyboard.press("Escape")]]) {
    await reach();
    assert.ok((await page.locator("#frame .tip").innerText()).startsWith(`jump at 100 nodes: ${time}`));
    await leave();
    assert.ok(await page.locator("#frame .tip").isHidden());
  }
});

check("it works by keyboard", { permissions: ["clipboard-read", "clipboard-write"] }, async (page) => {
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)); presses++) {
      assert.ok(presses < 100, selector);
      await page.keyboard.press("Tab");
    }
  };
  const press = (selector, key) => tabTo(selector).then(() => page.keyboard.press(key));
  await press("[name=nodes]", "ArrowRight");
  await press("[value=replicas]", "Space");
  await press("[name=chart]", "ArrowRight");
  assert.match(page.url(), /nodes=1000&.*replicas.*chart=latency/);
  await tabTo("#frame circle");
  await press("#add", "ArrowDown");
  await press("#add-line", "Enter");
  assert.equal((await lines(page)).length, 7);
  await press("#copy-code", "Enter");
  await page.getByText("Copied").waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await part(page, "code"));
  await press("#correctness .bad button", "Enter");
  assert.ok(await page.locator(".example:visible li").count());
});

check("the code has a tab for each language that has the scheme", { permissions: ["clipboard-read", "clipboard-write"] }, async (page) => {
  const shown = () => page.locator(".code .optional").first().locator("pre:visible").textContent();
  for (const [language, start] of [["python", "# pip install"], ["javascript", "// npm install"]]) {
    await page.check(`[name=language][value=${language}]`);
    assert.ok((await shown()).startsWith(start) && (await shown()).includes(`"${recommended}"`));
  }
  await page.click("#copy-code");
  await page.getByText("Copied").waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), await shown());
  await page.selectOption("#system", "kafka");
  assert.ok((await shown()).includes("fn main") && (await page.locator("#languages").isHidden()));
});

check("every ✗ opens a counterexample, with its law", { javaScriptEnabled: false }, async (page) => {
  await page.getByText("The other laws").click();
  const marks = await page.locator("#correctness td.bad").all();
  assert.ok(marks.length > 0);
  for (const mark of marks) {
    await mark.locator("> button").click();
    assert.match(await mark.locator(".example").innerText(), /The law: \w.+\n+These steps.+\n+\w/);
    await mark.getByRole("button", { name: "Close" }).click();
  }
});

check("tables sort both ways", {}, async (page) => {
  const table = page.locator("#comparison table:visible");
  for (const direction of [1, -1]) {
    await table.getByRole("button", { name: "Lookup" }).click();
    const values = await table.locator("td:nth-child(3)[data-v]").evaluateAll((cells) => cells.map((cell) => Number(cell.dataset.v)));
    assert.ok(values.length > 10);
    assert.deepEqual(values, values.toSorted((a, b) => direction * (a - b)));
  }
});

test("without scripts it shows the same answer and tables, and the figures of the chart", async () => {
  const texts = [];
  for (const javaScriptEnabled of [true, false]) {
    await faultsOf({ javaScriptEnabled }, async (page) => {
      const parts = await page.locator("[data-part], #comparison tbody tr:visible, #correctness tbody tr:visible").allInnerTexts();
      const chart = await page.locator("#frame").textContent();
      assert.ok(FIVE.every((name) => chart.includes(name)), chart);
      texts.push(parts);
    });
  }
  assert.deepEqual(texts[1], texts[0]);
});

check("on a phone the answer is on the first screen, the form keeps still, nothing overflows, and it turns dark", { viewport: { width: 360, height: 740 }, colorScheme: "dark" }, async (page) => {
  assert.ok((await page.locator(".verdict:visible").boundingBox()).y < 400);
  await page.click("#settings > summary");
  for (const box of await page.locator("[name=needs]").all()) {
    await box.evaluate((element) => element.scrollIntoView());
    const before = await box.boundingBox();
    await box.click();
    await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    assert.deepEqual(await box.boundingBox(), before);
  }
  await page.evaluate(() => document.querySelectorAll("details").forEach((topic) => { topic.open = true; }));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.ok(background.match(/\d+/g).every((channel) => channel < 50), background);
});

check("every chart is drawn inside its frame, with no value that is no number", {}, async (page) => {
  await page.evaluate(() => document.querySelectorAll(".topic").forEach((topic) => { topic.open = true; }));
  await page.waitForFunction(() => Array.from(document.querySelectorAll("[data-chart]")).every((frame) => frame.querySelector("polyline")));
  const charts = await page.locator("[data-chart] svg").evaluateAll((all) => all.map((svg) => [svg.innerHTML, svg.getBBox().width - svg.clientWidth]));
  assert.ok(charts.length >= 9);
  for (const [drawn, overflow] of charts) assert.ok(!/NaN|Infinity|undefined/.test(drawn) && overflow <= 1, drawn);
});

check("no link in the folder is dead, and the folder is small", {}, async (page) => {
  const links = await page.locator("a, img").evaluateAll((all) => all.map((link) => link.href ?? link.src));
  links.push(...Array.from(beside("report.md").matchAll(/(?<!\\)\]\((.+?)\)/g), (link) => new URL(link[1], url).href));
  for (const link of links) assert.ok(link.startsWith(new URL(".", url).href) && existsSync(fileURLToPath(link)), link);
  for (const name of ["results.json", "report.md", "instructions.csv"]) {
    assert.ok(links.some((link) => link.endsWith(name)), name);
  }
  const sizes = readdirSync(dirname(file), { recursive: true }).map((name) => statSync(join(dirname(file), name)).size);
  assert.ok(statSync(file).size < 500e3 && sizes.reduce((sum, size) => sum + size) < 5e6);
});

test("it works from a static host, under a path, with criterion's plots", async () => {
  const server = createServer((request, response) => {
    const name = request.url.replace("/site/", "") || "index.html";
    response.setHeader("content-type", "text/html");
    response.end(beside(name));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const work = async (page) => {
    await page.click("#criterion-and-callgrind > summary");
    await page.locator("#criterion-and-callgrind svg").nth(3).waitFor();
    const plots = await page.locator("#criterion-and-callgrind svg").all();
    assert.equal(plots.length, 4);
    for (const plot of plots) {
      // Each line is named in place, in type that can be read.
      const labels = await plot.locator("[data-line] text").evaluateAll((all) => all.map((label) => label.getBoundingClientRect().height));
      assert.ok(labels.length === 5 && labels.every((height) => height >= 11), String(labels));
    }
  };
  assert.deepEqual(await faultsOf({}, work, `http://127.0.0.1:${server.address().port}/site/`).finally(() => server.close()), []);
});

test("a console error and a request would be noticed", async () => {
  const faults = await faultsOf({}, (page) => page.evaluate(() => {
    console.error("planted");
    return new Promise((done) => Object.assign(new Image(), { onerror: done, src: "../planted.png" }));
  }));
  assert.ok(faults.includes("console: planted") && faults.some((fault) => /^request: .*planted\.png/.test(fault)), String(faults));
});
