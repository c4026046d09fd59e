package prove_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
	"github.com/tearfree/tearfree/unisize"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/x86"
)

// withRandomLemma gives some models a lemma, which is as likely false as true.
func withRandomLemma(roll sketch.Dice, m jsmm.Model) jsmm.Model {
	rels := []expr.Rel{jsmm.HB, jsmm.SB, jsmm.SB.Star(), jsmm.RF.Plus(), jsmm.RBF, jsmm.RBF.Plus(), jsmm.SW.Or(jsmm.RF), jsmm.Overlap}
	if roll(2) == 0 {
		return m
	}
	return m.WithLemma("random", rels[roll(len(rels))], rels[roll(len(rels))].Or(rels[roll(len(rels))]))
}

// randomClaim returns a claim about random models, and the theorem that it is a part of.
func randomClaim(roll sketch.Dice) (prove.Claim, theorem.Theorem) {
	m := withRandomLemma(roll, mutant.RandomModel(roll))
	side := func(m jsmm.Model) prove.Side { return prove.Side{Model: model.Of(m)} }
	c, t := prove.Claim{Premise: side(m), Conclusion: side(m)}, theorem.SCDRF(m)
	c.Scope.Unaligned = roll(2) == 0
	switch roll(6) {
	case 0:
		c.Premise.RaceFree, c.Conclusion = true, prove.Side{Model: model.Of(jsmm.SC), AnyInit: true}
		c.Premise.NoWaitEdges = !m.Conventions().WaitEdges
	case 1, 2:
		other := withRandomLemma(roll, mutant.RandomModel(roll))
		c.Conclusion, t = side(other), theorem.Includes(other, m)
		if has := m.Conventions().WaitEdges; has != other.Conventions().WaitEdges {
			c.Premise.NoWaitEdges, c.Conclusion.NoWaitEdges = !has, has
		}
	case 3:
		c.Conclusion, t = prove.Side{Model: model.Of(unisize.JavaScript), Reduced: true}, theorem.UniSize(m)
		c.Scope.UniSize = true
	default:
		scheme := mutant.RandomScheme(roll)
		table, _ := lower.Scheme(scheme).Table() // a random scheme is well-formed
		c.Premise, t = prove.Side{Model: table.Target, Scheme: table}, theorem.Compiles(m, scheme)
		c.Scope.UniSize = table.Target.Family == model.UniSize
		c.Scope.Unaligned = !c.Scope.UniSize && !c.Conclusion.Model.MO && roll(6) == 0
		c.Scope.CompareExchange, c.Scope.FailedCompareExchange = true, m.Conventions().FailedCompareExchangeReads
	}
	s := replay.Of(t).Vocabulary
	c.Scope.ASW, c.Scope.AcqRel, c.Scope.Fences, c.Scope.Dependencies = s.ASW, s.AcqRel, s.Fences, s.Dependencies
	c.Scope.Filled, c.Scope.Buffers = s.Filled, s.Buffers
	return c, t
}

func inScope(x *execution.Execution, scope prove.Scope) bool {
	_, _, err := unisize.Reduce(x)
	_, irreducible := errors.AsType[*unisize.IrreducibleError](err)
	return !scope.UniSize || !irreducible
}

// judge evaluates an attempt's facts on random executions, and returns what is wrong, or "".
func judge(t *testing.T, roll sketch.Dice, trial prove.Trial, c prove.Claim, claim theorem.Theorem, tally proptest.Tally) string {
	for range 12 {
		divisions := sketch.Divisions(1 + roll(4))
		space := sketch.Space{Bytes: 3, Unaligned: c.Scope.Unaligned, Vocabulary: c.Scope.Vocabulary}
		space.WritesBack = false // the prover starts from the execution in which a failed compareExchange only reads
		x := sketch.Random(roll, divisions[roll(len(divisions))], space).Execution()
		if !inScope(x, c.Scope) {
			continue
		}
		met, falseFact, goals, err := trial.Evaluate(t.Context(), x)
		if err != nil || falseFact != "" {
			return fmt.Sprintf("%v %s\n%v", err, falseFact, x)
		}
		tally.Count("facts evaluated", met)
		tally.Count("on a machine", met && c.Premise.Scheme != nil)
		// The goals must say all that the conclusion does.
		if d, err := claim.Decide(t.Context(), x); err != nil || tally.Count("goals true", goals) && !d.Holds {
			return fmt.Sprintf("%v: the goals are true of a counterexample\n%v", err, x)
		}
	}
	return ""
}

