// When: One node has under about 1/40 of the mean weight.
// How likely: Rare: the weights must be very far apart.
// Way round: Keep the weights within a factor of 10.
// Not promised: It promises to place keys as libketama does, which divides a fixed number of points by weight.

const assert = require("node:assert");
const HashRing = require("hashring");

const keys = Array.from({ length: 100000 }, (_, key) => `key-${key}`);
const ring = new HashRing({ a: 100, b: 1 });
const got = keys.filter((key) => ring.get(key) === "b").length;
assert(!got);
console.log(`Of weights 100 and 1, the light node gets ${got} of 100,000 keys, for a fair share of 1%.`);
