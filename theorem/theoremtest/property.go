package theoremtest

import (
	"context"
	"fmt"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/rewrite"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// These make rapid's default of 100 cases enough to find each bug that the paper did, and planted ones of
// up to eight accesses.
const walksPerCase, cyclesPerCase = 25, 1000

const contextsPerCase = 10

// Check tests a theorem on random executions, and fails if one is a counterexample or if none meets the
// premise. The failure shows the execution, shrunk, and a litmus file that has been run and shows it. Pass -rapid.checks to
// try harder.
//
// A rewrite is tested on random contexts instead, by running each with both fragments.
func Check(t rapid.TB, claim theorem.Theorem) {
	t.Helper()
	met := 0
	rapid.Check(t, property(claim, &met))
	if met == 0 && !t.Failed() {
		t.Fatalf("%v: no execution met the premise, so nothing was tested", claim)
	}
	t.Logf("%v: %d executions met the premise", claim, met)
}

// Property returns the property that [Check] tests, for use with [rapid.Check]. Each case of it decides
// two thousand executions, or runs ten contexts of a rewrite.
func Property(claim theorem.Theorem) func(*rapid.T) { return property(claim, new(int)) }

func property(claim theorem.Theorem, met *int) func(*rapid.T) {
	if r := replay.Of(claim).Rewrite; r != nil {
		return rewriteProperty(claim, r, met)
	}
	return func(t *rapid.T) {
		found, tried, err := hunt(claim, seeded(t))
		if *met += tried; err != nil {
			t.Fatal(err)
		}
		if found != nil {
			t.Fatal(report(claim, found))
		}
	}
}

// seeded returns the source of one case. rapid favours small numbers, so three of them seed it, lest many cases be the same.
func seeded(t *rapid.T) *rand.Rand {
	seeds := rapid.SliceOfN(rapid.Uint64(), 3, 3).Draw(t, "seeds")
	return rand.New(rand.NewPCG(seeds[0]^seeds[1]<<32, seeds[2]))
}

func rewriteProperty(claim theorem.Theorem, r *rewrite.Claim, met *int) func(*rapid.T) {
	sampler, err := r.NewSampler(context.Background())
	return func(t *rapid.T) {
		if err != nil {
			t.Fatal(err)
		}
		random := seeded(t)
		for range contextsPerCase {
			found, ran, err := sampler.Try(context.Background(), random.IntN)
			switch {
			case err != nil:
				t.Fatal(err)
			case found != nil:
				t.Fatalf("%v fails: only the second program has %v\n\n%s\n%s", claim, found.Outcome, found.Before, found.After)
			case ran:
				*met++
			}
		}
	}
}

// hunt runs the walks and the cycles of one case, and counts the executions that met the premise.
func hunt(claim theorem.Theorem, random *rand.Rand) (found *sketch.Sketch, met int, err error) {
	for i := 0; i < walksPerCase && found == nil && err == nil; i++ {
		err = walk(claim, random.IntN, walkLength, func(s *sketch.Sketch, d theorem.Decision) bool {
			if met++; !d.Holds {
				found = s
			}
			return d.Holds
		})
	}
	vocabulary := replay.Of(claim).Vocabulary
	for i := 0; i < cyclesPerCase && found == nil && err == nil; i++ {
		s := sketch.Cycle(random.IntN, vocabulary)
		if i%4 == 0 {
			s = s.Mutate(random.IntN)
		}
		var d theorem.Decision
		d, err = claim.Decide(context.Background(), s.Execution())
		if d.Premise {
			met++
		}
		if err == nil && !d.Holds {
			found = s
		}
	}
	return found, met, err
}

// report shrinks a counterexample by its structure, which goes further than shrinking its seed could.
func report(claim theorem.Theorem, found *sketch.Sketch) string {
	ctx := context.Background()
	simplest := sketch.Shrink(found, func(s *sketch.Sketch) bool {
		d, err := claim.Decide(ctx, s.Execution())
		return err == nil && !d.Holds
	})
	for _, s := range []*sketch.Sketch{simplest, found} {
		if program, _ := replay.Of(claim).Program(ctx, fmt.Sprintf("A counterexample to %v.", claim), s); program != nil {
			return fmt.Sprintf("%v fails on this execution:\n\n%v\n%s", claim, s.Execution(), program.Source)
		}
	}
	return fmt.Sprintf("%v fails on this execution, although no program made from it shows that:\n\n%v", claim, simplest.Execution())
}
