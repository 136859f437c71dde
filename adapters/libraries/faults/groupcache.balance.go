// When: Names differ only in a number, and the hash is the default CRC-32.
// How likely: Usual: most clusters are named so.
// Way round: Set HTTPPoolOptions.HashFn to a well-mixed hash, on every peer at once.
// Not promised: It calls itself a ring hash, and says nothing of how even shares are.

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
	if math.Sqrt(squares/100) < 0.4 {
		panic("the shares are even enough")
	}
	fmt.Printf("On 100 numbered nodes, shares deviate by %.0f%%, where 50 random points each would give 14%%.\n", 100*math.Sqrt(squares/100))
}
