package jsmm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
)

// The execution of Fig. 8 has no race and no interleaving explains it, yet the original model allows it.
func Example() {
	b := execution.NewBuilder()
	x := b.Buffer(16).Slice(0, 4)
	b.Thread().Store(event.SeqCst, x, 1)
	t := b.Thread()
	t.Store(event.SeqCst, x, 2)
	t.Load(event.SeqCst, x, 1)
	t.Load(event.Unordered, x, 2)
	exec, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range []jsmm.Model{jsmm.Original, jsmm.Revised} {
		verdict, err := m.Check(context.Background(), exec)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v\n", m, verdict)
	}
	// Output:
	// original: valid
	// revised: invalid: Sequentially Consistent Atomics (final)
}

// A new axiom is checked and explained as the built-in ones are.
func ExampleModel_With() {
	mine := jsmm.Revised.With(expr.Acyclic("No load buffering", jsmm.SB.Or(jsmm.RF)))

	b := execution.NewBuilder()
	memory := b.Buffer(2)
	for i := range 2 {
		t := b.Thread()
		t.Load(event.Unordered, memory.Slice(i, 1), 1)
		t.Store(event.Unordered, memory.Slice(1-i, 1), 1)
	}
	exec, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := mine.Check(context.Background(), exec)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Violation)
	// Output:
	// No load buffering
	//   1 sb 2 rf 3 sb 4 rf 1
}
