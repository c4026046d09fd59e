package litmus

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/driver"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/prose"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// An inquiry is an explanation in the making.
type inquiry struct {
	*Explanation
	question  question
	task      explore.Task
	program   *ir.Program
	checker   *model.Checker // of the real model; the explorer has its own
	describer prose.Describer

	hangMatches bool // the Hang spins, with the values in question
}

// decide searches the valid executions for an example and a race.
func (in *inquiry) decide(ctx context.Context) error {
	// A quick look settles most questions, and finds short executions.
	err := in.look(ctx, driver.ShortExecutions, in.task.Unroll, in.settled)
	tooLarge := errors.Is(err, explore.ErrBudget)
	mayUnrollFurther := err == nil && in.Incomplete != nil && in.task.Unroll == 0
	if !in.settled() && (tooLarge || mayUnrollFurther) {
		err = in.lookFurther(ctx)
	}
	in.conclude()
	if in.Incomplete == nil {
		return nil
	}
	return err
}

// look considers executions until it has seen enough. If unroll is 0, the driver chooses the bound.
func (in *inquiry) look(ctx context.Context, goal driver.Goal, unroll int, enough func() bool) error {
	var failure error
	t := in.task
	t.Unroll = unroll
	t.Visit = func(leaf *explore.Leaf) bool {
		failure = in.consider(ctx, leaf)
		return failure == nil && !enough()
	}
	found, err := driver.Run(ctx, driver.Request{Task: t, Goal: goal})
	err = cmp.Or(err, failure)
	in.note(found, err)
	return err
}

// note records how far a search got.
func (in *inquiry) note(found driver.Answer, err error) {
	in.Unroll, in.subject.ThinAir, in.Incomplete = found.Unroll, found.ThinAir, cmp.Or(err, found.Cut)
}

// lookFurther searches as [Explore] does, which is faster for wanting no executions. Only then does it go
// after an execution, if that search shows that there is one to find.
func (in *inquiry) lookFurther(ctx context.Context) error {
	whole := in.task
	whole.Want = nil
	found, err := driver.Run(ctx, driver.Request{Task: whole, Goal: driver.Outcomes})
	in.note(found, err)
	if err != nil {
		return err
	}
	unroll := found.Unroll
	if found.States > 0 { // a search over states needs no bound, and so has not found one for the explorer
		unroll = in.task.Unroll
		if len(found.Hangs) > 0 && in.Hang == nil {
			in.lookBeyondBound(ctx)
		}
	}
	enough := in.hasExamplesOf(found.Result)
	if enough() {
		return nil
	}
	if err := in.look(ctx, driver.Executions, unroll, enough); err != nil {
		return err
	}
	mayMatch := in.question.mayMatch(found.Result)
	switch {
	case enough(), !someSpin(found.Hangs) && !mayMatch: // the answer does not rest on this look
		in.note(found, nil)
	case mayMatch && in.Incomplete == nil && in.Example == nil && in.task.Want == nil:
		in.Incomplete = errors.New("internal error: the search lost an outcome that it had found")
		return in.Incomplete
	}
	return nil
}

// hasExamplesOf returns a test of whether the explanation shows all that it should of what a search has found.
func (in *inquiry) hasExamplesOf(found explore.Result) func() bool {
	showsRace := func() bool { return in.Race != nil || !found.Race || in.task.Want != nil }
	showsHang := func() bool { return in.Hang != nil || len(found.Hangs) == 0 }
	switch {
	case in.question.matches == nil:
		showsEnd := func() bool { return in.Race != nil || in.Example != nil || len(found.Outcomes) == 0 }
		return func() bool { return showsRace() && showsHang() && showsEnd() }
	case in.question.mayMatch(found):
		return in.settled
	}
	// Only a run that spins can have the values in question.
	return func() bool { return showsRace() && showsHang() && (in.hangMatches || !someSpin(found.Hangs)) }
}

func someSpin(hangs []story.Hang) bool {
	return slices.ContainsFunc(hangs, func(h story.Hang) bool { return h.Spins })
}

// lookBeyondBound looks for a hang that an incomplete search may have missed.
func (in *inquiry) lookBeyondBound(ctx context.Context) {
	found, _ := driver.Run(ctx, driver.Request{Task: in.task, Goal: driver.FirstHang}) // no answer rests on finding none
	if found.Run != nil {
		in.Hang = newTrace(in.program, found.Run)
	}
}

// settled reports whether further search could change nothing.
func (in *inquiry) settled() bool {
	if in.question.matches == nil && in.subject.Family == model.JavaScript {
		return in.Race != nil
	}
	return in.Example != nil && !in.Example.ThinAir
}

func (in *inquiry) consider(ctx context.Context, leaf *explore.Leaf) error {
	in.considerHang(leaf)
	wanted := leaf.Outcome != nil && !leaf.Outcome.Spins() && (in.question.matches == nil || in.question.matches(leaf.Outcome)) &&
		(in.Example == nil || in.Example.ThinAir && !leaf.ThinAir)
	racy := in.Race == nil && leaf.HasRace()
	if !wanted && !racy {
		return nil
	}
	trace := leaf.Trace()
	in.checker.Adopt(trace.Graph)
	verdict, err := in.checker.Verdict(ctx)
	if err != nil {
		return err
	}
	if !verdict.Valid {
		return errors.New("internal error: the search found an execution that is " + verdict.String())
	}
	c, err := in.newCase(leaf, trace, verdict)
	if err == nil && wanted {
		in.Example = c
	}
	if err == nil && racy {
		in.Race = c
	}
	return err
}

// considerHang keeps the first run in which a thread never finishes, or the first of those that spin with
// the values in question.
func (in *inquiry) considerHang(leaf *explore.Leaf) {
	o := leaf.Outcome
	if o == nil || len(o.Hangs) == 0 || leaf.ThinAir || in.hangMatches {
		return
	}
	matches := o.Spins() && o.Err == nil && in.question.matches != nil && in.question.matches(o)
	if in.Hang == nil || matches {
		in.Hang, in.hangMatches = newTrace(in.program, leaf.Run()), matches
	}
}

// newCase describes the execution that the checker has just given its verdict on.
func (in *inquiry) newCase(leaf *explore.Leaf, trace *explore.Trace, verdict execution.Verdict) (*Case, error) {
	d, err := in.describer.Case(trace, verdict)
	if err != nil {
		return nil, err
	}
	c := &Case{ThinAir: leaf.ThinAir, Execution: d.Execution, Lines: d.Lines, Verdict: verdict, Races: d.Races, Figure: d.Figure, described: d}
	if leaf.Outcome != nil && !leaf.Outcome.Spins() {
		c.Outcome = new(show(in.program, &leaf.Outcome.Outcome))
	}
	if verdict.Valid && leaf.Waits() {
		c.Trace = newTrace(in.program, leaf.Run())
	}
	return c, nil
}

// conclude sets the finding.
func (in *inquiry) conclude() {
	if in.settled() {
		in.Incomplete = nil // one execution proves it
	}
	if in.question.matches == nil {
		if in.Race != nil {
			in.Example = nil
		}
		return
	}
	in.Finding = evidence{
		found:          in.Example != nil && !in.Example.ThinAir,
		foundByThinAir: in.Example != nil && in.Example.ThinAir,
		foundSpinning:  in.hangMatches,
		complete:       in.Incomplete == nil,
		cycles:         in.subject.ThinAir,
	}.finding()
}
