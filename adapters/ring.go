// A plain hash ring, and all that ringlab needs to test and benchmark it. Put your own ring in its place.
// Build it with `go build ring.go`.
package main

import (
	"bufio"
	"crypto/md5"
	"fmt"
	"os"
	"sort"
	"strconv"
	"strings"
	"time"
)

var promises = []string{"name=my-go-ring", "weights", "any-removal", "minimal-movement", "agreement", "points=100"}

type point struct{ at, name string }

var points []point

func position(text string) string {
	sum := md5.Sum([]byte(text))
	return string(sum[:])
}

func answer(request string, fields []string) (answers []string) {
	switch request {
	case "hello":
		return append([]string{"1", "time"}, promises...)
	case "time":
		start := time.Now()
		answer(fields[0], fields[1:])
		return []string{fmt.Sprint(time.Since(start).Nanoseconds())}
	case "build":
		points = nil
		for field := 0; field < len(fields); field += 2 {
			weight, _ := strconv.Atoi(fields[field+1])
			for i := 0; i < 100*weight; i++ {
				points = append(points, point{position(fields[field] + "#" + strconv.Itoa(i)), fields[field]})
			}
		}
		sort.Slice(points, func(a, b int) bool { return points[a].at < points[b].at })
	case "locate":
		for _, key := range fields {
			at := position(key)
			next := sort.Search(len(points), func(i int) bool { return points[i].at >= at })
			answers = append(answers, points[next%len(points)].name)
		}
	}
	return answers
}

func main() {
	input := bufio.NewReader(os.Stdin)
	for line, err := input.ReadString('\n'); err == nil; line, err = input.ReadString('\n') {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		fmt.Println(strings.Join(append([]string{"ok"}, answer(fields[0], fields[1:])...), "\t"))
	}
}
