# When: Keys or names of servers differ only in the upper bits of characters beyond Latin-1.
# How likely: Rare. Keys beyond ASCII need allow_unicode_keys, and most of those differ in low bytes too.
# Way round: None is needed for correctness: such keys only share a server. For even load, give HashClient a hasher that encodes the text first.
# Not promised: It promises consistent hashing, and says nothing of how it hashes text.

from pymemcache.client.rendezvous import RendezvousHash

ring = RendezvousHash([f"cache-{node}" for node in range(10)])
same = sum(ring.get_node(f"\u0161-{key}") == ring.get_node(f"\u0261-{key}") for key in range(1000))
assert same == 1000
print(f"On 10 nodes, {same / 10}% of such pairs of keys share a node, where chance gives 10%.")
