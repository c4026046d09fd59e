package relation_test

import (
	"fmt"

	"github.com/tearfree/tearfree/relation"
)

func Example() {
	sb := relation.New(4, [2]int{0, 1}, [2]int{2, 3})
	sw := relation.New(4, [2]int{1, 2})

	var hb relation.Relation
	fmt.Println(hb.Union(sb, sw).Closure(&hb))

	hb.Add(3, 1)
	fmt.Println(hb.ShortestCycle())
	// Output:
	// {0→1 0→2 0→3 1→2 1→3 2→3}
	// [1 3]
}
