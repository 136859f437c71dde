# When: Two nodes have a point at the same position, and hosts list them in different orders.
# How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
# Way round: Sort the list of nodes on every host, and build the ring afresh after a change.
# Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

from uhashring import HashRing

keys = [f"key-{key}" for key in range(100_000)]
nodes = ["10.0.2.161:11211", "10.0.2.53:11211"]
one, other = HashRing(nodes, hash_fn="ketama"), HashRing(nodes[::-1], hash_fn="ketama")
differing = sum(one.get_node(key) != other.get_node(key) for key in keys)
assert differing
print(f"With just these two nodes, the two orders differ on {differing / 1000}% of the keys.")
