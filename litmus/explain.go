package litmus

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/litmus/internal/prose"
)

// ExplainOptions say what to explain. The zero value asks about the program's own condition.
type ExplainOptions struct {
	Options
	// Outcome replaces the condition. It has the form of [Outcome.String], as in "r0=1 r1=0 blocked=0,2",
	// and what it leaves out may be anything.
	Outcome string
}

// An Explanation says why a model allows or forbids some outcomes. [Explanation.String] puts it in words,
// and [Explanation.Figure] in a picture.
type Explanation struct {
	// Finding is about the outcomes in question: those that satisfy an exists, falsify a forall, or match
	// [ExplainOptions.Outcome].
	Finding Finding
	// Example is a valid execution with an outcome in question. With no question, it is any execution of a
	// program in which no race was found.
	Example *Case
	// Race is a valid execution with a data race, perhaps the Example. The search for one ends when the
	// Example is found, and keeps to [ExplainOptions.Outcome]. Hardware models do not look for any.
	Race *Case
	// Hang is a run in which a thread sleeps or spins for ever. The search for one ends as that for a Race does.
	Hang *Trace
	// Reasons group the candidate executions that have an outcome in question by the axiom that they break
	// and the lines that break it. The most instructive comes first.
	Reasons []*Case
	// Exhaustive says that Reasons cover every candidate, so that with no Reasons there is none. They may
	// still leave out those that have idle turns of a spin loop, or that tear a read needlessly or under a
	// model that never allows it. The Finding does not depend on this.
	Exhaustive bool
	// Incomplete says why the search that the Finding rests on did not cover every execution, or is nil.
	Incomplete error
	// Unroll is the bound that was used.
	Unroll int

	subject *prose.Subject // nil unless Explain made the explanation
}

// A Case is one execution in an [Explanation]. All its fields use the same event IDs.
type Case struct {
	// Outcome is nil if a thread spins for ever.
	Outcome *Outcome
	// ThinAir says that a value flows round a cycle of reads-from and data dependencies.
	ThinAir bool
	// Execution is nil under a hardware model.
	Execution *execution.Execution
	// Lines holds the source line of each event, or 0.
	Lines   []int
	Verdict execution.Verdict
	// Races are the data races of a valid JavaScript execution.
	Races []event.Pair
	// Figure stresses the violation, or the first race.
	Figure *draw.Figure
	// Trace tells a valid execution in time order, if it waits or notifies, and is nil otherwise.
	Trace *Trace
	// Count is how many candidate executions fail for the same reason as an invalid one, itself included.
	Count int

	described *prose.Case
}

// Explain says why m allows or forbids the condition of p. For a program with no condition it shows a
// data race, or failing that, any execution.
//
// If ctx ends or a limit is passed, it returns that error together with what it has found, as [Explore] does.
func Explain(ctx context.Context, p *Program, m Model, options ExplainOptions) (*Explanation, error) {
	t, err := newTask(p, m, options.Options)
	if err != nil {
		return nil, err
	}
	q, err := pose(&t, options.Outcome)
	if err != nil {
		return nil, err
	}
	checker, err := t.Model.Checker()
	if err != nil {
		return nil, err
	}
	defer checker.Release()
	subject := &prose.Subject{File: p.Name(), Model: m.String(), Family: t.Model.Family, Question: q.text, Forall: q.forall}
	in := &inquiry{
		Explanation: &Explanation{subject: subject}, question: q, task: t, program: t.Program, checker: checker,
		describer: prose.Describer{Program: t.Program, Checker: checker},
	}
	err = in.decide(ctx)
	if err == nil && in.Incomplete != nil && in.Hang == nil {
		in.lookBeyondBound(ctx)
	}
	if err == nil && (in.Finding == Forbidden || in.Finding == Undecided) {
		err = in.findReasons(ctx)
	}
	if err != nil && !stopsShort(ctx, err) {
		return nil, err
	}
	return in.Explanation, err
}

// String returns the explanation for a reader who does not know the model.
func (e *Explanation) String() string {
	if !e.isWhole() {
		return ""
	}
	return e.words().String()
}

// Figure returns a picture of the most instructive case, with the finding as its title and the argument
// as its caption. If there is no execution to show, it has only those.
func (e *Explanation) Figure() *draw.Figure {
	if !e.isWhole() {
		return new(draw.Figure)
	}
	return e.words().Figure()
}

// isWhole reports whether e and its cases come from [Explain], which alone can fill in their words.
func (e *Explanation) isWhole() bool {
	if e == nil || e.subject == nil {
		return false
	}
	lacks := func(c *Case) bool {
		return c != nil && (c.described == nil || c.Figure == nil || len(c.Figure.Events) != len(c.described.Lines))
	}
	return !lacks(e.Example) && !lacks(e.Race) && (e.Race == nil || len(e.Race.Races) > 0) &&
		!slices.ContainsFunc(e.Reasons, func(c *Case) bool { return c == nil || lacks(c) || c.Verdict.Violation == nil })
}

// words returns the explanation as package prose tells it.
func (e *Explanation) words() *prose.Explanation {
	told := &prose.Explanation{
		Subject: *e.subject, Finding: prose.Finding(e.Finding), Example: e.Example.words(), Race: e.Race.words(), Hang: e.Hang.words(),
		Exhaustive: e.Exhaustive, Incomplete: e.Incomplete, Unroll: e.Unroll,
	}
	for _, c := range e.Reasons {
		told.Reasons = append(told.Reasons, c.words())
	}
	return told
}

// words returns the case as package prose tells it, or nil for a nil one.
func (c *Case) words() *prose.Case {
	if c == nil {
		return nil
	}
	told := *c.described
	told.Verdict, told.Races, told.Figure, told.Trace, told.Count = c.Verdict, c.Races, c.Figure, c.Trace.words(), c.Count
	if c.Outcome != nil {
		told.Ends, told.Outcome, told.Blocked = true, c.Outcome.String(), c.Outcome.Blocked
	}
	return &told
}
