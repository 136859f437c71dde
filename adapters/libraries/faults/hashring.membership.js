const assert = require("node:assert");
const HashRing = require("hashring");

const ring = new HashRing(["a", "b"]);
const owner = ring.get("__proto__");
ring.remove(owner);
assert(ring.get("__proto__") === owner);
