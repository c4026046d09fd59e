package x86_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/unisize/x86"
)

// An atomic store needs its lock: compiled to a plain MOV, it lets both threads miss the other's store.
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
	weaker := x86.Scheme
	weaker.Name, weaker.AtomicStore = "weaker", []event.Op{x86.Store}
	for _, scheme := range []compile.Scheme{x86.Scheme, weaker} {
		result, err := litmus.Explore(context.Background(), program, scheme, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(scheme, result.Verdict)
	}
	// Output:
	// x86 never
	// weaker sometimes
}
