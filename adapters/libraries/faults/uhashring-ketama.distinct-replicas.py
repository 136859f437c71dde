# When: One node has under about 1/40 of the mean weight.
# How likely: Rare: the weights must be very far apart.
# Way round: Keep the weights within a factor of 10.
# Not promised: Its README says that range gives at most as many nodes as were asked for.

from uhashring import HashRing

keys = [f"key-{key}" for key in range(100_000)]
ring = HashRing({"a": 1, "b": 100}, hash_fn="ketama")
short = sum(len(list(ring.range(key, 2))) < 2 for key in keys[:1000])
assert short
print(f"Of weights 1 and 100, range gives one node in place of two for {short / 10}% of the keys.")
