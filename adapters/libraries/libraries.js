// @ts-check
// The JavaScript libraries of the scorecard, each with its defaults: libraries.js NAME.
"use strict";

/**
 * @typedef {object} Library
 * @property {string} promises
 * @property {(nodes: [string, number][]) => any} build
 * @property {(ring: any, key: string) => string} locate
 * @property {Record<string, (ring: any, first: string, second: number) => any>} requests
 * @property {(weights: number[]) => boolean} [fits] Whether it can hold nodes of these weights.
 */

const CONSISTENT = "any-removal minimal-movement agreement";
const name = process.argv[2];
const Package = require(name);

/** @type {Record<string, Library>} */
const LIBRARIES = {
  hashring: {
    promises: `${CONSISTENT} weights mean-points=160`,
    build: (nodes) => new Package(Object.fromEntries(nodes)),
    locate: (ring, key) => ring.get(key),
    requests: {
      add: (ring, node, weight) => ring.add({ [node]: weight }),
      remove: (ring, node) => ring.remove(node),
      replicas: (ring, key, count) => ring.range(key, count),
    },
  },
  "consistent-hash": {
    promises: "any-removal minimal-movement weights points=40",
    build: (nodes) => nodes.reduce((ring, [node, weight]) => ring.add(node, 40 * weight), new Package()),
    locate: (ring, key) => ring.get(key),
    requests: {
      add: (ring, node, weight) => ring.add(node, 40 * weight),
      remove: (ring, node) => ring.remove(node),
      replicas: (ring, key, count) => ring.get(key, count),
    },
    // `add` gives up after 100 taken positions in all, which a heavy node meets long before the ring is full.
    fits: (weights) => Math.max(...weights) * weights.reduce((sum, weight) => sum + weight) <= 1250,
  },
  "consistent-hashing": {
    promises: `${CONSISTENT} points=160`,
    build: (nodes) => new Package(nodes.map(([node]) => node)),
    locate: (ring, key) => ring.getNode(key),
    requests: { add: (ring, node) => ring.addNode(node), remove: (ring, node) => ring.removeNode(node) },
  },
  ketama: {
    promises: `${CONSISTENT} weights points=50 any-count unordered-replicas`,
    build: (nodes) => new Package.HashRing(nodes.map(([node, weight]) => ({ node, weight }))),
    locate: (ring, key) => ring.getNode(key),
    requests: {
      add: (ring, node, weight) => ring.addNode(node, weight),
      weigh: (ring, node, weight) => ring.addNode(node, weight),
      remove: (ring, node) => ring.removeNode(node),
      replicas: (ring, key, count) => ring.getNodes(key, count),
    },
  },
};
const { promises, build, locate, requests, fits = () => true } = LIBRARIES[name];
/** @type {any} */
let ring;
/** @type {Map<string, number>} */
let weights = new Map();

/** @type {(request: string, fields: string[]) => string[]} */
function answer(request, fields) {
  if (request === "hello") {
    return ["ok", "1", `name=${name}`, `about=${require(`${name}/package.json`).version}`, ...promises.split(" "), ...Object.keys(requests)];
  }
  if (request === "locate") return ["ok"].concat(fields.map((key) => String(locate(ring, key))));
  if (request === "replicas") return ["ok"].concat(fields.slice(1).flatMap((key) => requests.replicas(ring, key, Number(fields[0]))));
  /** @type {[string, number][]} */
  const nodes = fields.flatMap((node, at) => (at % 2 ? [] : [[node, Number(fields[at + 1] ?? 0)]]));
  const next = new Map(request === "build" ? nodes : [...weights, ...nodes]);
  if (!fits([...next.values()])) return ["no", "that is too many points for its range"];
  weights = next;
  if (request === "build") ring = build(nodes);
  else requests[request](ring, ...nodes[0]);
  return ["ok"];
}

require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const [request, ...fields] = line.split("\t");
  process.stdout.write(`${answer(request, fields).join("\t")}\n`);
});
