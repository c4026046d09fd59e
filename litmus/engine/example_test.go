package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
	"github.com/tearfree/tearfree/litmus/js"
)

// Real processors are not sequentially consistent. The counts here are recorded; [engine.Observe] gives
// fresh ones.
func ExampleCompare() {
	p, err := js.ParseFile("../../examples/store-buffering-plain.js")
	if err != nil {
		log.Fatal(err)
	}
	allowed, err := litmus.Explore(context.Background(), p, jsmm.SC, litmus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	outcome := func(a, b string) litmus.Outcome {
		return litmus.Outcome{Values: []litmus.Binding{{Name: "a", Value: a}, {Name: "b", Value: b}}}
	}
	seen := &engine.Observation{Counts: []engine.Count{
		{Outcome: outcome("0", "0"), Times: 1004},
		{Outcome: outcome("0", "1"), Times: 45185},
		{Outcome: outcome("1", "0"), Times: 46994},
	}}
	for _, row := range engine.Compare(seen, allowed) {
		fmt.Println(row.Outcome, row.Times, row.Standing)
	}
	// Output:
	// a=0 b=0 1004 forbidden
	// a=0 b=1 45185 seen
	// a=1 b=0 46994 seen
	// a=1 b=1 0 unseen
}
