package theorem_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
)

var (
	briefly = theorem.Prover{Bound: theorem.Bound{Events: 2, Bytes: 2}}
	relay   = jsmm.SW.Then(jsmm.SB).Plus().Named("relay")
	// relayed is Revised with an axiom that follows from the rest, by an induction that the prover does not guess.
	relayed = jsmm.Revised.With(expr.Empty("relays start with sw", relay.Minus(jsmm.SW.Then(jsmm.HB))))
)

func tryProof(t *testing.T, claim theorem.Theorem) *theorem.Proof {
	t.Helper()
	proof, err := briefly.Prove(t.Context(), claim)
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

func TestAnObstacleNamesTheClosureWithoutABound(t *testing.T) {
	proof := tryProof(t, theorem.Includes(relayed, jsmm.Revised))
	o := proof.Obstacle
	if proof.Proved() || !proof.Wider.Holds() || o == nil || !slices.Equal(o.Unbounded, []string{"relay"}) || !strings.Contains(o.String(), "lemma") {
		t.Fatal(proof, o)
	}
	if !slices.ContainsFunc(o.Figure.Edges, func(e draw.Edge) bool { return e.Relation == "relay" && e.Stressed }) {
		t.Error(o)
	}
}

func TestAnObstacleBlamesNoClosureIfTheClaimIsFalse(t *testing.T) {
	proof := tryProof(t, theorem.SCDRF(jsmm.Original)) // which fails at 4 accesses
	if o := proof.Obstacle; o == nil || o.Figure == nil || len(o.Unbounded) > 0 || !strings.Contains(o.String(), "--events 3") {
		t.Error(proof, o)
	}
	if !strings.Contains(proof.String(), "is not proved, but has no counterexample up to 2 accesses") {
		t.Error(proof)
	}
}

func TestWideAndUnalignedAccessesAreSearchedBeforeGivingUp(t *testing.T) {
	partly := jsmm.Overlap.Minus(jsmm.SameRange).From(jsmm.Size(2)).To(jsmm.Size(2))
	// The second axiom keeps the claim from being proved for aligned accesses.
	for _, m := range []jsmm.Model{jsmm.Revised.With(expr.Empty("wide", jsmm.RF.From(jsmm.Size(8)))), relayed.With(expr.Empty("unaligned", partly))} {
		proof := tryProof(t, theorem.Includes(m, jsmm.Revised))
		if c := proof.Counterexample(); c == nil || c.Events != 2 || proof.Obstacle != nil {
			t.Error(proof)
		}
	}
}

func TestALemmaIsProvedBeforeItIsUsed(t *testing.T) {
	proof := mustProve(t, briefly, theorem.Includes(relayed.WithLemma("first", relay, jsmm.SW.Then(jsmm.HB)), jsmm.Revised))
	if !slices.Contains(proof.Lemmas(), "By induction, first") || len(proof.UnprovedLemmas) > 0 {
		t.Error(proof.Lemmas(), proof.UnprovedLemmas)
	}
	takesSeconds(t)
	// Each is false, and most would give the theorem. The first is true of one step, and the third of one case.
	for name, sides := range map[string][2]expr.Rel{
		"one step": {relay, jsmm.SW.Then(jsmm.SB)},
		"no step":  {relay, {}},
		"one case": {relay.Or(jsmm.RF), jsmm.SW.Then(jsmm.HB)},
		"by byte":  {relay, jsmm.RBF},
		"no mo":    {relay, jsmm.MO},
	} {
		proof, err := theorem.ProveOnly(t.Context(), theorem.Includes(relayed.WithLemma(name, sides[0], sides[1]), jsmm.Revised), briefly.Bound)
		if err != nil {
			t.Fatal(err)
		}
		if proof.Proved() || len(proof.UnprovedLemmas) != 1 || !strings.HasPrefix(proof.UnprovedLemmas[0], name+": ") {
			t.Error(name, proof, proof.UnprovedLemmas)
		}
	}
}

func TestAMachineMayStateLemmas(t *testing.T) {
	s := compile.ARMv8
	s.Target = s.Target.(armv8.Model).WithLemma("true", armv8.PO.Plus(), armv8.PO).WithLemma("false", armv8.PO, armv8.RMW)
	proof := mustProve(t, briefly, theorem.Compiles(jsmm.Revised, s))
	if !slices.Contains(proof.Lemmas(), "By induction, true") || len(proof.UnprovedLemmas) != 1 {
		t.Error(proof.Lemmas(), proof.UnprovedLemmas)
	}
}

func TestWhatTakesASecondEffort(t *testing.T) {
	anything := jsmm.New("anything", jsmm.ECMA262.Conventions(), expr.Irreflexive("sb", jsmm.SB))
	hop := jsmm.RF.From(jsmm.Init).Or(jsmm.RF.From(jsmm.Init).Inverse().Then(jsmm.Init.Identity()).And(jsmm.SB))
	for name, claim := range map[string]theorem.Theorem{
		"short paths": theorem.Includes(anything.With(expr.Empty("one hop", hop.Plus().Minus(hop))), anything),
		"a byte":      theorem.Includes(anything.With(expr.Empty("has Init", jsmm.Reads.Minus(jsmm.Overlap.From(jsmm.Init).Range()).Identity())), anything),
		"its own tot": theorem.Includes(anything.With(expr.Ordered("forward", jsmm.SB.Or(jsmm.ASW))), anything.With(expr.Ordered("backward", jsmm.SB.Inverse()))),
		"write-backs": theorem.Includes(jsmm.Revised, jsmm.SC.With(expr.Irreflexive("sb", jsmm.SB))),
	} {
		if proof := tryProof(t, claim); !proof.Proved() {
			t.Error(name, proof, proof.Obstacle)
		}
	}
}
