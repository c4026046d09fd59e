package armv7_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/unisize/armv7"
)

// A branch cannot replace the DMB after an atomic load: it does not hold later loads back.
func Example() {
	program, err := js.Parse("example.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(8));
		let a, b;
		thread(() => { x[0] = 1; Atomics.store(x, 1, 1); });
		thread(() => { a = Atomics.load(x, 1); b = x[0]; });
		exists(() => a === 1 && b === 0);`))
	if err != nil {
		log.Fatal(err)
	}
	weaker := armv7.Scheme
	weaker.Name, weaker.AtomicLoad = "weaker", []event.Op{armv7.LDR, event.Branch}
	for _, scheme := range []compile.Scheme{armv7.Scheme, weaker} {
		result, err := litmus.Explore(context.Background(), program, scheme, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(scheme, result.Verdict)
	}
	// Output:
	// armv7 never
	// weaker sometimes
}
