// Package theoremtest tests a theorem on random executions from a Go test, with pgregory.net/rapid.
//
// Start with [Check], which takes a [theorem.Theorem] and prints a small program if it fails. The generators,
// such as [Executions], [Valid] and [Programs], are for properties of your own.
//
// The generators do not filter. Each starts from an interleaving of atomic accesses, which meets every
// premise, and takes a random walk of small changes, keeping only the steps that still meet it. The
// threads start in a ring over their locations, so the walk soon closes communication cycles. [Check] also
// builds executions round cycles of up to eight accesses, which no short walk would reach.
package theoremtest

import (
	"context"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

const walkLength = 40

func diceOf(t *rapid.T) sketch.Dice {
	return func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "roll") }
}

func anySketch(t *rapid.T) *sketch.Sketch {
	roll := diceOf(t)
	s := sketch.Seed(roll, sketch.Vocabulary{ASW: true})
	for range roll(walkLength) {
		s = s.Mutate(roll)
	}
	return s
}

// Executions generates well-formed executions, valid or not: of mixed sizes, with RMWs, unaligned and
// tearing accesses, markers and asw edges. Each write stores its own number in every byte.
func Executions() *rapid.Generator[*execution.Execution] {
	return rapid.Custom(func(t *rapid.T) *execution.Execution { return anySketch(t).Execution() })
}

// Cycles generates executions that are built round a cycle of program order and communication, as the diy
// generator builds its tests: store buffering, IRIW and all their kin, in random sizes and modes.
func Cycles() *rapid.Generator[*execution.Execution] {
	return rapid.Custom(func(t *rapid.T) *execution.Execution { return sketch.Cycle(diceOf(t), sketch.Vocabulary{}).Execution() })
}

// Programs generates the source of JavaScript litmus files, some with branches. The condition of each
// asks for one candidate execution.
func Programs() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string { return anySketch(t).Program("", rapid.Bool().Draw(t, "guarded")).Source })
}

// Meeting generates executions that meet the premise of a theorem.
func Meeting(claim theorem.Theorem) *rapid.Generator[*execution.Execution] {
	return rapid.Custom(func(t *rapid.T) *execution.Execution {
		var last *sketch.Sketch
		roll := diceOf(t)
		err := walk(claim, roll, walkLength-roll(walkLength), func(s *sketch.Sketch, _ theorem.Decision) bool {
			last = s
			return true
		})
		if err != nil {
			t.Fatal(err)
		}
		if last == nil {
			t.Skip("no execution met the premise")
		}
		return last.Execution()
	})
}

// walk visits the sketches that meet a premise along a random walk, until visit returns false.
func walk(claim theorem.Theorem, roll sketch.Dice, steps int, visit func(*sketch.Sketch, theorem.Decision) bool) error {
	at := sketch.Seed(roll, replay.Of(claim).Vocabulary)
	for next, met := at, false; steps > 0; next, steps = at.Mutate(roll), steps-1 {
		d, err := claim.Decide(context.Background(), next.Execution())
		if err != nil || d.Premise && !visit(next, d) {
			return err
		}
		// Under an odd model the seed may miss the premise; then the walk roams until it meets it.
		if met = met || d.Premise; d.Premise || !met {
			at = next
		}
	}
	return nil
}

// Valid generates executions that are valid in m.
func Valid(m jsmm.Model) *rapid.Generator[*execution.Execution] {
	return Meeting(theorem.Includes(m, m))
}

// RaceFree generates executions that are valid in m and have no data race.
func RaceFree(m jsmm.Model) *rapid.Generator[*execution.Execution] {
	c := m.Conventions()
	c.WaitEdges = true // so that the premise counts every edge of an execution, as m.Check does
	return Meeting(theorem.SCDRF(m.WithConventions(c)))
}

// UniSize generates executions, valid or not, that the uni-size reduction applies to.
func UniSize() *rapid.Generator[*execution.Execution] { return Meeting(theorem.UniSize(jsmm.Revised)) }

// ValidARMv8 generates translations under an ARMv8 scheme whose ARMv8 side is valid, with a coherence
// order that makes it so.
func ValidARMv8(scheme compile.Scheme) *rapid.Generator[*compile.Translation] {
	return rapid.Custom(func(t *rapid.T) *compile.Translation {
		translation, err := scheme.Translate(Meeting(theorem.Compiles(jsmm.Revised, scheme)).Draw(t, "execution"))
		if err != nil {
			t.Fatal(err)
		}
		target, _ := scheme.Target.(armv8.Model)
		verdict, err := target.Check(context.Background(), translation.ARM)
		if err != nil {
			t.Fatal(err)
		}
		arm := translation.ARM
		for i, from := range verdict.Witness {
			for _, to := range verdict.Witness[i+1:] {
				if arm.Events[from].Range.Overlaps(arm.Events[to].Range) {
					arm.CO = append(arm.CO, event.Pair{From: from, To: to})
				}
			}
		}
		return translation
	})
}
