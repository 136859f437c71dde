// When: The key "__proto__" is looked up, and its node is then removed.
// How likely: Only if users can choose your keys.
// Way round: Put a prefix before every key.
// Promised: Its README says that remove takes a server out of the ring.
// Promised at: https://github.com/3rd-Eden/node-hashring#hashringremoveserver

const assert = require("node:assert");
const HashRing = require("hashring");

const ring = new HashRing(["a", "b"]);
const owner = ring.get("__proto__");
ring.remove(owner);
assert(ring.get("__proto__") === owner);
console.log(`One key: "__proto__" still goes to "${owner}" after that node is removed.`);
