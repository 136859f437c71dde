# When: The weights differ, and a node joins, leaves or changes its weight.
# How likely: At nearly every change of a weighted cluster.
# Way round: Keep the weights equal, or use its default ring, which has no such movement.
# Not promised: It promises to place keys as libketama does, which divides a fixed number of points by weight.

from uhashring import HashRing

keys = [f"key-{key}" for key in range(100_000)]
ring = HashRing({"a": 1, "b": 1, "c": 2}, hash_fn="ketama")
before = {key: ring.get_node(key) for key in keys}
ring.remove_node("a")
moved = sum(owner != "a" and ring.get_node(key) != owner for key, owner in before.items())
assert moved
print(f"Of weights 1, 1 and 2, removing the first moves {moved / 1000}% of the keys between the other two.")
