package theorem_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/herd"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// patience is how long one random edit may take, since a few take minutes. It never decides a test: each
// goes on drawing edits until it has seen enough, so a slow machine only draws more.
const patience = 2 * time.Second

// checkEdits tries a property, which returns a fault or "", until each premise has been met as often as needed.
func checkEdits(t *testing.T, needed proptest.Tally, property func(context.Context, sketch.Dice, proptest.Tally) string) {
	tally, random := proptest.Tally{}, proptest.Random(t)
	for drawn := 0; !tally.Reaches(needed); drawn++ {
		if drawn == 1000*proptest.Factor() {
			t.Fatalf("the premises were met too seldom: %v, want %v", tally, needed)
		}
		ctx, stop := context.WithTimeout(t.Context(), patience)
		fault := property(ctx, rand.New(rand.NewPCG(random.Uint64(), 0)).IntN, tally)
		givenUp := tally.Count("given up", ctx.Err() != nil)
		stop()
		if fault != "" && !givenUp {
			t.Fatal(fault)
		}
	}
	t.Log(tally)
}

// nearEdit returns a claim that is likely to look true: about a model and a small change to it, or about
// today's model and an edited scheme.
func nearEdit(roll sketch.Dice) edit {
	e := randomEdit(roll)
	m := []jsmm.Model{jsmm.Revised, jsmm.ECMA262, jsmm.ECMA262, mutant.RandomModel(roll)}[roll(4)]
	switch scheme, compiles := e.allows.(compile.Scheme); {
	case roll(4) == 0:
	case compiles:
		e.claim, e.forbids = theorem.Compiles(m, scheme), m
	case e.claim.Name().Theorem == "sc-drf":
		m = flipConvention(roll, m)
		e.claim, e.allows = theorem.SCDRF(m), m
	default:
		pair := []jsmm.Model{m, flipConvention(roll, m)}
		first := roll(2)
		e.claim, e.allows, e.forbids = theorem.Includes(pair[1-first], pair[first]), pair[first], pair[1-first]
	}
	e.bound = e.claim.Fit(e.bound)
	e.bound.Events, e.bound.Bytes, e.bound.Unaligned = 3, 2, false
	return e
}

func flipConvention(roll sketch.Dice, m jsmm.Model) jsmm.Model {
	c := m.Conventions()
	flipped := []*bool{&c.InitPerByte, &c.FailedCompareExchangeReads, &c.WaitEdges}[roll(3)]
	*flipped = !*flipped
	return m.WithConventions(c)
}

// A verdict is a proof, or a search that holds.
type verdict interface {
	fmt.Stringer
	NotCovered() []string
}

// verdictOn proves a claim, or failing that searches it. It returns nil if the claim does not hold.
func verdictOn(ctx context.Context, e edit) (v verdict, covers func(mutant.Program) bool, err error) {
	proof, err := theorem.ProveOnly(ctx, e.claim, e.bound)
	if err == nil && !proof.Proved() {
		proof.Search, err = theorem.Searcher{Jobs: 1}.Search(ctx, e.claim, e.bound)
	}
	small := func(mutant.Program) bool { return true }
	switch {
	case err != nil:
		return nil, nil, err
	case proof.Proved():
		v = proof
	case proof.Search.Holds():
		v, small = proof.Search, func(p mutant.Program) bool { return p.Events <= e.bound.Events && p.Bytes <= e.bound.Bytes }
	default:
		return nil, nil, nil
	}
	gaps := strings.Join(v.NotCovered(), "\n")
	return v, func(p mutant.Program) bool {
		for feature, has := range p.Features {
			if has && strings.Contains(gaps, string(feature)) {
				return false
			}
		}
		return small(p)
	}, nil
}

func exploreSource(ctx context.Context, source string, m litmus.Model) (*litmus.Result, error) {
	p, err := js.Parse("random.js", []byte(source))
	if err != nil {
		return nil, err
	}
	r, err := litmus.Explore(ctx, p, m, litmus.Options{})
	if errors.Is(err, litmus.ErrLimit) { // under an edited model, a small program may tear in too many ways
		return &litmus.Result{Incomplete: err}, nil
	}
	return r, err
}

// contradicts reports whether a program has an outcome that the premise allows and the conclusion forbids.
func contradicts(ctx context.Context, e edit, source string, tally proptest.Tally) (bool, error) {
	conclusion, err := exploreSource(ctx, source, e.forbids)
	if err != nil || !conclusion.Complete() {
		return false, err
	}
	premise, err := exploreSource(ctx, source, e.allows)
	scheme, compiled := e.allows.(compile.Scheme)
	switch {
	case compiled && err != nil: // it has mixed sizes, or fences that the scheme lacks
		return false, ctx.Err()
	case err != nil || premise.Race && e.claim.Name().Theorem == "sc-drf":
		return false, err
	}
	tally.Count("programs compared", true)
	if compiled && !conclusion.ThinAir && len(conclusion.Outcomes) <= 20 && hasBuiltInTarget(scheme) {
		if more, err := instructionsAllowMore(ctx, source, scheme, conclusion.Outcomes, tally); more || err != nil {
			return more, err
		}
	}
	return slices.ContainsFunc(premise.Outcomes, func(o litmus.Outcome) bool { return !conclusion.Has(o) }), nil
}

