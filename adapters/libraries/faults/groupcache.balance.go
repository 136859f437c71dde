package main

import (
	"fmt"
	"math"
	"math/rand"

	"github.com/golang/groupcache/consistenthash"
)

func main() {
	ring, counts, squares := consistenthash.New(50, nil), map[string]float64{}, 0.0
	for node := 1; node <= 100; node++ {
		ring.Add(fmt.Sprint("cache-", node))
	}
	for key := 0; key < 1000000; key++ {
		counts[ring.Get(fmt.Sprint(rand.Uint64()))]++
	}
	for _, count := range counts {
		squares += math.Pow(count/10000-1, 2)
	}
	// With 50 random points for each node, the deviation would be 14%.
	if math.Sqrt(squares/100) < 0.4 {
		panic("the shares are even enough")
	}
}
