const assert = require("node:assert");
const HashRing = require("hashring");

const keys = Array.from({ length: 2000 }, (_, key) => `key-${key}`);
const ring = new HashRing({ a: 1, b: 1, c: 2 });
const before = keys.map((key) => ring.get(key));
ring.remove("a");
assert(keys.some((key, at) => before[at] !== "a" && ring.get(key) !== before[at]));
