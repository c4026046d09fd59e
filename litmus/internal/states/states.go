package states

import (
	"context"
	"errors"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// Faults is a set of kinds of fault.
type Faults uint8

// The kinds of fault.
const (
	Race Faults = 1 << iota
	Deadlock
	Livelock
	Throw
	Condition

	AllFaults Faults = 1<<iota - 1
)

// Reductions is a set of ways to visit fewer states. None changes whether there is a race, nor what a
// program without one can do, and tests turn each off to show it.
type Reductions uint16

// The reductions. The package comment says why each loses nothing.
const (
	// Symmetry takes states that differ by a swap of symmetric threads for one.
	Symmetry Reductions = 1 << iota
	// DeadVariables forgets a register that will not be used again.
	DeadVariables
	// Strides switches threads only at atomic operations, and wakes a thread as part of the notify.
	Strides
	// Independence tries one thread alone where nothing that the others may do touches its next move.
	Independence
	// Forgetting drops the writes that no thread can still read, and the accesses that none can race with.
	Forgetting
	// Merging takes outdated writes of one value for one.
	Merging
	// Guessing lets a racy plain read give whatever any run writes there.
	Guessing
	// Anticipation tells a thread at once what its next step is sure to tell it.
	Anticipation
	// Dominance drops a move that only adds promises to what another does.
	Dominance

	AllReductions Reductions = 1<<iota - 1
)

// A Task is a JavaScript program to search, and how.
type Task struct {
	Program *ir.Program
	// Model must be one that [Applies], or with Weak, one that is Viewed. It says what conflicts, and whether a
	// failed compareExchange writes.
	Model *model.Semantics
	// Weak searches by views: all that the model allows, and not only the interleavings. It may end in ErrDeclined.
	// If it goes on past a race, it does not report one.
	Weak bool
	// TimeoutsLast lets a timeout above zero expire only when no thread can move otherwise.
	TimeoutsLast bool
	// StopAt holds the faults that end the search. Without Weak, what it finds after a race is allowed, but is not all that is.
	StopAt Faults
	// List asks for the outcomes.
	List bool
	// CheckGrounds asks for Result.Grounded.
	CheckGrounds bool

	// MiB is the most memory that the search may hold.
	MiB int
	// Budget, if not zero, is how many states to visit before giving up with ErrBudget. It gives up sooner on
	// a program that keeps making new values, and so has probably no end of states.
	Budget int
	// Progress, if not nil, is called now and then.
	Progress func(states, bytes int)

	Without Reductions

	careful []*ir.Instr // that do not guess
	// onlyGuess, unless nil, is the one instruction that may read a later write. Such a search gives only a hint.
	onlyGuess *ir.Instr
}

// Applies reports whether a model is known to allow just the interleavings of a program, if that has no race.
func Applies(m *model.Semantics, p *ir.Program) bool {
	return m.Interleaved && !hasProposed(m, p)
}

// hasProposed reports whether a program has an event that the model knows, and today's standard does not.
func hasProposed(m *model.Semantics, p *ir.Program) bool {
	return hasInstr(p, func(in ir.Instr) bool { return m.AcqRel && in.Access.AcqRel || m.Fences && in.Op == ir.Fence })
}

// ErrBudget says that a task's Budget ran out.
var ErrBudget = errors.New("the budget of states ran out")

// ErrMemory is in the error of a search whose states have filled the task's MiB.
var ErrMemory = errors.New("the states fill the memory")

// A Result is what a search found.
type Result struct {
	// Found holds the faults that the search met. It looks at the condition only to stop at it, or to list.
	Found Faults
	// Fault is the one that it stopped at, if any, and Run shows it.
	Fault Faults
	Run   *story.Run

	Outcomes []*story.Outcome
	Hangs    []story.Hang
	States   int
	// Ways are all that any interleaving takes, provided that the search ended and found no race.
	// A Weak search has those too, and may have some that no execution takes, above all if ReadsRace.
	Ways ir.Ways
	// ReadsRace says that a Weak search has gone on past the race of some read.
	ReadsRace bool
	// Grounded says that no execution justifies itself, provided that the search ended and, unless it is Weak, found no race.
	Grounded bool
}

// Run searches breadth first, so that the first run with a fault is a short one. With an error, the result
// holds what was found before it. A thread that passes a limit is an error unless a fault stops the search.
func Run(ctx context.Context, task Task) (Result, error) {
	if task.Weak {
		return runByViews(ctx, task)
	}
	s := newSearch(ctx, task, nil)
	s.run()
	return s.conclude()
}

func (s *search) conclude() (Result, error) {
	s.result.States, s.result.ReadsRace = s.store.len(), len(s.racy) > 0
	for _, c := range s.classOf {
		s.result.Ways = append(s.result.Ways, c.ways)
	}
	if s.result.Fault != 0 {
		return s.result, nil
	}
	s.fail(s.cut)
	if s.mayLag {
		s.fail(errUnconfirmed)
	}
	if s.CheckGrounds && !s.result.Grounded && s.err == nil && !s.result.ReadsRace {
		s.result.Grounded = !flow.MayJustifyItself(s.Program)
	}
	return s.result, s.err
}
