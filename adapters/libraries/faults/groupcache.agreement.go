package main

import (
	"strconv"

	"github.com/golang/groupcache/consistenthash"
)

func main() {
	// Point 11 of "11" and point 1 of "111" have the same label.
	one, other := consistenthash.New(50, nil), consistenthash.New(50, nil)
	one.Add("11", "111")
	other.Add("111", "11")
	for key := 0; key < 10000; key++ {
		if one.Get(strconv.Itoa(key)) != other.Get(strconv.Itoa(key)) {
			return
		}
	}
	panic("the two orders agree")
}
