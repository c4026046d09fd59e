package states_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/states"
	"github.com/tearfree/tearfree/relation"
)

// The views find a race by happens-before, and the interleavings by two moves that are ready at once.
func TestReductionsAndViewsAgreeOnProgramsWithWorkers(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 30, func(t *rapid.T) {
		source := oracle.WithPause("function note(text) { if (text > 'm' || text > 0) Atomics.load(x, 0); }"+oracle.Draw(t, oracle.Workers{Plain: true}.Roll), "")
		task := newTask(t, source, jsmm.ECMA262)
		task.StopAt, task.Without, task.Budget = states.Race, states.AllReductions, 100_000
		want, err := states.Run(t.Context(), task)
		if tally.Count("too large", err != nil) {
			return
		}
		for _, weak := range []bool{false, true} {
			task.Weak, task.Without = weak, 0
			got, err := states.Run(t.Context(), task)
			if tally.Count("declined", errors.Is(err, states.ErrDeclined) || errors.Is(err, states.ErrBudget)) {
				continue
			}
			same := got.Fault == want.Fault && (got.Fault != 0 || got.Found == want.Found && slices.EqualFunc(got.Ways, want.Ways, relation.Set.Equal))
			if err != nil || !same {
				t.Fatalf("with views %t the faults are %05b, and unreduced %05b; %v\n%s", weak, got.Found, want.Found, err, source)
			}
			tally.Count("fewer states", !weak && got.Fault == 0 && got.States < want.States)
		}
		tally.Count("races", want.Fault == states.Race)
		tally.Count("hangs", want.Found&(states.Deadlock|states.Livelock) != 0)
	})
	tally.Require(t, 1, "fewer states", "races")
}
