package unisize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/unisize"
)

// An execution reduces to abstract locations, unless it is torn as in the paper's Fig. 14.
func Example() {
	for _, read := range []uint64{0x0101, 0x0001} {
		b := execution.NewBuilder()
		x := b.Buffer(32).Slice(0, 2)
		b.Thread().Load(event.Unordered, x, read)
		b.Thread().Store(event.Unordered, x, 0x0101)
		exec, err := b.Build()
		if err != nil {
			log.Fatal(err)
		}
		reduced, _, err := unisize.Reduce(exec)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Print(reduced)
		fmt.Println(unisize.JavaScript.Check(context.Background(), reduced))
	}
	// Output:
	// 0: W_I x0=0
	// 1: thread 0  R_Un x0=257  from 2
	// 2: thread 1  W_Un x0=257
	// valid <nil>
	// the execution is not uni-size: event 1 (R_Un b[0..1]=1) is torn between events 2 and 0
}
