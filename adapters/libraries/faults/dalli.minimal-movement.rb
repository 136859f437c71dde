require 'dalli'

Server = Struct.new(:name, :weight, :alive?)
owners = lambda do |weights|
  ring = Dalli::Ring.new(weights.map { |name, weight| Server.new(name, weight, true) }, threadsafe: false)
  Array.new(100_000) { |key| ring.server_for_key("key-#{key}").name }
end
moves = owners.call({ 'a' => 1, 'b' => 1 }).zip(owners.call({ 'a' => 1, 'b' => 1, 'c' => 7 }))
raise unless moves.any? { |before, after| after != 'c' && after != before }
