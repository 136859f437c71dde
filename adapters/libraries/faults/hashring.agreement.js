const assert = require("node:assert");
const HashRing = require("hashring");

const keys = Array.from({ length: 2000 }, (_, key) => `key-${key}`);
const nodes = ["10.0.2.53:11211", "10.0.2.161:11211"];
const [one, other] = [new HashRing(nodes), new HashRing(nodes.toReversed())];
assert(keys.some((key) => one.get(key) !== other.get(key)));
