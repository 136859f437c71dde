// @ts-check
// Counts the keys that npm's hashring moves between nodes that did not change, when one more joins.
"use strict";
const assert = require("node:assert/strict");
const HashRing = require("hashring");

const keys = Array.from({ length: 100_000 }, (_, number) => `key-${number}`);

/** @type {(weights: number[]) => number} */
function strays(weights) {
  const ring = new HashRing(Object.fromEntries(weights.map((weight, at) => [`10.0.0.${at}:11211`, weight])));
  const before = keys.map((key) => ring.get(key));
  ring.add("newcomer:11211");
  const share = keys.filter((key, at) => ![before[at], "newcomer:11211"].includes(ring.get(key))).length / keys.length;
  console.log(`weights ${weights.join(" ")}, ${ring.size / ring.servers.length} points a node after a join: ${(100 * share).toFixed(1)}% of keys stray`);
  return share;
}

assert.equal(strays([1, 1, 1, 1, 1]), 0);
assert.ok(strays([1, 1, 1, 1, 1, 1]) > 0);
assert.ok(strays([1, 2]) > 0);
