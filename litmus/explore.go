package litmus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/driver"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/task"
)

// Options tune a search. The zero value is right for most programs.
type Options struct {
	// Unroll is how many times a loop that depends on memory may repeat. If it is 0, the bound is 8, or
	// where that would take more than some seconds, 4, 2 or 1. And then a program that provably does only what
	// its interleavings do is searched with no bound, if it has few enough states.
	Unroll int
}

// A Result is what a model allows of a program.
type Result struct {
	// Outcomes are those of the executions in which no value comes out of thin air, in order. To
	// show them all, print the result.
	Outcomes []Outcome
	// Verdict also counts executions that pass one of the condition's own constants round a cycle.
	Verdict Verdict
	// Race says that some allowed execution has a data race. Hardware models do not look for any.
	Race bool
	// ThinAir says that the axioms also admit a cycle of reads-from and data dependencies.
	ThinAir bool
	// ThinAirOutcomes are some outcomes that only such cycles give, in order. A value in a cycle could be
	// anything, so these are just the ones that the search met while it settled the Verdict.
	ThinAirOutcomes []Outcome
	// Hangs are the places where a thread can sleep or spin for ever, although every thread that can move gets
	// its turns. An execution in which one spins has no outcome. HangsIncomplete says that some may be missing.
	Hangs           []Hang
	HangsIncomplete bool
	// Incomplete is nil if the search covered every execution, and otherwise says why it did not. What an
	// incomplete result lists is allowed, but what it leaves out may be allowed too.
	Incomplete error
	// Unroll is the bound that was used.
	Unroll int
}

// Complete reports whether the search covered every execution.
func (r *Result) Complete() bool { return r != nil && r.Incomplete == nil }

// String lists the outcomes, each in braces, as in "{a=0 b=1} {a=1 b=0}". It says if the list is incomplete.
func (r *Result) String() string {
	if r == nil {
		return "<nil>"
	}
	var parts []string
	for _, o := range r.Outcomes {
		parts = append(parts, "{"+o.String()+"}")
	}
	if len(parts) == 0 {
		parts = append(parts, "no outcome")
	}
	if r.Incomplete != nil {
		parts = append(parts, fmt.Sprintf("(incomplete: %v)", r.Incomplete))
	}
	return strings.Join(parts, " ")
}

// Has reports whether the result lists an outcome with the same values and blocked threads. One that it
// does not list need not be forbidden: ask [Result.Finding].
func (r *Result) Has(o Outcome) bool { return r != nil && o.isIn(r.Outcomes) }

// Equal reports whether r and other say the same. Reasons for being incomplete are compared as text, and
// ThinAirOutcomes, which are only examples, are not compared.
func (r *Result) Equal(other *Result) bool {
	if r == nil || other == nil {
		return r == other
	}
	return r.Verdict == other.Verdict && r.Race == other.Race && r.ThinAir == other.ThinAir && r.Unroll == other.Unroll &&
		r.HangsIncomplete == other.HangsIncomplete && slices.EqualFunc(r.Hangs, other.Hangs, func(a, b Hang) bool { return a.Text == b.Text }) &&
		fmt.Sprint(r.Incomplete) == fmt.Sprint(other.Incomplete) &&
		slices.EqualFunc(r.Outcomes, other.Outcomes, func(a, b Outcome) bool {
			return a.Holds == b.Holds && slices.Equal(a.Values, b.Values) && slices.Equal(a.Blocked, b.Blocked)
		})
}

// Explore lists the outcomes that m allows of p.
//
// If ctx ends or a limit is passed, it returns that error together with what it has found. Reaching the
// unrolling bound is no error: the result is just incomplete. With any other error there is no result.
func Explore(ctx context.Context, p *Program, m Model, options Options) (*Result, error) {
	t, err := newTask(p, m, options)
	if err != nil {
		return nil, err
	}
	found, err := driver.Run(ctx, driver.Request{Task: t, Goal: driver.Outcomes})
	if err != nil && !stopsShort(ctx, err) {
		return nil, err
	}
	r := &Result{Race: found.Race, ThinAir: found.ThinAir, Incomplete: found.Cut, Unroll: found.Unroll}
	if err != nil {
		r.Incomplete = err
	}
	r.HangsIncomplete = r.Incomplete != nil
	if r.HangsIncomplete && err == nil {
		beyond, err := driver.Run(ctx, driver.Request{Task: t, Goal: driver.Hangs})
		found.Hangs = story.AddHangs(found.Hangs, beyond.Hangs...)
		r.HangsIncomplete = err != nil
	}
	r.Hangs = showHangs(t.Program, found.Hangs)
	r.Outcomes, r.Verdict = list(t.Program, found.Outcomes), verdict(t.Program, found.Result)
	r.ThinAirOutcomes = slices.DeleteFunc(list(t.Program, found.ThinAirOutcomes), r.Has)
	return r, err
}

// stopsShort reports whether an error ends a search without faulting the program.
func stopsShort(ctx context.Context, err error) bool {
	return errors.Is(err, ErrLimit) || ctx.Err() != nil && errors.Is(err, ctx.Err())
}

func newTask(p *Program, m Model, options Options) (explore.Task, error) {
	if options.Unroll < 0 {
		return explore.Task{}, fmt.Errorf("the unrolling bound %d is negative", options.Unroll)
	}
	if options.Unroll > limit.Unroll {
		return explore.Task{}, limit.Exceeded(limit.Unroll, "turns of unrolling")
	}
	t, err := task.New(p.code(), m)
	t.Unroll = options.Unroll
	return t, err
}

// list sorts outcomes, and merges those that print alike, as 0 and -0 do.
func list(p *ir.Program, found []*explore.Outcome) []Outcome {
	outcomes := make([]Outcome, len(found))
	for i, o := range found {
		outcomes[i] = show(p, &o.Outcome)
	}
	slices.SortFunc(outcomes, Outcome.Compare)
	merged := outcomes[:0]
	for _, o := range outcomes {
		if last := len(merged) - 1; last >= 0 && merged[last].Compare(o) == 0 {
			merged[last].Holds = merged[last].Holds || o.Holds
		} else {
			merged = append(merged, o)
		}
	}
	return merged
}

func verdict(p *ir.Program, found explore.Result) Verdict {
	switch {
	case p.Condition == nil:
		return NoCondition
	case !found.Satisfied:
		return Never
	case found.Refuted:
		return Sometimes
	}
	return Always
}