// instructionsAllowMore reports whether a compiled program has an outcome other than some. Its instructions are
// written out and read back, and so owe nothing to how the theorem reads a row.
func instructionsAllowMore(ctx context.Context, source string, scheme compile.Scheme, outcomes []litmus.Outcome, tally proptest.Tally) (bool, error) {
	known := []string{"false"}
	for _, o := range outcomes {
		var tests []string
		for _, b := range o.Values {
			tests = append(tests, b.Name+" === "+b.Value)
		}
		known = append(known, strings.Join(tests, " && "))
	}
	p, err := js.Parse("random.js", []byte(source+"exists(() => !("+strings.Join(known, " || ")+"));"))
	if err != nil {
		return false, err
	}
	text, refusal := herd.Compile(p, scheme)
	if !tally.Count("instructions run", refusal == nil) {
		return false, nil
	}
	instructions, err := asm.Parse("compiled.litmus", text)
	if err != nil {
		return false, err
	}
	machine, err := litmus.Explore(ctx, instructions, scheme, litmus.Options{})
	return err == nil && machine.Verdict != litmus.Never, err
}

func hasBuiltInTarget(scheme compile.Scheme) bool {
	return slices.ContainsFunc(cat.BuiltIn(), func(m cat.Model) bool {
		other, ok := m.(compile.Scheme)
		return ok && model.Of(other.Target) == model.Of(scheme.Target)
	})
}

// findContradiction returns a verdict on an edit with a program that it covers and that contradicts it, or "".
func findContradiction(ctx context.Context, roll sketch.Dice, e edit, tally proptest.Tally) (string, error) {
	v, covers, err := verdictOn(ctx, e)
	if v == nil {
		return "", err
	}
	_, proved := v.(*theorem.Proof)
	tally.Count("proved", proved)
	tally.Count("only searched", !proved)
	_, compiled := e.allows.(compile.Scheme)
	for tried, drawn := 0, 0; tried < 60 && drawn < 1000; drawn++ {
		p := mutant.RandomProgram(roll, !compiled)
		if !covers(p) {
			continue
		}
		tried++
		for feature, has := range p.Features {
			tally.Count(string(feature), has)
		}
		if found, err := contradicts(ctx, e, p.Source, tally); found || err != nil {
			return fmt.Sprintf("%v\nnot covered: %q\n%s\n%v", v, v.NotCovered(), p.Source, e), err
		}
	}
	return "", nil
}

func TestNoProgramContradictsAVerdict(t *testing.T) {
	needed := proptest.Tally{"proved": 5, "only searched": 2, "programs compared": 400, "instructions run": 40}
	for _, feature := range []mutant.Feature{mutant.Failure, mutant.Waits, mutant.AroundThreads, mutant.MixedSize, mutant.UnusedBuffer} {
		needed[string(feature)] = 20
	}
	checkEdits(t, needed, func(ctx context.Context, roll sketch.Dice, tally proptest.Tally) string {
		found, err := findContradiction(ctx, roll, nearEdit(roll), tally)
		if err != nil {
			return fmt.Sprintln(err, found)
		}
		return found
	})
}

// Each fault narrows what a theorem is taken to be about, and the test above must notice.
func TestANarrowTheoremIsContradicted(t *testing.T) {
	takesSeconds(t)
	for name, narrow := range map[string]func(edit) (_ theorem.Theorem, changed bool){
		"every row is atomic": func(e edit) (theorem.Theorem, bool) { return e.claim.WithAtomicRows() },
		"there is one wide buffer": func(e edit) (theorem.Theorem, bool) {
			return e.claim.WithOneWideBuffer(), e.claim.Name().Theorem == "includes"
		},
		"a compareExchange fails alike in both models": func(e edit) (theorem.Theorem, bool) {
			if e.claim.Name().Theorem != "includes" {
				return e.claim, false
			}
			m, other := e.forbids.(jsmm.Model), e.allows.(jsmm.Model)
			c := m.Conventions()
			c.FailedCompareExchangeReads = other.Conventions().FailedCompareExchangeReads
			return theorem.Includes(m.WithConventions(c), other), c != m.Conventions()
		},
	} {
		t.Run(name, func(t *testing.T) {
			checkEdits(t, proptest.Tally{"contradicted": 1}, func(ctx context.Context, roll sketch.Dice, tally proptest.Tally) string {
				var e edit
				for changed := false; !changed; {
					e = nearEdit(roll)
					e.claim, changed = narrow(e)
				}
				e.bound.FailedCompareExchange = false
				found, err := findContradiction(ctx, roll, e, tally)
				tally.Count("contradicted", found != "" && err == nil)
				return ""
			})
		})
	}
}
