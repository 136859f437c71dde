// When: A node is added after one was removed, with no lookup between the two.
// How likely: Whenever you replace a node, or change its weight, in one step.
// Way round: Add the new node before you remove the old one, or call get between the two.
// Promised: Its README has add and remove, with no condition on their order.
// Promised at: https://github.com/andrasq/consistent-hash-js#api

const assert = require("node:assert");
const ConsistentHash = require("consistent-hash");

const ring = new ConsistentHash().add("a").add("b").remove("a");
assert.throws(() => ring.add("c"), (error) => {
  console.log(`No key goes astray, but add throws, and the node does not join: ${error}.`);
  return error instanceof TypeError;
});
