package riscv_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/unisize/riscv"
)

// An exchange needs its aq and rl bits to pass a message on.
func Example() {
	program, err := js.Parse("example.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(8));
		let a, b;
		thread(() => { x[0] = 1; Atomics.exchange(x, 1, 1); });
		thread(() => { a = Atomics.load(x, 1); b = x[0]; });
		exists(() => a === 1 && b === 0);`))
	if err != nil {
		log.Fatal(err)
	}
	weaker := riscv.Scheme
	weaker.Name, weaker.RMW = "weaker", []event.Op{riscv.AMO}
	for _, scheme := range []compile.Scheme{riscv.Scheme, weaker} {
		result, err := litmus.Explore(context.Background(), program, scheme, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(scheme, result.Verdict)
	}
	// Output:
	// riscv never
	// weaker sometimes
}
