package rewrite

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/countdown"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Refutation is two litmus files that differ only in the fragment. Their condition is an outcome that the
// explorer has found in After, and forbidden in Before.
type Refutation struct {
	Before, After string
	Outcome       litmus.Outcome
	Execution     *execution.Execution
	// Size is the number of accesses and fences in the context's threads.
	Size int
}

// The explorer may take so many steps on a context that the solver has found, and on a random one. A few
// accesses that all tear can have millions of executions.
const effortForALead, effortForASample = 2_000_000, 10_000

// errUnexplored stands for any reason why the explorer did not list all the outcomes of a program.
var errUnexplored = errors.New("the program could not be explored")

func (c *Claim) parse(source string) (*litmus.Program, error) {
	if c.Parse == nil {
		return js.Parse(c.Name, []byte(source))
	}
	p, err := c.Parse(c.Name, []byte(source))
	program, _ := p.(*litmus.Program)
	return program, err
}

func (c *Claim) explore(ctx context.Context, source string) (*litmus.Program, *litmus.Result, error) {
	p, err := c.parse(source)
	if err != nil {
		return nil, nil, errUnexplored
	}
	r, err := litmus.Explore(countdown.New(ctx, cmp.Or(c.effort, effortForALead)), p, c.Model, litmus.Options{})
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	if err != nil || !r.Complete() {
		return nil, nil, errUnexplored
	}
	return p, r, nil
}

// newOutcomes returns the outcomes that a context lists only with the new fragment, and whether it has a race with the old.
func (c *Claim) newOutcomes(ctx context.Context, context *Context) (outcomes []litmus.Outcome, race bool, err error) {
	_, before, err := c.explore(ctx, c.program(context, c.Before, nil))
	if err != nil {
		return nil, false, err
	}
	_, after, err := c.explore(ctx, c.program(context, c.After, nil))
	if err != nil {
		return nil, false, err
	}
	return slices.DeleteFunc(after.Outcomes, before.Has), before.Race, nil
}

// refute returns the refutation that a context gives, in its plainest form. If there is none, sure says that
// the explorer has shown as much.
func (c *Claim) refute(ctx context.Context, context *Context) (found *Refutation, sure bool, err error) {
	found, err = c.tellApart(ctx, *context)
	if found == nil {
		if errors.Is(err, errUnexplored) {
			return nil, false, nil
		}
		return nil, true, err
	}
	plain := *context
	for _, change := range c.simplifications(context) {
		plainer := plain
		plainer.code, plainer.observed = slices.Clone(plain.code), slices.Clone(plain.observed)
		change(&plainer)
		if still, _ := c.tellApart(ctx, plainer); still != nil {
			plain, found = plainer, still
		}
	}
	return found, true, nil
}

// simplifications lists changes that would make a context easier to read.
func (c *Claim) simplifications(context *Context) (changes []func(*Context)) {
	for _, r := range slices.Backward(context.observed) {
		changes = append(changes, func(c *Context) {
			c.observed = slices.DeleteFunc(c.observed, func(other event.Range) bool { return other == r })
		})
	}
	changes = append(changes, func(c *Context) { c.keeps = valueOnly }, func(c *Context) {
		for i := range c.code {
			c.code[i].On = independent
		}
	})
	dependent := slices.ContainsFunc(context.code, func(s statement) bool { return s.On != independent })
	if !c.mayThrow() && !dependent {
		changes = append(changes, func(c *Context) { c.keeps = nothing })
	}
	for i, s := range context.code {
		if i == context.hole || s.Range.Size == 0 {
			continue
		}
		if s.Kind.Action == access.RMW && !dependent {
			changes = append(changes, func(c *Context) { c.code[i].Kind.Action = access.Load }, func(c *Context) { c.code[i].Kind.Action = access.Store })
		}
		// A value of one byte shows no tearing, so it stays only if that is not the point.
		changes = append(changes, func(c *Context) {
			c.code[i].value = append(event.Value{byte(10 + i)}, make(event.Value, s.Range.Size-1)...)
		})
	}
	return changes
}

var independent [sketch.Dependencies]sketch.Reads

// tellApart returns the refutation that a context gives as it stands, or with guards against races.
func (c *Claim) tellApart(ctx context.Context, context Context) (*Refutation, error) {
	outcomes, race, err := c.newOutcomes(ctx, &context)
	for _, o := range outcomes {
		if c.RaceFree && race {
			context.guards = &o
		}
		var found *Refutation
		if found, err = c.check(ctx, &context, o); found != nil || ctx.Err() != nil {
			return found, err
		}
	}
	return nil, err
}

// check runs the very files that would be printed for an outcome.
func (c *Claim) check(ctx context.Context, context *Context, o litmus.Outcome) (*Refutation, error) {
	r := &Refutation{Before: c.program(context, c.Before, &o), After: c.program(context, c.After, &o), Outcome: o, Size: len(context.code) - 1}
	_, before, err := c.explore(ctx, r.Before)
	if err != nil || c.RaceFree && before.Race || before.Verdict != litmus.Never {
		return nil, err
	}
	program, after, err := c.explore(ctx, r.After)
	if err != nil || before.Finding(o) != litmus.Forbidden || after.Finding(o) != litmus.Allowed {
		return nil, errUnexplored
	}
	e, err := litmus.Explain(ctx, program, c.Model, litmus.ExplainOptions{})
	if err != nil || e.Finding != litmus.Allowed {
		return nil, errUnexplored
	}
	r.Execution = e.Example.Execution
	return r, nil
}
