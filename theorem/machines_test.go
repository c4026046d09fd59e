package theorem_test

import (
	"os"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

func exampleModel(t testing.TB, name string) jsmm.Model {
	t.Helper()
	m, err := cat.ParseFile("../examples/models/" + name + ".cat")
	if err != nil {
		t.Fatal(err)
	}
	return m.(jsmm.Model)
}

func editedScheme(t testing.TB, text string) compile.Scheme {
	t.Helper()
	s, err := cat.ParseScheme("edited.scheme", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// provedWithBounds lists the theorems whose closures need a bound of their own on a machine. Each takes seconds.
func provedWithBounds(t testing.TB) []theorem.Theorem {
	return []theorem.Theorem{
		theorem.Compiles(exampleModel(t, "no-dependency-cycle"), compile.ARMv8),
		theorem.Compiles(exampleModel(t, "no-load-buffering"), editedScheme(t, "include: armv8\nplain-load: LDR; ctrl")),
		theorem.Compiles(jsmm.AcqRelDraft, x86.Scheme), theorem.Compiles(jsmm.AcqRelDraft, compile.AArch64), theorem.Compiles(jsmm.AcqRelDraft, riscv.Scheme),
		theorem.Compiles(jsmm.ECMA262, power.Scheme), theorem.Compiles(jsmm.ECMA262, armv7.Scheme),
	}
}

// fewerOutsideCI keeps only the first of some slow cases, except in CI.
func fewerOutsideCI(t *testing.T, claims []theorem.Theorem) []theorem.Theorem {
	takesSeconds(t)
	if os.Getenv("CI") == "" {
		return claims[:1]
	}
	return claims
}

func TestProposalsAndCumulativeBarriersAreProved(t *testing.T) {
	for _, claim := range fewerOutsideCI(t, provedWithBounds(t)) {
		t.Run(claim.String(), func(t *testing.T) {
			t.Parallel()
			proof := mustProve(t, theorem.Prover{}, claim)
			if os.Getenv("LONG") != "" { // to write one of these certificates can take minutes
				requireCertificate(t, proof)
			}
		})
	}
}

// The prover's own search is kept too small to refute these, so that each reaches the proof.
func TestWeakerMachinesAreNotProved(t *testing.T) {
	intoUpdates := jsmm.ECMA262.With(expr.Acyclic("No Thin Air", expr.Union(jsmm.Addr, jsmm.Data, jsmm.Ctrl.To(jsmm.Writes), jsmm.RF)))
	claims := []theorem.Theorem{
		theorem.Compiles(exampleModel(t, "no-load-buffering"), compile.ARMv8),
		theorem.Compiles(intoUpdates, compile.ARMv8),
		theorem.Compiles(jsmm.AcqRelDraft, editedScheme(t, "include: armv8\nacqrel-load: LDR")),
	}
	if os.Getenv("LONG") != "" {
		claims = append(claims, theorem.Compiles(jsmm.ECMA262, editedScheme(t, "include: power\nseqcst-load: sync; load; ctrl")))
	}
	for _, claim := range fewerOutsideCI(t, claims) {
		t.Run(claim.String(), func(t *testing.T) {
			t.Parallel()
			if r := search(t, theorem.Searcher{}, claim, theorem.Bound{Events: 4, Bytes: 3}); r.Counterexample == nil {
				t.Fatal(r)
			}
			if proof, err := (theorem.Prover{Bound: theorem.Bound{Events: 1}}).Prove(t.Context(), claim); err != nil || proof.Proved() {
				t.Error(proof, err)
			}
		})
	}
}
