package theorem_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

func mustProve(t testing.TB, p theorem.Prover, claim theorem.Theorem) *theorem.Proof {
	t.Helper()
	proof, err := p.Prove(t.Context(), claim)
	if err != nil || !proof.Proved() {
		t.Fatal(proof, err)
	}
	return proof
}

// proved lists theorems that the prover proves, a few of each kind. BenchmarkProve has every target.
func proved() []theorem.Theorem {
	return []theorem.Theorem{
		theorem.SCDRF(jsmm.Revised), theorem.SCDRF(jsmm.Strong), theorem.SCDRF(jsmm.ECMA262),
		theorem.UniSize(jsmm.Revised), theorem.UniSize(jsmm.ECMA262),
		theorem.Includes(jsmm.Revised, jsmm.Strong), theorem.Includes(jsmm.ECMA262, jsmm.SC),
		theorem.Compiles(jsmm.Revised, compile.ARMv8), theorem.Compiles(jsmm.ECMA262, x86.Scheme), theorem.Compiles(jsmm.Revised, riscv.Scheme),
	}
}

func TestThePapersTheoremsAreProved(t *testing.T) {
	for _, claim := range append(proved(), theorem.Compiles(jsmm.Revised, imm.Scheme)) {
		t.Run(claim.String(), func(t *testing.T) {
			t.Parallel()
			mustProve(t, theorem.Prover{}, claim)
		})
	}
}

func TestAProofSaysWhatItCovers(t *testing.T) {
	for claim, want := range map[*theorem.Theorem]theorem.Scope{
		new(theorem.SCDRF(jsmm.Revised)):                   {FailedCompareExchange: true, ASW: true},
		new(theorem.Compiles(jsmm.Revised, compile.ARMv8)): {CompareExchange: true},
		new(theorem.Compiles(jsmm.ECMA262, compile.ARMv8)): {CompareExchange: true, FailedCompareExchange: true},
	} {
		if proof := mustProve(t, theorem.Prover{}, *claim); proof.Scope != want || proof.Unaligned != want.ASW || len(proof.Lemmas()) < 2 {
			t.Errorf("%v, by %q", proof, proof.Lemmas())
		}
	}
	if !testing.Short() {
		if proof := mustProve(t, theorem.Prover{Bound: theorem.Bound{Unaligned: true}}, theorem.Compiles(jsmm.Revised, compile.ARMv8)); !proof.Unaligned {
			t.Error(proof)
		}
	}
	proof, err := theorem.Prover{Bound: theorem.Bound{FailedCompareExchange: true}}.Prove(t.Context(), theorem.Compiles(jsmm.Revised, compile.ARMv8))
	if err != nil || proof.Proved() || proof.Counterexample() == nil {
		t.Error(proof, err)
	}
}

func TestRewordingsAreProvedEquivalent(t *testing.T) {
	takesSeconds(t)
	// Each turns an axiom round, or writes hb another way.
	stale := expr.Empty("stale", jsmm.RBF.And(jsmm.HB.To(jsmm.OnByte.And(jsmm.Writes)).Then(jsmm.HB)))
	step := jsmm.HB.Term().Args()[0].Args()[0].Rel()
	hb := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{step.Or(v[0].Then(v[0]))} }, "before")[0]
	for _, base := range []jsmm.Model{jsmm.Revised, jsmm.ECMA262} {
		reworded := base.Replace(jsmm.HappensBeforeConsistency3, stale)
		for _, m := range []jsmm.Model{reworded, reworded.Replace(jsmm.HappensBeforeConsistency2, expr.Empty("ahead", jsmm.RF.And(hb.Inverse())))} {
			mustProve(t, theorem.Prover{}, theorem.Includes(base, m))
			mustProve(t, theorem.Prover{}, theorem.Includes(m, base))
		}
		mustProve(t, theorem.Prover{}, theorem.SCDRF(reworded))
		mustProve(t, theorem.Prover{}, theorem.Compiles(reworded, compile.ARMv8))
	}
	today := theorem.Prover{Bound: theorem.Bound{NoProposals: true, ASW: true}}
	mustProve(t, today, theorem.Includes(jsmm.AcqRelDraft, jsmm.ECMA262))
	mustProve(t, today, theorem.Includes(jsmm.ECMA262, jsmm.AcqRelDraft))
}

func TestBrokenModelsAreRefutedOrNotProved(t *testing.T) {
	takesSeconds(t)
	for _, broken := range mutant.All() {
		proof, err := theorem.Prove(t.Context(), broken.Theorem())
		if c := proof.Counterexample(); err != nil || proof.Proved() || c == nil || c.Events != broken.FailsAt {
			t.Errorf("%v, %v", proof, err)
		}
	}
	for _, broken := range mutant.Planted() {
		proof, err := theorem.ProveOnly(t.Context(), broken.Theorem(), theorem.Bound{})
		if err != nil || proof.Proved() {
			t.Errorf("%v, %v", proof, err)
		}
	}
}

