package compile_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// Translate an execution to ARMv8, and turn the coherence order that allows it there into a tot.
func Example() {
	b := execution.NewBuilder()
	x := b.Buffer(16).Slice(0, 4)
	b.Thread().RMW(x, 1, 2)
	b.Thread().Store(event.SeqCst, x, 1)
	exec, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	translation, err := compile.ARMv8.Translate(exec)
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := armv8.MixedSize.Check(context.Background(), translation.ARM)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(translation.ARM)
	fmt.Println(translation.WitnessTot(verdict.Witness))
	// Output:
	// 0: W_I b[0..15]=0
	// 1: thread 0  R_acq_excl b[0..3]=1  from 3
	// 2: thread 0  W_rel_excl b[0..3]=2
	// 3: thread 1  W_rel b[0..3]=1
	// 1 rmw 2
	// [0 2 1] <nil>
}
