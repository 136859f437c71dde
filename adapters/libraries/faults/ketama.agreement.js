const assert = require("node:assert");
const { HashRing } = require("ketama");

const nodes = ["cache-14", "10.0.0.31:11211"].map((node) => ({ node, weight: 200 }));
assert(new HashRing(nodes).getNode("key-104491") !== new HashRing(nodes.toReversed()).getNode("key-104491"));
