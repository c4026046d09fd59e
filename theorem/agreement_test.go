package theorem_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// An edit is a theorem about random models, with all that a failure should print.
type edit struct {
	claim theorem.Theorem
	// allows and forbids are the theorem's premise and conclusion, as models of programs.
	allows, forbids litmus.Model
	bound           theorem.Bound
}

func (e edit) String() string {
	text := fmt.Sprintf("%v within %+v", e.claim, e.bound)
	for _, m := range []litmus.Model{e.allows, e.forbids} {
		switch m := m.(type) {
		case jsmm.Model:
			text += fmt.Sprintf("\n--- %+v\n%s\nsw = %v\nraces = %v", m.Conventions(), m.Definition(), m.SW().Term().Args()[0], m.RaceRelation())
		case compile.Scheme:
			text += fmt.Sprintf("\n--- %+v\n%s", lower.Scheme(m), model.Of(m.Target).Print())
		}
	}
	return text
}

func drawDice(t *rapid.T) sketch.Dice {
	// rapid favours small numbers, so three of them seed a case.
	seeds := rapid.SliceOfN(rapid.Uint64(), 3, 3).Draw(t, "seeds")
	return rand.New(rand.NewPCG(seeds[0]^seeds[1]<<32, seeds[2])).IntN
}

func randomEdit(roll sketch.Dice) edit {
	m := mutant.RandomModel(roll)
	e := edit{bound: theorem.Bound{Bytes: 2 + roll(2), Unaligned: roll(4) == 0, ASW: roll(4) == 0, FailedCompareExchange: roll(4) == 0}}
	switch roll(5) {
	case 0:
		e.claim, e.allows, e.forbids = theorem.SCDRF(m), m, jsmm.SC
	case 1, 2:
		other := mutant.RandomModel(roll)
		e.claim, e.allows, e.forbids = theorem.Includes(other, m), m, other
	default:
		scheme := mutant.RandomScheme(roll)
		e.claim, e.allows, e.forbids = theorem.Compiles(m, scheme), scheme, m
	}
	e.bound = e.claim.Fit(e.bound)
	return e
}

// outcomeOf explores the program of a sketch. It reports false if the model cannot run that program.
func outcomeOf(t *rapid.T, s *sketch.Sketch, m litmus.Model) (allowed, ran bool) {
	p, err := js.Parse("sketch.js", []byte(s.Program("", false).Source))
	if err != nil {
		t.Fatal(err)
	}
	r, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
	if err != nil && strings.Contains(err.Error(), "uni-size model") {
		return false, false
	}
	if err != nil || !r.Complete() {
		t.Fatal(r, err)
	}
	return r.Verdict != litmus.Never, true
}

// TestEveryMethodAgreesOnAnExecution gives random executions to the checker, the encoding and the explorer,
// under random models and schemes.
func TestEveryMethodAgreesOnAnExecution(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 250, func(t *rapid.T) {
		roll := drawDice(t)
		e := randomEdit(roll)
		for range 8 {
			divisions := sketch.Divisions(1 + roll(4))
			division := divisions[roll(len(divisions))]
			s := sketch.Random(roll, division, e.claim.Space(e.bound))
			x := s.Execution()
			if !slices.ContainsFunc(s.Accesses, func(a sketch.Access) bool { return !a.Kind.IsMarker() }) {
				continue // the execution has an unused buffer, which the encoding lacks and a verdict names
			}
			fail := func(format string, args ...any) {
				t.Fatalf("%s\n%v\n%v\n%s", fmt.Sprintf(format, args...), e, x, s.Program("", false).Source)
			}
			d, err := e.claim.Decide(t.Context(), x)
			if err != nil {
				fail("%v", err)
			}
			tally.Count("premise met", d.Premise)
			tally.Count("premise missed", !d.Premise)
			tally.Count("counterexample", !d.Holds)

			// The encoding may admit too much where it has a fixed point or chooses write-backs for a premise, but never too little.
			premise, suspect, err := theorem.AskSolver(t.Context(), e.claim, division, e.bound, s)
			exact := !strings.Contains(e.String(), "\nf = ") && (!s.Vocabulary.WritesBack || e.claim.Name().Target != "")
			if err != nil || d.Premise && !premise || exact && premise && !d.Premise || !d.Holds && !suspect {
				fail("Decide says %+v, and the solver premise=%t suspect=%t, %v", d, premise, suspect, err)
			}

			// A program makes a marker or an asw edge with further events, and cannot show which write-back a read saw.
			if len(s.ASW) > 0 || slices.ContainsFunc(x.Events, func(e event.Event) bool { return e.Label != "" || e.Failed && e.IsWrite() }) {
				continue
			}
			for _, m := range []litmus.Model{e.allows, e.forbids} {
				valid := d.Premise
				if language, ok := m.(jsmm.Model); ok {
					verdict, err := language.Check(t.Context(), x)
					if err != nil || verdict.Valid == (verdict.Violation != nil) {
						fail("Check under %v: %v, %v", m, verdict, err)
					}
					valid = verdict.Valid
				}
				if allowed, ran := outcomeOf(t, s, m); tally.Count("explored", ran) && allowed != valid {
					fail("under %T, Check says %t and Explore %t", m, valid, allowed)
				}
			}
		}
	})
	tally.Require(t, 100, "premise met", "premise missed", "counterexample", "explored")
}

// TestEverySearchAgrees holds both solvers, with their hints and symmetries, to the enumerator.
func TestEverySearchAgrees(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 60, func(t *rapid.T) {
		e := randomEdit(drawDice(t))
		e.bound.Events, e.bound.Bytes = 2, 2
		if e.claim.Scope(e.bound) == (theorem.Scope{}) && !e.bound.Unaligned {
			e.bound.Events = 3
		}
		var want *theorem.Result
		for _, method := range []theorem.Method{theorem.Enumerate, theorem.Embedded, theorem.Auto} {
			got, err := theorem.Searcher{Method: method, Jobs: 1}.Search(t.Context(), e.claim, e.bound)
			want = cmp.Or(want, got)
			if err != nil || got.String() != want.String() {
				t.Fatalf("method %d: %v, %v; the enumerator: %v\n%v", method, got, err, want, e)
			}
		}
		tally.Count("holds", want.Holds())
		tally.Count("fails", !want.Holds())
	})
	tally.Require(t, 5, "holds", "fails")
}

func TestAnEditedModelReadsBackFromItsText(t *testing.T) {
	proptest.Check(t, 200, func(t *rapid.T) {
		roll := drawDice(t)
		for _, m := range []compile.Target{mutant.RandomModel(roll), mutant.RandomScheme(roll).Target} {
			want := model.Of(m)
			text, err := cat.Print(m)
			if err != nil && want.Family == model.UniSize && want.Architecture == "" {
				continue
			}
			read, parseErr := cat.Parse("m.cat", []byte(text))
			if err != nil || parseErr != nil {
				t.Fatalf("%v, %v\n%s", err, parseErr, text)
			}
			if s, ok := read.(compile.Scheme); ok {
				read = s.Target
			}
			got, r := model.Of(read.(model.Holder)), model.NewRecogniser()
			if !r.Among(got.Axioms, want.Axioms...) || !r.Among(want.Axioms, got.Axioms...) || !r.Same(got.Race, want.Race) ||
				got.Facts != want.Facts || got.Vocabulary != want.Vocabulary {
				t.Fatalf("%s\nis printed as\n%s", want.Print(), text)
			}
		}
	})
}
