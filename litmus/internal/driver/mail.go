package driver

import (
	"context"
	"errors"

	"github.com/tearfree/tearfree/litmus/internal/states"
)

// The explorer knows nothing of messages and workers, so for a program that has them the states are the last resort.

var errUngrounded = errors.New("the program has messages, and executions that justify themselves were not ruled out")

// planForMail is plan, for such a program. Whatever it leaves to the explorer is refused there.
func planForMail(r Request) []attempt {
	byStates := states.Applies(r.Model, r.Program)
	switch {
	case !byStates && !r.Model.Viewed:
	case r.Goal == Outcomes:
		return []attempt{listByStates, listAsFarAsStatesGo}
	case r.Goal == Hangs || r.Goal == FirstHang:
		return []attempt{hangsByStates}
	case r.Goal != FirstFault:
	case byStates && !r.AllowRaces:
		return []attempt{faultByStates}
	case byStates:
		return []attempt{faultUnlessRacy, faultAsFarAsStatesGo}
	default:
		return []attempt{faultAsFarAsStatesGo}
	}
	return []attempt{exploreFully}
}

// listAsFarAsStatesGo always settles, if only with an incomplete list.
func listAsFarAsStatesGo(ctx context.Context, r *Request) (Answer, bool, error) {
	found, coversAll, err := searchPastRaces(ctx, r, states.Task{StopAt: states.Throw, List: true})
	if found.Fault == states.Throw {
		if found.Run.Outcome != nil {
			return found, true, found.Run.Outcome.Err
		}
		return found, true, found.Run.Err
	}
	if !coversAll && found.Cut == nil {
		found.Cut = errUngrounded
	}
	// A search by views that goes on past races notes only those of reads.
	raced, _, _ := searchStates(ctx, r, states.Task{StopAt: states.Race, Budget: fallbackBudget})
	found.Race, found.Unroll = found.Race || raced.Fault == states.Race, deepestUnroll
	return found, true, err
}

// faultAsFarAsStatesGo always settles, if only as undecided.
func faultAsFarAsStatesGo(ctx context.Context, r *Request) (Answer, bool, error) {
	t := states.Task{StopAt: states.AllFaults}
	if r.AllowRaces {
		t.StopAt &^= states.Race
	}
	found, coversAll, err := searchPastRaces(ctx, r, t)
	found.Ungrounded, found.ExtraWays = !coversAll, found.Race
	return found, true, err
}

// searchPastRaces searches by views if the model lets it. What they cannot decide is the answer's Cut.
func searchPastRaces(ctx context.Context, r *Request, t states.Task) (found Answer, coversAll bool, err error) {
	t.Weak, t.CheckGrounds = r.Model.Viewed, true
	found, coversAll, err = searchStates(ctx, r, t)
	switch {
	case errors.Is(err, states.ErrDeclined), errors.Is(err, states.ErrBudget):
		found.Cut, err = err, nil
	case !t.Weak && !coversAll:
		found.Cut = errors.New("the program has messages, and under this model only its interleavings were searched")
	}
	return found, coversAll, err
}
