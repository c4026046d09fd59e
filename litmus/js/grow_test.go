package js_test

import (
	"testing"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/js"
)

// Each case has the reads of a growable buffer's length that ECMA-262 gives it: S for SeqCst, and u for unordered.
func TestReadsOfALengthAreTheStandards(t *testing.T) {
	const view = "let r; const x = new Int8Array(new SharedArrayBuffer(2, { maxByteLength: 2 }));\n"
	for _, c := range [][2]string{
		{"0 in x", "u"},
		{"Object.hasOwn(x, 0)", "u"},
		{"delete x[0]", "u"},
		{"Object.defineProperty(x, 0, { value: 1 })", "uu"},
		{"x.length", "S"},
		{"x.at(0)", "Su"},
		{"x.forEach(() => {})", "Suu"},
		{"x.every(() => true)", "Suu"},
		{"x.reduce(() => 0)", "Suu"},
		{"x.find(() => false)", "Suu"},
		{"x.map(Math.abs)", "Suu"},
		{"x.filter(() => true)", "Suu"},
		{"x.includes(1)", "Suu"},
		{"x.indexOf(1)", "Suuuu"},
		{"x.lastIndexOf(1)", "Suuuu"},
		{"x.join()", "Suu"},
		{"x.reverse()", "Suuuu"},
		{"x.sort()", "Suuuu"},
		{"x.toReversed()", "Suu"},
		{"x.fill(1)", "SSuu"},
		{"x.set([1])", "Su"},
		{"x.slice()", "SS"},
		{"x.copyWithin(0, 1)", "SS"},
		{"x.subarray(1)", "SSS"},
		{"x.keys().next()", "SS"},
		{"[...x]", "SSuSuS"},
		{"new Int8Array(x)", "S"},
		{"Array.prototype.forEach.call(x, () => {})", "Suuuu"},
	} {
		p, err := js.Parse("t.js", []byte(view+inThread(c[0])))
		if err != nil {
			t.Fatalf("%s: %v", c[0], err)
		}
		got := ""
		_, err = runAlone(ir.Of(p), func(in *ir.Instr) {
			if in.Access.Window.Block == 1 {
				got += map[ir.Indexing]string{ir.Atomic: "S", ir.Property: "u"}[in.Access.Indexing]
			}
		})
		if err != nil || got != c[1] {
			t.Errorf("%s reads %q, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func TestAtomicsCheckAnIndexAgainstTheLengthBeforeItsConversion(t *testing.T) {
	result, err := explore(t.Context(), `const b = new SharedArrayBuffer(4, { maxByteLength: 8 });
		let r;
		try { Atomics.store(new Uint8Array(b), { valueOf: () => (b.grow(8), 5) }, 1); } catch (e) { r = e.name; }
		thread(() => {});`)
	if err != nil || result.Outcomes[0].Get("r") != "RangeError" {
		t.Errorf("got %v, %v; want a RangeError", result, err)
	}
}
