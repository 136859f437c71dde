// When: Two nodes have a point at the same position, and hosts list them in different orders.
// How likely: With 50 points of 32 bits for each node, about 0.29% of clusters of 100 nodes have such a pair, and 25% of those of 1,000. It then concerns the keys of one point. Weights multiply the points.
// Way round: Sort the list of nodes on every host, and build the ring afresh after a change.
// Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

const assert = require("node:assert");
const { HashRing } = require("ketama");

const keys = Array.from({ length: 200000 }, (_, key) => `key-${key}`);
const nodes = ["cache-14", "10.0.0.31:11211"].map((node) => ({ node, weight: 200 }));
const [one, other] = [new HashRing(nodes), new HashRing(nodes.toReversed())];
const differing = keys.filter((key) => one.getNode(key) !== other.getNode(key)).length;
assert(differing);
console.log(`With these two nodes of weight 200, the two orders differ on ${differing / 2000}% of the keys.`);
