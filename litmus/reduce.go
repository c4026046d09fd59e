package litmus

import (
	"context"
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/driver"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/unisize"
)

// A Reduction says whether a program is uni-size under a model (§6.4).
type Reduction struct {
	// Witness is an allowed execution that [unisize.Reduce] refuses, or nil if there is none.
	Witness *execution.Execution
	// Reason says what is wrong with Witness, by source lines.
	Reason string
	// Incomplete is nil if there is a witness or the search covered every execution.
	Incomplete error
}

// Reducible reports whether every allowed execution is known to have a uni-size counterpart.
func (r *Reduction) Reducible() bool { return r != nil && r.Witness == nil && r.Incomplete == nil }

// Reduce asks whether every execution that m allows of p is reducible to a uni-size one. Even with one
// integer typed array a read may tear with Init, unless Tear-Free Reads is strong.
func Reduce(ctx context.Context, p *Program, m jsmm.Model, options Options) (*Reduction, error) {
	t, err := newTask(p, m, options)
	if err != nil {
		return nil, err
	}
	r := new(Reduction)
	t.Every, t.Torn = true, true
	t.Visit = func(leaf *explore.Leaf) bool {
		trace := leaf.Trace()
		_, _, err := unisize.Reduce(trace.Execution())
		if why, ok := errors.AsType[*unisize.IrreducibleError](err); ok {
			r.Witness, r.Reason = trace.Execution(), irreducible(t.Program, trace, why)
		}
		return r.Witness == nil
	}
	found, err := driver.Run(ctx, driver.Request{Task: t, Goal: driver.Executions})
	switch {
	case r.Witness != nil:
		return r, nil
	case err == nil:
		r.Incomplete = found.Cut
	case stopsShort(ctx, err):
		r.Incomplete = err
	default:
		return nil, err
	}
	return r, err
}

func irreducible(p *ir.Program, trace *explore.Trace, why *unisize.IrreducibleError) string {
	var names []string
	for _, id := range why.Events {
		name := "the initial zeroes"
		if offset := trace.Offsets[id]; offset >= 0 {
			name = fmt.Sprintf("%s on line %d", p.Place(trace.Events[id].Range), p.File.Position(offset).Line)
		}
		names = append(names, name)
	}
	if why.Torn {
		return fmt.Sprintf("the read of %s can tear between %s and %s", names[0], names[1], names[2])
	}
	return fmt.Sprintf("%s and %s overlap in part", names[0], names[1])
}
