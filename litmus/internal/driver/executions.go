package driver

import (
	"cmp"
	"context"
	"errors"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/states"
)

// The explorer's bounds. Its budgets are in steps.
const (
	deepestUnroll  = 8
	deepestBudget  = 3_000_000 // at the deepest bound, before a lower one is tried
	smallBudget    = 20_000    // before the search over states has its turn
	shortRunBudget = 100_000   // for a first look with short loops
)

// exploreWithin runs the explorer once. A budget of 0 is none.
func exploreWithin(ctx context.Context, t explore.Task, unroll, budget int) (Answer, error) {
	t.Unroll, t.Budget = unroll, budget
	found, err := explore.Run(ctx, t)
	return Answer{Result: found, Unroll: unroll}, err
}

// exploreFully always settles. If the task has no bound, it halves the deepest until the search fits its budget.
func exploreFully(ctx context.Context, r *Request) (Answer, bool, error) {
	if small := r.small; small != nil {
		return small.found, true, small.err
	}
	for unroll := deepestUnroll; r.Unroll == 0 && unroll > 1; unroll /= 2 {
		t := r.Task
		t.Shallow = unroll / 2 // a lower bound helps only if some loop goes beyond it
		found, err := exploreWithin(ctx, t, unroll, deepestBudget*unroll/deepestUnroll)
		if !errors.Is(err, explore.ErrBudget) {
			return found, true, err
		}
	}
	found, err := exploreWithin(ctx, r.Task, cmp.Or(r.Unroll, 1), 0)
	return found, true, err
}

// exploreIfSmall settles a program that takes few steps, and whose loops stay within the bound.
func exploreIfSmall(ctx context.Context, r *Request) (Answer, bool, error) {
	found, err := exploreWithin(ctx, r.Task, deepestUnroll, smallBudget)
	if errors.Is(err, explore.ErrBudget) {
		return found, false, nil
	}
	r.small = &finishedSearch{found, err}
	return found, found.Cut == nil, err
}

// exploreShortRuns always settles, if only with explore.ErrBudget.
func exploreShortRuns(ctx context.Context, r *Request) (Answer, bool, error) {
	found, err := exploreWithin(ctx, r.Task, cmp.Or(r.Unroll, 2), shortRunBudget)
	return found, true, err
}

// faultInShortRuns finds most faults, and in a run that is easy to read.
func faultInShortRuns(ctx context.Context, r *Request) (Answer, bool, error) {
	return faultWithin(ctx, r, 1, shortRunBudget)
}

// faultIfSmall settles if the explorer finds a fault, or sees every execution, within a budget.
func faultIfSmall(ctx context.Context, r *Request, budget int) (Answer, bool, error) {
	for _, unroll := range []int{1, cmp.Or(r.Unroll, deepestUnroll)} {
		// A budget of steps does not cover the model's search for an order of writes.
		found, settled, err := faultWithin(&limit.Meter{Context: ctx, Left: 2 * budget}, r, unroll, budget)
		switch {
		case found.Fault != 0 || settled && err == nil:
			return found, true, err
		case err != nil:
			return found, ctx.Err() != nil, ctx.Err()
		}
	}
	return Answer{}, false, nil
}

// faultWithin settles if the explorer finds a fault within its bounds, or sees every execution.
func faultWithin(ctx context.Context, r *Request, unroll, budget int) (Answer, bool, error) {
	w := watchForFault(r)
	found, err := exploreWithin(ctx, r.Task, unroll, budget)
	moreToSee := errors.Is(err, explore.ErrBudget) || err == nil && found.Cut != nil
	return w.addTo(found), w.Fault != 0 || !moreToSee, err
}

// faultInAllRuns always settles.
func faultInAllRuns(ctx context.Context, r *Request) (Answer, bool, error) {
	w := watchForFault(r)
	found, settled, err := exploreFully(ctx, r)
	return w.addTo(found), settled, err
}

// A faultWatch holds the first fault among the executions that the explorer visits.
type faultWatch struct{ Answer }

// watchForFault makes the explorer stop at the first execution of a request that has a fault.
func watchForFault(r *Request) *faultWatch {
	w := new(faultWatch)
	r.VisitThrows, r.Cover = true, true
	r.Visit = func(leaf *explore.Leaf) bool {
		w.Fault = r.faultOf(leaf)
		if w.Fault == 0 {
			return true
		}
		w.Run, w.FaultByThinAir = leaf.Run(), leaf.ThinAir
		if w.Fault == states.Race {
			w.Run = w.Run.UntilRace()
		}
		return false
	}
	return w
}

func (w *faultWatch) addTo(found Answer) Answer {
	found.Fault, found.Run, found.FaultByThinAir = w.Fault, w.Run, w.FaultByThinAir
	return found
}

// faultOf returns what is wrong with an execution, or 0.
func (r *Request) faultOf(leaf *explore.Leaf) states.Faults {
	o := leaf.Outcome
	switch {
	case leaf.Thrown != nil:
		return states.Throw
	case !r.AllowRaces && leaf.HasRace():
		return states.Race
	case o == nil:
		return 0
	case o.Spins():
		return states.Livelock
	case len(o.Hangs) > 0:
		return states.Deadlock
	case o.Err != nil:
		return states.Throw
	case o.Violates(r.Program.Condition):
		return states.Condition
	}
	return 0
}
