package explore

import (
	"context"
	"errors"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A Task is a program to explore, and how.
type Task struct {
	Program *ir.Program
	Model   *model.Semantics
	// Scheme compiles a JavaScript program for a hardware Model.
	Scheme *lower.Table
	// Unroll is how many times a loop that depends on memory may repeat.
	Unroll int
	// Budget, if not zero, is how many steps of search to take before giving up with ErrBudget.
	// If Shallow is not zero, the budget holds only once some loop has repeated more often than that.
	Budget, Shallow int

	// TimeoutsLast lets a timeout above zero expire only when no thread can move otherwise.
	TimeoutsLast bool

	// Want, if not nil, restricts the search to some outcomes.
	Want func(*Outcome) bool
	// Visit, if not nil, sees allowed executions until it returns false: at least one for each outcome, and
	// one with a race if there is any.
	Visit func(*Leaf) bool
	// Every extends Visit to all executions but those that tear a read without changing its value.
	// Torn adds those too.
	Every, Torn bool
	// VisitThrows hands Visit the executions that throw. Otherwise the first one ends the search.
	VisitThrows bool
	// Cover asks for Result.Ways. It needs a Visit, which turns Symmetry off.
	Cover bool

	// Progress, if not nil, is called now and then with the steps so far.
	Progress func(steps int)

	// Without turns shortcuts off.
	Without Shortcuts
}

// ErrBudget says that a task's Budget ran out.
var ErrBudget = errors.New("the search budget ran out")

// A Result is what a search found.
type Result struct {
	Outcomes []*Outcome
	// ThinAirOutcomes were first reached with a value out of thin air. Some may be among Outcomes too.
	ThinAirOutcomes []*Outcome
	// Satisfied and Refuted say that the condition is true, or false, in some execution. Those with an
	// out-of-thin-air value count.
	Satisfied, Refuted bool
	Race, ThinAir      bool
	// Hangs are the places where a thread can sleep or spin for ever.
	Hangs []story.Hang
	// Ways are all that any allowed execution takes, provided that the search ended with no Cut.
	Ways ir.Ways
	// Cut, if not nil, says where an allowed execution went beyond what the search covers.
	Cut error
	// Steps is the work that the search did, in the units of a Budget.
	Steps int
}

// ErrUnroll is the cause of a Result's Cut when a loop reached Task.Unroll.
var ErrUnroll = errors.New("an allowed execution reaches the unrolling bound of this loop")

var errVisited = errors.New("the visitor has seen enough")

// Run explores a task. With an error, the result holds what was found before it.
func Run(ctx context.Context, task Task) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if p := task.Program; p.Mail != nil {
		return Result{}, p.File.Errorf(p.Mail.Offset, "messages and workers are supported only by verify and run, under a built-in model of JavaScript that is SC-DRF")
	}
	checker, err := task.Model.Checker()
	if err != nil {
		return Result{}, err
	}
	defer checker.Release()
	s := newSearch(ctx, task, checker)
	defer s.release()
	s.start()
	s.step()
	s.result.Steps = s.work
	if errors.Is(s.err, errVisited) {
		return s.result, nil
	}
	if errors.Is(s.result.Cut, limit.ErrExceeded) {
		s.fail(s.result.Cut)
	}
	return s.result, s.err
}
