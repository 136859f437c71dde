require 'redis'
require 'redis/hash_ring'

Server = Struct.new(:id)
ring = Redis::HashRing.new((1..100).map { |node| Server.new("cache-#{node}") })
counts = Array.new(500_000) { ring.get_node(rand(2**64).to_s).id }.tally.values
# With 160 random points for each node, the deviation would be 8%.
raise unless Math.sqrt(counts.sum { |count| (count / 5000.0 - 1)**2 } / 100) > 0.2
