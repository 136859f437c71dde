// @ts-check
// A plain hash ring, and all that ringlab needs to test and benchmark it. Put your own ring in its place.
"use strict";
const { createHash } = require("node:crypto");

const PROMISES = ["name=my-js-ring", "weights", "any-removal", "minimal-movement", "agreement", "points=100"];
/** @type {{at: string, name: string}[]} */
let points = [];

/** @type {(text: string) => string} */
const position = (text) => createHash("md5").update(text).digest("hex");

/** @type {(key: string) => string} */
function owner(key) {
  const at = position(key);
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle].at < at) low = middle + 1;
    else high = middle;
  }
  return points[low % points.length].name;
}

/** @type {(request: string, fields: string[]) => string[]} */
function answer(request, fields) {
  if (request === "hello") return ["1", ...PROMISES, "time"];
  if (request === "time") {
    const [timed, rest, start] = [fields[0], fields.slice(1), process.hrtime.bigint()];
    answer(timed, rest);
    return [String(process.hrtime.bigint() - start)];
  }
  if (request === "locate") return fields.map(owner);
  points = [];
  for (let field = 0; field < fields.length; field += 2) {
    const [name, weight] = [fields[field], Number(fields[field + 1])];
    for (let i = 0; i < 100 * weight; i++) points.push({ at: position(`${name}#${i}`), name });
  }
  points.sort((a, b) => (a.at < b.at ? -1 : 1));
  return [];
}

require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const [request, ...fields] = line.split("\t");
  process.stdout.write(`${["ok"].concat(answer(request, fields)).join("\t")}\n`);
});
