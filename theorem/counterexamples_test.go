package theorem_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize/x86"
)

func TestCounterexamplesAreNoVariantsOfEachOther(t *testing.T) {
	claim := theorem.Includes(jsmm.SC, jsmm.Revised.With(expr.Empty("plain", jsmm.SeqCst.Or(expr.All().Minus(jsmm.TearFree)).Identity())))
	bound := theorem.Bound{Events: 3, Bytes: 1}
	var want []int
	for _, method := range methods {
		var sizes []int
		for c, err := range (theorem.Searcher{Method: method}).Counterexamples(t.Context(), claim, bound) {
			if err != nil {
				t.Fatal(err)
			}
			requireShown(t, c, jsmm.Revised, jsmm.SC)
			sizes = append(sizes, c.Events)
		}
		if want == nil {
			want = sizes
		}
		// On one byte, three plain accesses can break coherence in two ways: two reads, or a read and a write.
		if !slices.Equal(sizes, []int{3}) || !slices.Equal(sizes, want) {
			t.Errorf("method %d finds counterexamples of %v", method, sizes)
		}
	}
}

func ExampleSearcher_Counterexamples() {
	// What does acqrel allow that today's standard, taking it for SeqCst, forbids?
	claim, bound := theorem.Includes(jsmm.ECMA262, jsmm.AcqRelDraft), theorem.Bound{Events: 4, Bytes: 2}
	for c, err := range (theorem.Searcher{}).Counterexamples(context.Background(), claim, bound) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(c.Events, "accesses")
		break
	}
	// Output: 4 accesses
}

func TestSchemesThatAreRightAloneMayBeWrongTogether(t *testing.T) {
	takesSeconds(t)
	mixed, err := compile.Mix(compile.ARMv8, compile.ARMv8Fenced)
	if err != nil {
		t.Fatal(err)
	}
	c := requireSize(t, theorem.Compiles(jsmm.ECMA262, mixed), theorem.Bound{Events: 4, Bytes: 2}, 4, theorem.Auto, theorem.Embedded)
	requireShown(t, c, mixed, jsmm.ECMA262)
	if shown := strings.Join(c.Instructions, " / "); !strings.Contains(shown, "STL") || !strings.Contains(shown, "DMB") {
		t.Errorf("the instructions are %s", shown)
	}
	if _, err := compile.Mix(compile.ARMv8, x86.Scheme); err == nil {
		t.Error("schemes for two machines were mixed")
	}
}

func TestALoadOrAStoreMayCompileToAnRMW(t *testing.T) {
	takesSeconds(t)
	exchange := []event.Op{x86.LockedLoad, x86.LockedStore}
	byLoad, byStore := x86.Scheme, x86.Scheme
	byLoad.AtomicLoad, byLoad.AtomicStore = exchange, []event.Op{x86.Store}
	byStore.AtomicStore = exchange
	both, err := compile.Mix(byLoad, byStore)
	if err != nil {
		t.Fatal(err)
	}
	bound := theorem.Bound{Events: 4, Bytes: 2}
	requireSize(t, theorem.Compiles(jsmm.Revised, byLoad), bound, 0, theorem.Auto)
	requireSize(t, theorem.Compiles(jsmm.Revised, byStore), bound, 0, theorem.Auto)
	requireShown(t, requireSize(t, theorem.Compiles(jsmm.Revised, both), bound, 4, theorem.Auto), both, jsmm.Revised)
}
