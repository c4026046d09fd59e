package theorem_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// takesSeconds skips a slow test under -short.
func takesSeconds(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
}

func search(t testing.TB, s theorem.Searcher, claim theorem.Theorem, b theorem.Bound) *theorem.Result {
	t.Helper()
	r, err := s.Search(t.Context(), claim, b)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// explore reports whether a model gives a counterexample's program its outcome, and whether it races.
func explore(t *testing.T, c *theorem.Counterexample, m litmus.Model) (allowed, race bool) {
	t.Helper()
	p, err := js.Parse("counterexample.js", []byte(c.Program))
	if err != nil {
		t.Fatal(err)
	}
	r, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
	if err != nil || !r.Complete() {
		t.Fatal(r, err)
	}
	allowed = slices.ContainsFunc(r.Outcomes, func(o litmus.Outcome) bool {
		values := map[string]string{}
		for _, v := range o.Values {
			values[v.Name] = v.Value
		}
		return maps.Equal(values, c.Outcome)
	})
	if allowed != (r.Verdict != litmus.Never) {
		t.Errorf("under %v the condition does not pick out the outcome:\n%s", m, c.Program)
	}
	return allowed, r.Race
}

func requireShown(t *testing.T, c *theorem.Counterexample, allows, forbids litmus.Model) (race bool) {
	t.Helper()
	allowed, race := explore(t, c, allows)
	if alsoAllowed, _ := explore(t, c, forbids); !allowed || alsoAllowed {
		t.Errorf("allowed by %v: %t, by %v: %t; want true and false:\n%s", allows, allowed, forbids, alsoAllowed, c.Program)
	}
	return race
}

func TestKnownCounterexamples(t *testing.T) {
	for _, broken := range mutant.All() {
		t.Run(broken.Theorem().String(), func(t *testing.T) {
			r := search(t, theorem.Searcher{Method: theorem.Embedded}, broken.Theorem(), theorem.Bound{Events: 5, Bytes: 4})
			c := r.Counterexample
			if c == nil || c.Events != broken.FailsAt || r.Cleared != broken.FailsAt-1 || r.Holds() {
				t.Fatalf("got %v, want a smallest counterexample of %d", r, broken.FailsAt)
			}
			if broken.Compilation {
				requireShown(t, c, compile.ARMv8, broken.Model)
			} else if requireShown(t, c, broken.Model, jsmm.SC) {
				t.Errorf("the program has a race:\n%s", c.Program)
			}
		})
	}
}

func TestKnownToHold(t *testing.T) {
	takesSeconds(t)
	// The embedded solver is slower, so it gets smaller bounds. BenchmarkSearch has the largest.
	size := 4
	if sat.Find() != sat.Embedded {
		size = 5
	}
	for claim, bound := range map[*theorem.Theorem]theorem.Bound{
		new(theorem.SCDRF(jsmm.Revised)):                             {Events: size + 1, Bytes: 4},
		new(theorem.SCDRF(jsmm.Revised.Without(jsmm.TearFreeReads))): {Events: 5, Bytes: 4},
		new(theorem.SCDRF(jsmm.ECMA262)):                             {Events: 3, Bytes: 8, Wide: true, Unaligned: true},
		new(theorem.Compiles(jsmm.Revised, compile.ARMv8)):           {Events: size, Bytes: 4},
		new(theorem.Compiles(jsmm.Strong, compile.ARMv8)):            {Events: 3, Bytes: 3, Unaligned: true},
		new(theorem.Compiles(jsmm.SecondAttempt, compile.ARMv8)):     {Events: 4, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, compile.ARMv8Fenced)):     {Events: 4, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, x86.Scheme)):              {Events: 4, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, riscv.Scheme)):            {Events: 4, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, imm.Scheme)):              {Events: 4, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, power.Scheme)):            {Events: 3, Bytes: 2},
		new(theorem.Compiles(jsmm.Revised, armv7.Scheme)):            {Events: 3, Bytes: 2},
		new(theorem.UniSize(jsmm.Revised)):                           {Events: 4, Bytes: 2},
		new(theorem.Includes(jsmm.Revised, jsmm.Strong)):             {Events: 4, Bytes: 2},
		new(theorem.Includes(jsmm.Strong, jsmm.SC)):                  {Events: 4, Bytes: 2},
	} {
		if r := search(t, theorem.Searcher{}, *claim, bound); !r.Holds() {
			t.Errorf("%v\n%+v", r, r.Counterexample)
		}
	}
}

func TestOriginalAndRevisedAreIncomparable(t *testing.T) {
	for _, pair := range [][2]jsmm.Model{{jsmm.Original, jsmm.Revised}, {jsmm.Revised, jsmm.Original}} {
		r := search(t, theorem.Searcher{}, theorem.Includes(pair[0], pair[1]), theorem.Bound{Events: 4, Bytes: 2})
		if r.Counterexample == nil {
			t.Fatal(r)
		}
		requireShown(t, r.Counterexample, pair[1], pair[0])
	}
}

func TestASchemeWithoutItsFenceFails(t *testing.T) {
	takesSeconds(t)
	for scheme, store := range map[*compile.Scheme][]event.Op{
		new(x86.Scheme):   {x86.Store},
		new(power.Scheme): {power.Store},
		new(armv7.Scheme): {armv7.DMB, armv7.STR},
		new(riscv.Scheme): {riscv.Store},
		new(imm.Scheme):   {imm.Store | imm.Release},
	} {
		scheme.AtomicStore = store
		r := search(t, theorem.Searcher{}, theorem.Compiles(jsmm.Revised, *scheme), theorem.Bound{Events: 4, Bytes: 2})
		if r.Counterexample == nil {
			t.Fatal(r)
		}
		requireShown(t, r.Counterexample, *scheme, jsmm.Revised)
	}
}

func TestTheReductionIsNotThatOfOriginal(t *testing.T) {
	r := search(t, theorem.Searcher{}, theorem.UniSize(jsmm.Original), theorem.Bound{Events: 4, Bytes: 2})
	if r.Counterexample == nil {
		t.Fatal(r)
	}
	original, _ := explore(t, r.Counterexample, jsmm.Original)
	if revised, _ := explore(t, r.Counterexample, jsmm.Revised); original == revised {
		t.Errorf("the models agree on\n%s", r.Counterexample.Program)
	}
}
