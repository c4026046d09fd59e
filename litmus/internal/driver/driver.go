// Package driver chooses between the two searches, and sets their bounds.
//
// The explorer (package explore) lists executions. It serves every program and model, but it must unroll
// loops, and its cost grows with the length of a run. The search over states (package states) needs no bound
// on loops and scales to many threads, but it covers only the built-in models. It searches the interleavings if
// states.Applies, and otherwise, or past a race, it searches by views, which may decline.
//
// A request has a goal, and plan gives the attempts for that goal in order. Each attempt either settles the
// request, or leaves it to the next. Budgets count work, not time, so every machine gives the same answer.
package driver

import (
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/states"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A Goal is what a request wants to know.
type Goal uint8

// The goals.
const (
	// Outcomes asks for every outcome, whether there is a race, and the hangs within the unrolling bound.
	Outcomes Goal = iota
	// Executions hands the task's Visit the allowed executions.
	Executions
	// ShortExecutions is Executions with a small budget, and a small bound unless the task has its own.
	ShortExecutions
	// FirstFault asks for one run that has a fault.
	FirstFault
	// Hangs asks for the hangs that an unrolling bound may hide. Unless it has them all, there is an error.
	Hangs
	// FirstHang asks for one run with such a hang.
	FirstHang
)

// A Request is a task with a goal. If the task has no unrolling bound, the driver chooses one.
type Request struct {
	explore.Task
	Goal Goal
	// AllowRaces makes a data race no fault.
	AllowRaces bool
	// MemoryMiB bounds the memory that states may take, or is 0 for the default.
	MemoryMiB int
	// ProgressOfStates is to the search over states what the task's Progress is to the explorer.
	ProgressOfStates func(states, bytes int)

	small    *finishedSearch // by exploreIfSmall, which exploreFully would only repeat
	declined error           // by the search by views
}

type finishedSearch struct {
	found Answer
	err   error
}

// An Answer is what the search that settled a request has found.
type Answer struct {
	explore.Result
	// Unroll is the explorer's bound on loops.
	Unroll int
	// States is how many states were visited, or 0 if the answer is the explorer's.
	States int
	// Ungrounded says that the answer leaves out any executions that justify themselves.
	Ungrounded bool
	// ExtraWays says that Ways may have some that no execution takes, since racy reads were given more values than they can have.
	ExtraWays bool
	// Declined says why the search by views left the request to the explorer, or is nil.
	Declined error

	// Fault is the one that FirstFault or FirstHang found, if any, and Run shows it.
	Fault          states.Faults
	Run            *story.Run
	FaultByThinAir bool
}

// An attempt runs one search. It reports whether that settles the request, with or without an error.
type attempt func(context.Context, *Request) (found Answer, settled bool, err error)

// ErrUnsettled says that no search could meet a goal. Only Hangs and FirstHang can end so.
var ErrUnsettled = errors.New("no search covers every execution")

// Run answers a request. With an error, the answer holds what was found before it.
func Run(ctx context.Context, r Request) (Answer, error) {
	var best Answer
	for _, try := range plan(r) {
		found, settled, err := try(ctx, &r)
		if settled {
			found.Declined = r.declined
			return found, err
		}
		if len(found.Outcomes) >= len(best.Outcomes) {
			best = found
		}
		if ctx.Err() != nil {
			return best, ctx.Err()
		}
	}
	return best, ErrUnsettled
}

// plan is the one place that chooses a search.
func plan(r Request) []attempt {
	if r.Program.Mail != nil {
		return planForMail(r)
	}
	byStates := states.Applies(r.Model, r.Program)
	byViews := r.Model.Viewed
	switch r.Goal {
	case Outcomes:
		// The explorer is the faster on small programs, and on those whose threads never wait for each other.
		// And a caller that gives a bound asks for the outcomes within it.
		if (byStates || byViews) && r.Unroll == 0 && slices.ContainsFunc(r.Program.Threads, waitsForOthers) {
			return []attempt{exploreIfSmall, listByStates, exploreFully}
		}
	case ShortExecutions:
		return []attempt{exploreShortRuns}
	case FirstFault:
		switch {
		case byStates && !r.AllowRaces:
			return []attempt{faultByStates}
		case byStates && byViews:
			return []attempt{faultUnlessRacy, faultByViews, faultByStatesDespiteRaces, faultInShortRuns, faultInAllRuns}
		case byStates:
			return []attempt{faultByStatesDespiteRaces, faultInShortRuns, faultInAllRuns}
		case byViews:
			return []attempt{faultByViews, faultInShortRuns, faultInAllRuns}
		}
		return []attempt{faultInShortRuns, faultInAllRuns}
	case Hangs, FirstHang:
		if !byStates && !byViews {
			return nil
		}
		return []attempt{hangsByStates}
	}
	return []attempt{exploreFully}
}

// waitsForOthers reports whether some code waits, or has an atomic read in a loop.
func waitsForOthers(code *ir.Code) bool {
	waits := func(in ir.Instr) bool { return flow.IsWait(&in) }
	readsAtomically := func(in ir.Instr) bool { return in.Reads() && in.Access.Mode().IsAtomic() }
	polls := func(l ir.Loop) bool { return slices.ContainsFunc(code.Instrs[l.Head:l.End], readsAtomically) }
	return slices.ContainsFunc(code.Instrs, waits) || slices.ContainsFunc(code.Loops, polls)
}
