const assert = require("node:assert");
const ConsistentHash = require("consistent-hash");

// This asks for 8,000 points, of the 100,003 that its documentation allows.
assert.throws(() => new ConsistentHash().add("a", 8000), /unused control point/);
