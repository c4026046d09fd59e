package emitted_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/emitted"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
)

// mixture returns the scheme with a name such as "A" or "A+B".
func mixture(name string) (compile.Scheme, error) {
	return compile.Mix(slices.DeleteFunc(emitted.Schemes(), func(s compile.Scheme) bool {
		return !slices.Contains(strings.Split(name, "+"), s.Name)
	})...)
}

// Of the engines' schemes, one lets two readers disagree on the order of two atomic stores.
func ExampleSchemes() {
	iriw, err := js.Parse("iriw.js", []byte(`
		const m = new Int32Array(new SharedArrayBuffer(8));
		let a, b, c, d;
		thread(() => { Atomics.store(m, 0, 1); });
		thread(() => { Atomics.store(m, 1, 1); });
		thread(() => { a = Atomics.load(m, 0); b = Atomics.load(m, 1); });
		thread(() => { c = Atomics.load(m, 1); d = Atomics.load(m, 0); });
		exists(() => a === 1 && b === 0 && c === 1 && d === 0);`))
	if err != nil {
		log.Fatal(err)
	}
	for _, scheme := range emitted.Schemes() {
		result, err := litmus.Explore(context.Background(), iriw, scheme, litmus.Options{})
		if err != nil {
			log.Fatal(err)
		}
		if result.Verdict != litmus.Never {
			fmt.Println(scheme)
		}
	}
	// Output: v8-ppc64
}

func TestTheSearchFindsTheKnownFaults(t *testing.T) {
	for name, failsAt := range map[string]int{
		"jsc-x64-bbq": 0, "jsc-x64-ipint": 0, "jsc-x64-bbq+jsc-x64-ipint": 4,
		"v8-arm64+v8-arm64-lse": 0, "v8-arm64+spidermonkey-arm64": 4, "v8-x64+spidermonkey-x64": 0,
		"v8-ppc64": 5, "spidermonkey-arm": 4, "jsc-arm64-bbq+jsc-arm64-ipint": 0,
	} {
		if testing.Short() && failsAt != 4 {
			continue
		}
		scheme, err := mixture(name)
		if err != nil {
			t.Fatal(err)
		}
		r, err := theorem.Search(t.Context(), theorem.Compiles(jsmm.ECMA262, scheme), theorem.Bound{Events: max(4, failsAt), Bytes: 2})
		if err != nil || r.Holds() != (failsAt == 0) || failsAt > 0 && r.Cleared != failsAt-1 {
			t.Errorf("%s: got %v and the error %v, want a failure at %d, where 0 is none", name, r, err, failsAt)
		}
	}
}

func TestEveryFenceForbidsStoreBuffering(t *testing.T) {
	p, err := js.Parse("sb.js", []byte(`
		const m = new Int32Array(new SharedArrayBuffer(8));
		let a, b;
		thread(() => { m[0] = 1; Atomics.fence(); a = m[1]; });
		thread(() => { m[1] = 1; Atomics.fence(); b = m[0]; });
		exists(() => a === 0 && b === 0);`))
	if err != nil {
		t.Fatal(err)
	}
	for _, scheme := range emitted.Schemes() {
		if r, err := litmus.Explore(t.Context(), p, scheme, litmus.Options{}); err != nil || r.Verdict != litmus.Never {
			t.Errorf("%v: got %v and the error %v", scheme, r, err)
		}
	}
}

// A loop of exclusives branches on what it read, and so orders a later store. A CAS does not.
func TestACASIsNoBranch(t *testing.T) {
	p, err := js.Parse("lb.js", []byte(`
		const m = new Int32Array(new SharedArrayBuffer(8));
		let a, b;
		thread(() => { a = Atomics.compareExchange(m, 0, 7, 8); m[1] = 1; });
		thread(() => { b = Atomics.load(m, 1); m[0] = 1; });
		exists(() => a === 1 && b === 1);`))
	if err != nil {
		t.Fatal(err)
	}
	for want, row := range map[litmus.Verdict][]event.Op{
		litmus.Never: {armv8.LDXR, armv8.STXR}, litmus.Sometimes: {armv8.AMOLoad, armv8.AMOStore},
	} {
		scheme := compile.AArch64
		scheme.CompareExchange = row
		if r, err := litmus.Explore(t.Context(), p, scheme, litmus.Options{}); err != nil || r.Verdict != want {
			t.Errorf("%v: got %v and the error %v, want %v", row, r, err, want)
		}
	}
}
