const assert = require("node:assert");
const HashRing = require("hashring");

// After a lookup of "__proto__", its cache gives that answer for other properties of an object too.
const ring = new HashRing(["a", "b"]);
assert(["__proto__", "constructor", "toString", "valueOf"].some((key) => ring.get(key) !== ring.range(key, 2)[0]));
