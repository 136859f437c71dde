# When: One node has under about 1/40 of the mean weight.
# How likely: Rare: the weights must be very far apart.
# Way round: Keep the weights within a factor of 10.
# Not promised: It promises to place keys as libketama does, which divides a fixed number of points by weight.

from uhashring import HashRing

keys = [f"key-{key}" for key in range(100_000)]
ring = HashRing({"a": 100, "b": 1}, hash_fn="ketama")
got = sum(ring.get_node(key) == "b" for key in keys)
assert not got
print(f"Of weights 100 and 1, the light node gets {got} of 100,000 keys, for a fair share of 1%.")
