// The report in headless Chromium: `just browser`. Every test fails on a console error or a request.
"use strict";
const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { after, before, test } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const file = process.env.RINGLAB_PAGE;
const url = pathToFileURL(file).href;
const beside = (name) => readFileSync(join(dirname(file), name), "utf8");
const recommended = beside("report.md").match(/\*\*Use (.+)\.\*\*/)[1];

let browser;
before(async () => {
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});
after(() => browser.close());

// Runs `work` on the page, and returns what went wrong. No request leaves the browser.
async function faultsOf(settings, work) {
  const context = await browser.newContext(settings);
  const faults = [];
  await context.route((target) => target.href !== url, (route) => route.abort());
  const page = await context.newPage();
  page.on("request", (request) => request.url() !== url && faults.push(`request: ${request.url()}`));
  page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`error: ${error.message}`));
  await page.goto(url);
  await work(page);
  await context.close();
  return faults;
}

const check = (name, settings, work) => test(name, async () => assert.deepEqual(await faultsOf(settings, work), []));
const part = (page, name) => page.locator(`[data-part=${name}]`).textContent();

const open = (page, topic) => page.click(`#${topic} > summary`);
const rows = (page) => page.locator("#fits tbody tr:visible th").allInnerTexts();

// The solid dots of the chart that shows, and those that its front passes through.
const chart = (page) => page.locator("#fits svg:visible").evaluate((svg) => {
  const dots = Array.from(svg.querySelectorAll("circle:not(.unfit)"));
  const at = ({ x, y }) => dots.find((dot) => dot.cx.baseVal.value === x && dot.cy.baseVal.value === y)?.dataset.scheme;
  return { solid: dots.map((dot) => dot.dataset.scheme).sort(), front: Array.from(svg.querySelector(".front").points, at) };
});

check("the picker answers each kind of question", {}, async (page) => {
  assert.equal(await part(page, "scheme"), recommended);
  await open(page, "ranking");
  await page.check("[name=priority][value=memory]");
  assert.equal(await part(page, "scheme"), "rendezvous");
  assert.match(await part(page, "code"), /ringlab::Rendezvous::new/);
  assert.match(await part(page, "excluded"), /jump lacks weights/);
  assert.equal(await page.locator("#ranking tr.chosen:visible th").innerText(), "rendezvous");

  for (const need of await page.locator("[name=need]").all()) await need.uncheck();
  await page.check("[name=priority][value=speed]");
  await page.check("[name=nodes][value='1000']");
  assert.match(await part(page, "reasons"), /1,000 nodes/);
  assert.doesNotMatch(await part(page, "excluded"), /lacks/);
  assert.equal(await page.locator("#ranking details summary:visible").innerText(), "All schemes at 1,000 nodes");

  await page.selectOption("[name=system]", "nginx");
  assert.equal(await part(page, "scheme"), "nginx");
  assert.match(await part(page, "code"), /--features systems/);
  assert.ok(await page.locator("[name=need]").first().isDisabled());
});

check("a tighter peak gives a larger table, and code that builds it", {}, async (page) => {
  const slots = [];
  for (const peak of ["1.25", "1.1", "1.05"]) {
    await page.check("[name=nodes][value='1000']");
    await page.check(`[name=peak][value='${peak}']`);
    const table = (await rows(page)).find((name) => name.startsWith("rendezvous-table"));
    slots.push(Number(table.match(/slots=(\d+)/)?.[1] ?? 262144));
  }
  assert.ok(slots[0] < slots[1] && slots[1] < slots[2], String(slots));
  assert.match(await part(page, "code"), new RegExp(`with_slots\\(${slots[2]}\\)`));
});

check("the table and the chart follow the needs", {}, async (page) => {
  for (const [need, fits] of [[null, false], ["agreement", true]]) {
    if (need) await page.uncheck(`[name=need][value=${need}]`);
    const { solid, front } = await chart(page);
    assert.deepEqual(solid, (await rows(page)).sort());
    assert.ok(front.length > 1 && front.every((name) => solid.includes(name)), String(front));
    assert.equal(front.some((name) => name.startsWith("slot-table")), fits);
  }
  await page.check("[name=priority][value=resize]");
  assert.match(await page.locator("#fits figure:visible h2").innerText(), /against time for a join/);
});

check("it is short, with one chart, until a topic is opened", { viewport: { width: 1200, height: 800 } }, async (page) => {
  assert.ok((await page.evaluate(() => document.documentElement.scrollHeight)) < 2400);
  assert.equal(await page.locator("figure:visible").count(), 1);
  await page.evaluate(() => { location.hash = "lookups"; });
  await page.locator("#lookups figure").first().waitFor();
});

check("tables sort both ways", {}, async (page) => {
  await open(page, "ranking");
  const table = page.locator("#ranking table:visible");
  for (const direction of [1, -1]) {
    await table.getByRole("button", { name: "Memory" }).click();
    const values = await table.locator("td:nth-child(6)[data-value]").evaluateAll((cells) => cells.map((cell) => Number(cell.dataset.value)));
    assert.ok(values.length > 10);
    assert.deepEqual(values, values.toSorted((a, b) => direction * (a - b)));
  }
});

check("the raw results download", {}, async (page) => {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("a[download]")]);
  assert.deepEqual(JSON.parse(readFileSync(await download.path(), "utf8")), JSON.parse(beside("results.json")));
});

check("it reads without JavaScript", { javaScriptEnabled: false }, async (page) => {
  assert.equal(await part(page, "scheme"), recommended);
  assert.equal((await rows(page))[0], recommended);
  await open(page, "lookups");
  assert.ok((await page.locator("figure:visible").count()) > 3);
});

check("it fits a phone, and turns dark", { viewport: { width: 360, height: 740 }, colorScheme: "dark" }, async (page) => {
  await page.evaluate(() => document.querySelectorAll("details").forEach((topic) => { topic.open = true; }));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.ok(background.match(/\d+/g).every((channel) => channel < 50), background);
});

test("a console error and a request would be noticed", async () => {
  const faults = await faultsOf({}, (page) => page.evaluate(() => {
    console.error("planted");
    return new Promise((done) => Object.assign(new Image(), { onerror: done, src: "planted.png" }));
  }));
  assert.ok(faults.includes("console: planted") && faults.some((fault) => /^request: .*planted\.png/.test(fault)), String(faults));
});
