require 'dalli'

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
# "b" should get about 100 of the keys.
raise if owners.call({ 'a' => 1000, 'b' => 1 }).include?('b')
