// When: Two nodes have a point at the same position, and hosts list them in different orders.
// How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
// Way round: Sort the list of nodes on every host.
// Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

const assert = require("node:assert");
const HashRing = require("hashring");

const keys = Array.from({ length: 100000 }, (_, key) => `key-${key}`);
const nodes = ["10.0.2.53:11211", "10.0.2.161:11211"];
const [one, other] = [new HashRing(nodes), new HashRing(nodes.toReversed())];
const differing = keys.filter((key) => one.get(key) !== other.get(key)).length;
assert(differing);
console.log(`With just these two nodes, the two orders differ on ${differing / 1000}% of the keys.`);
