package theorem_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize/imm"
)

func load[T litmus.Model](t *testing.T, name string) T {
	t.Helper()
	m, err := cat.Open(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return m.(T)
}

// Each claim is true of programs with one wide buffer, no dependency and no failed compareExchange, if every
// row is taken to be atomic.
func TestATheoremIsAboutPrograms(t *testing.T) {
	oneBuffer := jsmm.Revised.With(expr.Empty("one buffer", jsmm.Init.Times(jsmm.Init).Minus(expr.Identity())))
	for name, c := range map[string]struct {
		allows, forbids litmus.Model
		failsAt         int
	}{
		"a row that is not atomic":       {load[compile.Scheme](t, "plain-rmw.scheme"), jsmm.ECMA262, 2},
		"a dependency on the machine":    {load[compile.Scheme](t, "without-addr.cat"), jsmm.ECMA262, 4},
		"a filled buffer":                {load[jsmm.Model](t, "reworded.cat"), jsmm.SC, 2},
		"two buffers":                    {jsmm.Revised, oneBuffer, 2},
		"a write-back that is missing":   {load[jsmm.Model](t, "writes-back.cat"), jsmm.ECMA262, 3},
		"a write-back that is added":     {jsmm.ECMA262, load[jsmm.Model](t, "writes-back.cat"), 3},
		"wait edges":                     {jsmm.Revised.WithConventions(jsmm.Conventions{}), jsmm.Revised, 3},
		"closures that bound each other": {load[jsmm.Model](t, "base.cat"), load[jsmm.Model](t, "stronger.cat"), 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var claim theorem.Theorem
			forbids := c.forbids.(jsmm.Model)
			switch allows := c.allows.(type) {
			case compile.Scheme:
				claim = theorem.Compiles(forbids, allows)
			case jsmm.Model:
				claim = theorem.Includes(forbids, allows)
				if forbids.Equal(jsmm.SC) {
					claim = theorem.SCDRF(allows)
				}
			}
			proof, err := theorem.Prover{Bound: theorem.Bound{Events: 4}}.Prove(t.Context(), claim)
			if err != nil || proof.Counterexample() == nil || proof.Counterexample().Events != c.failsAt {
				t.Fatal(proof, err)
			}
			requireShown(t, proof.Counterexample(), c.allows, c.forbids)
		})
	}
}

func TestAVerdictNamesWhatItDoesNotCover(t *testing.T) {
	countsBuffers := jsmm.Revised.With(expr.Empty("unused", jsmm.Init.Minus(jsmm.Overlap.Domain()).Identity()))
	for claim, want := range map[*theorem.Theorem][]string{
		new(theorem.SCDRF(jsmm.Revised)):                                     nil,
		new(theorem.SCDRF(jsmm.Revised.WithConventions(jsmm.Conventions{}))): {"wait, notify", "fences"},
		new(theorem.SCDRF(countsBuffers)):                                    {"a buffer that nothing accesses"},
		new(theorem.UniSize(jsmm.Revised)):                                   {"overlap in part", "acqrel", "fences"},
		new(theorem.Compiles(jsmm.Revised, compile.ARMv8)):                   {"unaligned", "that fails", "before or after", "acqrel", "fences"},
	} {
		got := mustProve(t, theorem.Prover{}, *claim).NotCovered()
		if !slices.EqualFunc(got, want, strings.Contains) {
			t.Errorf("%v does not cover %q, want %q", claim, got, want)
		}
	}
}

// A built-in model that seemed to notice either would make every verdict on it longer, or every search slower.
func TestNoBuiltInModelNoticesUnusedBuffersOrGainsByDependencies(t *testing.T) {
	for _, m := range cat.BuiltIn() {
		var claim theorem.Theorem
		switch m := m.(type) {
		case jsmm.Model:
			claim = theorem.SCDRF(m)
		case compile.Scheme:
			claim = theorem.Compiles(jsmm.ECMA262, m)
		}
		if gaps := strings.Join(claim.NotCovered(small), "\n"); claim.Scope(small).Dependencies || strings.Contains(gaps, "nothing accesses") || claim.Space(small).Buffers {
			t.Errorf("%v has %+v, and does not cover:\n%s", claim, claim.Space(small), gaps)
		}
	}
}

func TestAnOptionThatCannotBeHonouredIsAnError(t *testing.T) {
	for reason, b := range map[string]theorem.Bound{"asw": {ASW: true}, "unaligned": {Unaligned: true}} {
		if proof, err := (theorem.Prover{Bound: b}).Prove(t.Context(), theorem.Compiles(jsmm.ECMA262, imm.Scheme)); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("with %+v: %v, %v", b, proof, err)
		}
	}
}

// In this model an execution is racy if it reads from Init. That is so of some execution of any program that reads.
func TestAnExecutionWithoutAProgramLeavesASearchUndecided(t *testing.T) {
	m := jsmm.Revised.Without(jsmm.HappensBeforeConsistency2).WithRaces(jsmm.RF.From(jsmm.Init))
	r := search(t, theorem.Searcher{}, theorem.SCDRF(m), theorem.Bound{Events: 2, Bytes: 1})
	if r.Holds() || r.Counterexample != nil || r.Unconfirmed == nil || r.Cleared != 1 {
		t.Error(r)
	}
}

// An axiom about each byte says nothing of a program that accesses none.
func TestAProgramMayHaveNoAccess(t *testing.T) {
	markers := expr.All().Minus(jsmm.Reads.Or(jsmm.Writes)).Identity()
	none := jsmm.ECMA262.With(expr.Empty("no marker", markers))
	noneAtAByte := jsmm.ECMA262.With(expr.Empty("no marker", markers.Minus(jsmm.OnByte.Identity())))
	proof, err := theorem.Prover{Bound: theorem.Bound{Events: 2, ASW: true}}.Prove(t.Context(), theorem.Includes(none, noneAtAByte))
	if err != nil || proof.Counterexample() == nil {
		t.Fatal(proof, err)
	}
	requireShown(t, proof.Counterexample(), noneAtAByte, none)
}