func TestEveryFactIsTrueOfRealExecutions(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 25, func(rt *rapid.T) {
		roll := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), rapid.Uint64().Draw(rt, "stream"))).IntN
		c, claim := randomClaim(roll)
		trial, err := prove.Sabotage(false).Try(t.Context(), c, roll(4))
		if errors.Is(err, prove.ErrUnsupported) {
			return
		} else if err != nil {
			rt.Fatal(err)
		}
		if fault := judge(t, roll, trial, c, claim, tally); fault != "" {
			rt.Fatalf("%s\n%+v\n%s\n---\n%s", fault, c.Scope, c.Premise.Model.Print(), c.Conclusion.Model.Print())
		}
	})
	tally.Require(t, 3, "facts evaluated", "on a machine", "goals true")
}

// Random claims seldom get as far as the bounds for a proposal, or those for a machine with cumulative barriers.
func TestTheBoundsOfMachinesAreTrueOfRealExecutions(t *testing.T) {
	if os.Getenv("CI") == "" {
		t.Skip("it takes half a minute, and runs in CI")
	}
	noLoadBuffering := jsmm.ECMA262.With(expr.Acyclic("No Thin Air", jsmm.SB.Or(jsmm.RF)))
	for _, pair := range []struct {
		model  jsmm.Model
		scheme compile.Scheme
	}{{jsmm.AcqRelDraft, x86.Scheme}, {noLoadBuffering, x86.Scheme}, {jsmm.ECMA262, armv7.Scheme}} {
		claim := theorem.Compiles(pair.model, pair.scheme)
		t.Run(claim.String(), func(t *testing.T) {
			t.Parallel()
			table, _ := lower.Scheme(pair.scheme).Table()
			c := prove.Claim{Premise: prove.Side{Model: table.Target, Scheme: table}, Conclusion: prove.Side{Model: model.Of(pair.model)}}
			c.Scope.UniSize, c.Scope.AcqRel = table.Target.Family == model.UniSize, c.Conclusion.Model.AcqRel
			trial, err := prove.Sabotage(false).Best(t.Context(), c)
			if err != nil {
				t.Fatal(err)
			}
			roll, tally := rand.New(rand.NewPCG(1, 2)).IntN, proptest.Tally{}
			for range 30 {
				if fault := judge(t, roll, trial, c, claim, tally); fault != "" {
					t.Fatal(fault)
				}
			}
			tally.Require(t, 30, "on a machine", "goals true")
		})
	}
}

// The goals are true only if the chosen sources make a valid execution of the same run.
func TestTheChosenWriteBacksAreReal(t *testing.T) {
	tally, roll := proptest.Tally{}, rand.New(rand.NewPCG(1, 2)).IntN
	for _, m := range []jsmm.Model{jsmm.ECMA262, jsmm.SC} {
		c := prove.Claim{Premise: prove.Side{Model: model.Of(m)}, Conclusion: prove.Side{Model: model.Of(jsmm.Revised), WritesBack: true}}
		c.Scope.FailedCompareExchange, c.Scope.WritesBack, c.Scope.Filled = true, true, true
		trial, err := prove.Sabotage(false).Try(t.Context(), c, 0)
		if err != nil {
			t.Fatal(err)
		}
		// With one more axiom, SC is no longer known to be blind to write-backs.
		claim := theorem.Includes(jsmm.Revised, m.With(expr.Irreflexive("sb", jsmm.SB)))
		for range 20 {
			if fault := judge(t, roll, trial, c, claim, tally); fault != "" {
				t.Fatal(fault)
			}
		}
	}
	tally.Require(t, 100, "goals true")
}

// One false fact is enough for the prover to prove what a search refutes, and both kinds of test notice.
func TestABrokenProverIsCaught(t *testing.T) {
	c := prove.Claim{Premise: prove.Side{Model: model.Of(jsmm.Revised)}, Conclusion: prove.Side{Model: model.Of(jsmm.Strong)}}
	claim := theorem.Includes(jsmm.Strong, jsmm.Revised)
	if r, err := theorem.Search(t.Context(), claim, theorem.Bound{Events: 2, Bytes: 2}); err != nil || r.Holds() {
		t.Fatal(r, err)
	}
	for _, broken := range []prove.Sabotage{false, true} {
		trial, err := broken.Try(t.Context(), c, 0)
		if err != nil {
			t.Fatal(err)
		}
		roll, fault := rand.New(rand.NewPCG(1, 2)).IntN, ""
		for i := 0; i < 20 && fault == ""; i++ {
			fault = judge(t, roll, trial, c, claim, proptest.Tally{})
		}
		if proved := broken.Proves(t.Context(), c); proved != bool(broken) || strings.Contains(fault, "No read tears") != bool(broken) {
			t.Errorf("broken %t: proved %t, and evaluation finds %q", broken, proved, fault)
		}
	}
}
