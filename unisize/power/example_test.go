package power_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/unisize/power"
)

// The sync before an atomic load cannot be an lwsync, which does not order a store before a load.
func Example() {
	program, err := js.Parse("example.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(8));
		let a, b;
		thread(() => { Atomics.store(x, 0, 1); a = Atomics.load(x, 1); });
		thread(() => { Atomics.store(x, 1, 1); b = Atomics.load(x, 0); });
		exists(() => a === 0 && b === 0);`))
	if err != nil {
		log.Fatal(err)
	}
	weaker := power.Scheme
	weaker.Name, weaker.AtomicLoad = "weaker", []event.Op{power.Lwsync, power.Load, event.Branch, power.Isync}
	for _, scheme := range []compile.Scheme{power.Scheme, weaker} {
		result, err := litmus.Explore(context.Background(), program, scheme, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(scheme, result.Verdict)
	}
	// Output:
	// power never
	// weaker sometimes
}
