const assert = require("node:assert");
const HashRing = require("hashring");

const ring = new HashRing({ a: 100, b: 1 });
// "b" should get about 1,000 of these keys.
assert(Array.from({ length: 100000 }, (_, key) => ring.get(`key-${key}`)).every((node) => node === "a"));
