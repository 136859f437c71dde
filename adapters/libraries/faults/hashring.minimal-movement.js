// When: The weights differ, and a node joins, leaves or changes its weight.
// How likely: At nearly every change of a weighted cluster.
// Way round: Keep the weights equal.
// Not promised: It promises to place keys as libketama does, which divides a fixed number of points by weight.

const assert = require("node:assert");
const HashRing = require("hashring");

const keys = Array.from({ length: 100000 }, (_, key) => `key-${key}`);
const ring = new HashRing({ a: 1, b: 1, c: 2 });
const before = keys.map((key) => ring.get(key));
ring.remove("a");
const moved = keys.filter((key, at) => before[at] !== "a" && ring.get(key) !== before[at]).length;
assert(moved);
console.log(`Of weights 1, 1 and 2, removing the first moves ${moved / 1000}% of the keys between the other two.`);
