package litmus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/unisize/x86"
)

// Store buffering, built in Go, in the language and on a machine.
func ExampleBuilder() {
	b := litmus.NewBuilder()
	x := b.Array(litmus.Int32, b.Buffer(8))
	for i, name := range []string{"a", "b"} {
		t := b.Thread()
		t.Store(event.Unordered, x.At(i), "1")
		t.Set(name, x.At(1-i).Load(event.Unordered))
	}
	b.Exists("a === 0 && b === 0")
	program, err := b.Build("sb.js")
	if err != nil {
		log.Fatal(err)
	}
	for _, model := range []litmus.Model{jsmm.SC, jsmm.ECMA262, x86.Scheme} {
		result, err := litmus.Explore(context.Background(), program, model, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(model, result.Verdict)
	}
	// Output:
	// sc never
	// ecma262 sometimes
	// x86 sometimes
}
