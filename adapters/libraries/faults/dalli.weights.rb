# When: One node has under about 1/160 of the mean weight.
# How likely: Rare: the weights must be very far apart.
# Way round: Keep the weights within a factor of 10.
# Not promised: It says that weights distribute the cache unevenly, and not how finely.

require 'dalli/ring'

# Dalli::Ring makes a connection of each server, which its ring does not need.
Dalli::Protocol = Module.new
Dalli::Protocol::Meta = Class.new { def self.new(server, _options) = server }

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
got = owners.call({ 'a' => 1000, 'b' => 1 }).count('b')
raise unless got.zero?

puts "Of weights 1,000 and 1, the light server gets #{got} of 100,000 keys, for a fair share of 0.1%."
