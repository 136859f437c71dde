# When: Two nodes have a point at the same position, and hosts list them in different orders.
# How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
# Way round: Sort the list of nodes on every host, and build the ring afresh after a change.
# Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

require 'redis/hash_ring'

Server = Struct.new(:id)
a, b = ['10.0.1.148:6379', '10.0.2.73:6379'].map { |host| Server.new("redis://#{host}/0") }
owners = ->(ring) { Array.new(100_000) { |key| ring.get_node("key-#{key}") } }
one, other = [[a, b], [b, a]].map { |nodes| owners.call(Redis::HashRing.new(nodes)) }
differing = one.zip(other).count { |first, second| first != second }
raise if differing.zero?

puts "With just these two nodes, the two orders differ on #{differing / 1000.0}% of the keys."
