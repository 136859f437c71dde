// When: Two nodes have a point at the same position, as when one name is another with digits before it, and hosts list them in different orders.
// How likely: With 50 points of 32 bits for each node, about 0.29% of clusters of 100 nodes have such a pair, and 25% of those of 1,000. It then concerns the keys of one point. Peers' URLs start with a letter, so their labels do not run together.
// Way round: Sort the list of peers on every host.
// Not promised: It says nothing of the order of the list, though clients that share nodes rely on it.

package main

import (
	"fmt"

	"github.com/golang/groupcache/consistenthash"
)

func main() {
	// Point 11 of "11" and point 1 of "111" have the same label.
	one, other, differing := consistenthash.New(50, nil), consistenthash.New(50, nil), 0.0
	one.Add("11", "111")
	other.Add("111", "11")
	for key := 0; key < 100000; key++ {
		if one.Get(fmt.Sprint("key-", key)) != other.Get(fmt.Sprint("key-", key)) {
			differing++
		}
	}
	if differing == 0 {
		panic("the two orders agree")
	}
	fmt.Printf("With just these two nodes, the two orders differ on %.2f%% of the keys.\n", differing/1000)
}
