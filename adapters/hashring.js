// @ts-check
// The npm package hashring, with its defaults, for `ringlab prove` and `ringlab compare`.
// With --equal it promises nothing about weights, and so is given none.
"use strict";
const HashRing = require("hashring");

const about = ["name=npm-hashring", "about=The npm package hashring, with its defaults"];
const weights = process.argv.includes("--equal") ? [] : ["weights"];
const promises = [...weights, "any-removal", "minimal-movement"];
let ring = new HashRing();

/** @type {(fields: string[]) => Record<string, number>} */
const servers = (fields) => Object.fromEntries(fields.flatMap((name, at) => (at % 2 ? [] : [[name, Number(fields[at + 1])]])));

/** @type {(request: string, fields: string[]) => string[]} */
function answer(request, fields) {
  if (request === "hello") return ["1", ...about, ...promises, "add", "remove", "time"];
  if (request === "locate") return fields.map((key) => ring.get(key));
  if (request === "time") {
    const [timed, ...rest] = fields;
    const start = process.hrtime.bigint();
    answer(timed, rest);
    return [String(process.hrtime.bigint() - start)];
  }
  if (request === "build") ring = new HashRing(servers(fields));
  if (request === "add") ring.add(servers(fields));
  if (request === "remove") ring.remove(fields[0]);
  return [];
}

require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const [request, ...fields] = line.split("\t");
  console.log(["ok", ...answer(request, fields)].join("\t"));
});