func TestWhatIsNeverProved(t *testing.T) {
	opaque := jsmm.Revised.With(expr.Predicate("anything", func(...*relation.Relation) bool { return true }))
	mustProve(t, theorem.Prover{}, theorem.Includes(jsmm.Revised, opaque)) // a premise may do without it
	for reason, claim := range map[string]theorem.Theorem{
		"is a Go predicate": theorem.Includes(opaque, jsmm.Revised),
		"meets the premise": theorem.SCDRF(jsmm.Revised.With(expr.Empty("nothing", expr.Identity()))),
	} {
		proof, err := theorem.Prover{Bound: theorem.Bound{Events: 2}}.Prove(t.Context(), claim)
		if _, noCertificate := proof.Certificate(t.Context()); err != nil || proof.Proved() || !strings.Contains(proof.Reason, reason) || noCertificate == nil {
			t.Errorf("%v, %v", proof, err)
		}
	}
	ctx, stop := context.WithCancel(t.Context())
	stop()
	if proof, err := theorem.Prove(ctx, theorem.SCDRF(jsmm.Revised)); proof.Proved() || !errors.Is(err, context.Canceled) {
		t.Errorf("%v, %v", proof, err)
	}
	fakeSolver(t, "exit 1")
	if proof, err := theorem.Prove(t.Context(), theorem.SCDRF(jsmm.Revised)); proof.Proved() || err == nil {
		t.Errorf("with a solver that crashes: %v, %v", proof, err)
	}
}

// TestNothingIsProvedThatASearchRefutes also counts, of the claims that look true, those that are proved.
func TestNothingIsProvedThatASearchRefutes(t *testing.T) {
	takesSeconds(t)
	checkEdits(t, proptest.Tally{"refuted": 5, "proved": 3}, func(ctx context.Context, roll sketch.Dice, tally proptest.Tally) string {
		e := randomEdit(roll)
		e.bound.Events, e.bound.Unaligned = 3, e.bound.Unaligned && e.claim.Name().Target == ""
		isProved, err := theorem.Proves(ctx, e.claim, e.bound)
		if isProved && e.claim.Name().Target == "" {
			e.bound.Events = 4
		}
		var r *theorem.Result
		if err == nil {
			r, err = theorem.Searcher{Jobs: 1}.Search(ctx, e.claim, e.bound)
		}
		if err != nil || isProved && !r.Holds() {
			return fmt.Sprintf("proved: %t, and searched: %v, %v\n%v", isProved, r, err, e)
		}
		tally.Count("refuted", r.Counterexample != nil)
		tally.Count("unconfirmed", r.Counterexample == nil && !r.Holds())
		tally.Count("looks true", r.Holds() && !r.Vacuous)
		tally.Count("proved", isProved)
		return ""
	})
}

// requireCertificate has z3 check a proof, if z3 is installed.
func requireCertificate(t *testing.T, proof *theorem.Proof) {
	t.Helper()
	certificate, err := proof.Certificate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := exec.LookPath("z3"); err != nil {
		return
	}
	z3 := exec.CommandContext(t.Context(), "z3", "-in", "-T:300")
	z3.Stdin = strings.NewReader(certificate)
	if out, err := z3.CombinedOutput(); err != nil || string(out) != strings.Repeat("unsat\n", len(proof.Lemmas())) {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestSMTSolversAcceptTheCertificates(t *testing.T) {
	if _, err := exec.LookPath("z3"); err != nil || testing.Short() {
		t.Skip("needs z3, and half a minute")
	}
	swap := parseRewrite(t, `() => { x[0] = 1; return Atomics.load(x, 1); }, () => { const a = Atomics.load(x, 1); x[0] = 1; return a; }`)
	claims := append([]theorem.Theorem{theorem.Rewrite(jsmm.ECMA262, swap)}, proved()...)
	if os.Getenv("CI") == "" {
		claims = claims[:4]
	}
	for _, claim := range claims {
		t.Run(claim.String(), func(t *testing.T) {
			t.Parallel()
			requireCertificate(t, mustProve(t, theorem.Prover{}, claim))
		})
	}
}

func ExampleProve() {
	for _, m := range []jsmm.Model{jsmm.Original, jsmm.Revised} {
		proof, err := theorem.Prove(context.Background(), theorem.SCDRF(m))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(proof.Proved(), proof)
	}
	// Output:
	// false sc-drf(original) fails at 4 accesses
	// true sc-drf(revised) is proved for executions of every size
}
