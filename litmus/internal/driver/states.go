package driver

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/states"
)

// The bounds of the search over states. Its budgets are in states.
const (
	defaultMemoryMiB = 1024
	fallbackBudget   = 2_000_000 // where the explorer is there to fall back on
	hangsBudget      = 250_000   // where only hangs are at stake
)

// searchStates completes a task from a request, and runs it. It reports whether the search has provably seen
// every execution that the model allows, which only one with CheckGrounds can know.
func searchStates(ctx context.Context, r *Request, t states.Task) (answer Answer, coversAll bool, err error) {
	t.Program, t.Model, t.TimeoutsLast = r.Program, r.Model, r.TimeoutsLast
	t.MiB, t.Progress = cmp.Or(r.MemoryMiB, defaultMemoryMiB), r.ProgressOfStates
	t.Weak = t.Weak || !states.Applies(r.Model, r.Program)
	found, err := states.Run(ctx, t)
	if t.Weak && err != nil { // the model has not been asked about what was listed
		found.Hangs, found.Outcomes = nil, nil
	}
	answer = Answer{States: found.States, Fault: found.Fault, Run: found.Run}
	if found.Fault == states.Race {
		answer.Run = found.Run.UntilRace()
	}
	answer.Hangs, answer.Ways, answer.Race = found.Hangs, found.Ways, found.ReadsRace
	for _, o := range found.Outcomes {
		answer.Outcomes = append(answer.Outcomes, &explore.Outcome{Outcome: *o})
		answer.Satisfied = answer.Satisfied || o.Holds
		answer.Refuted = answer.Refuted || !o.Holds
	}
	// A race lets a program do more than its interleavings, and the search goes no further than an exception.
	ended := err == nil && found.Fault == 0
	return answer, ended && found.Found&(states.Race|states.Throw) == 0 && found.Grounded, err
}

// listByStates gives what the explorer would without a bound, if the search over states provably can.
// It leaves a race, and whatever else goes wrong, for the explorer to meet.
func listByStates(ctx context.Context, r *Request) (Answer, bool, error) {
	t := states.Task{StopAt: states.Race | states.Throw, List: true, CheckGrounds: true, Budget: fallbackBudget}
	found, coversAll, _ := searchStates(ctx, r, t)
	if !coversAll {
		return Answer{}, false, nil
	}
	found.Unroll = deepestUnroll // which bound a caller sees does not depend on which search answered
	return found, true, nil
}

// faultByStates always settles. A race is a fault, and without one the interleavings are all the executions,
// but for those that justify themselves.
func faultByStates(ctx context.Context, r *Request) (Answer, bool, error) {
	found, _, err := searchStates(ctx, r, states.Task{StopAt: states.AllFaults})
	found.Ungrounded = true
	return found, true, err
}

// faultUnlessRacy settles a program that has no race, or another fault before its first.
func faultUnlessRacy(ctx context.Context, r *Request) (Answer, bool, error) {
	found, coversAll, _ := searchStates(ctx, r, states.Task{StopAt: states.AllFaults, CheckGrounds: true, Budget: fallbackBudget})
	if found.Fault == states.Race {
		return Answer{}, false, nil
	}
	return found, found.Fault != 0 || coversAll, nil
}

// faultByViews settles unless the search declines, or stops short on a program that the explorer may finish.
func faultByViews(ctx context.Context, r *Request) (Answer, bool, error) {
	t := states.Task{Weak: true, StopAt: states.AllFaults, CheckGrounds: true}
	budget := smallBudget
	if r.AllowRaces {
		t.StopAt, budget = t.StopAt&^states.Race, shortRunBudget
	}
	if !slices.ContainsFunc(r.Program.Threads, waitsForOthers) {
		t.Budget = fallbackBudget
	}
	found, coversAll, err := searchStates(ctx, r, t)
	if found.Fault != 0 || coversAll && !found.Race {
		return found, true, nil
	}
	// An error other than a full memory may come of a run that the model forbids.
	if err != nil && (t.Budget > 0 || !errors.Is(err, states.ErrMemory)) {
		if errors.Is(err, states.ErrDeclined) {
			r.declined = err
		}
		return Answer{States: found.States}, false, nil
	}
	// The explorer also sees executions that justify themselves, and takes no way that a racy read cannot lead to.
	explored, settled, exploreErr := faultIfSmall(ctx, r, budget)
	switch {
	case settled && coversAll && exploreErr == nil && explored.Fault == 0:
		found.Ways = explored.Ways
	case settled:
		return explored, true, exploreErr
	}
	found.Ungrounded, found.ExtraWays = !coversAll, found.Race && !settled
	return found, true, err
}

// faultByStatesDespiteRaces settles if an interleaving has a fault, or if they are provably all the executions.
func faultByStatesDespiteRaces(ctx context.Context, r *Request) (Answer, bool, error) {
	t := states.Task{StopAt: states.AllFaults &^ states.Race, CheckGrounds: true, Budget: fallbackBudget}
	found, coversAll, _ := searchStates(ctx, r, t)
	return found, found.Fault != 0 || coversAll, nil
}

// hangsByStates finds true hangs even if it does not settle: every interleaving is an allowed execution.
func hangsByStates(ctx context.Context, r *Request) (Answer, bool, error) {
	t := states.Task{CheckGrounds: true, Budget: hangsBudget}
	if r.Goal == FirstHang {
		t.StopAt = states.Deadlock | states.Livelock
	}
	if !states.Applies(r.Model, r.Program) {
		t.StopAt |= states.Race | states.Throw
	}
	found, coversAll, _ := searchStates(ctx, r, t)
	if found.Fault&(states.Race|states.Throw) != 0 {
		return Answer{}, false, nil
	}
	return found, found.Fault != 0 || coversAll, nil
}
