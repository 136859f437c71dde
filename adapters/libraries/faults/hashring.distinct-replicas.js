// When: A key is the name of a property of every object, such as "constructor".
// How likely: Only if users can choose your keys.
// Way round: Put a prefix before every key.
// Promised: Its README says that get finds the node that the key hashes to.
// Promised at: https://github.com/3rd-Eden/node-hashring#hashringgetkey

const assert = require("node:assert");
const HashRing = require("hashring");

// After a lookup of "__proto__", its cache gives that answer for other properties of an object too.
const ring = new HashRing(["a", "b"]);
const wrong = ["__proto__", "constructor", "toString", "valueOf"].filter((key) => ring.get(key) !== ring.range(key, 2)[0]);
assert(wrong.length);
console.log(`Only keys that name a property of every object. Here get and range differ on: ${wrong.join(", ")}.`);
