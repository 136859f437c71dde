// groupcache's ring for the scorecard, with the hash and the 50 points that its HTTPPool uses.
package main

import (
	"bufio"
	"fmt"
	"os"
	"strings"

	"github.com/golang/groupcache/consistenthash"
)

const hello = "1 name=groupcache about=41bb18b any-removal minimal-movement agreement points=50 add"

func main() {
	var ring *consistenthash.Map
	input := bufio.NewReader(os.Stdin)
	for line, err := input.ReadString('\n'); err == nil; line, err = input.ReadString('\n') {
		fields, answers := strings.Split(strings.TrimSuffix(line, "\n"), "\t"), []string{"ok"}
		switch fields[0] {
		case "hello":
			answers = append(answers, strings.Fields(hello)...)
		case "locate":
			for _, key := range fields[1:] {
				answers = append(answers, ring.Get(key))
			}
		case "build":
			ring = consistenthash.New(50, nil)
			fallthrough
		case "add":
			var names []string
			for field := 1; field < len(fields); field += 2 {
				names = append(names, fields[field])
			}
			ring.Add(names...)
		}
		fmt.Println(strings.Join(answers, "\t"))
	}
}
