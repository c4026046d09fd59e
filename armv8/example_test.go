package armv8_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
)

// In store buffering both loads may miss the other thread's store, if they are LDAPR but not if LDAR.
func Example() {
	for _, load := range []event.Op{armv8.LDAPR, armv8.LDAR} {
		b := armv8.NewBuilder()
		memory := b.Buffer(8)
		for i := range 2 {
			t := b.Thread()
			t.Access(armv8.STLR, memory.Slice(4*i, 4), 1)
			t.Access(load, memory.Slice(4-4*i, 4), 0)
		}
		x, err := b.Build()
		if err != nil {
			log.Fatal(err)
		}
		verdict, err := armv8.MixedSize.Check(context.Background(), x)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %v\n", load, verdict)
	}
	// Output:
	// R_acqpc: valid
	// R_acq: invalid: External
}
