package jsmm

import (
	"context"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/model"
)

// Check decides whether x is valid. If x has a Tot, Check tries that order alone. Otherwise it looks for an
// order that satisfies the axioms, and gives it as the verdict's Witness.
//
// An invalid execution is no error. An error means that x or m is ill-formed, or that ctx ended.
func (m Model) Check(ctx context.Context, x *execution.Execution) (execution.Verdict, error) {
	c, err := m.load(x)
	if err != nil {
		return execution.Verdict{}, err
	}
	defer c.Release()
	return c.Verdict(ctx)
}

// Races returns the data races of x, by [PaperRaces] unless the model has others. It does not ask whether
// x is valid.
func (m Model) Races(x *execution.Execution) ([]event.Pair, error) {
	c, err := m.load(x)
	if err != nil {
		return nil, err
	}
	defer c.Release()
	var races []event.Pair
	c.Races(false, func(a, b int) bool {
		races = append(races, event.Pair{From: event.ID(a), To: event.ID(b)})
		return true
	})
	return races, nil
}

func (m Model) load(x *execution.Execution) (*model.Checker, error) {
	c, err := model.Of(m).Checker()
	if err != nil {
		return nil, err
	}
	if err := c.Load(x); err != nil {
		c.Release()
		return nil, err
	}
	return c, nil
}

// A Checker decides many executions under one model. Once it has seen executions of a size, it does
// not allocate. It is not safe for concurrent use.
type Checker struct {
	model Model
	inner *model.Checker
}

// NewChecker returns a checker for m.
func (m Model) NewChecker() *Checker { return &Checker{model: m} }

// Valid is [Model.Check] without the witness or the explanation.
func (c *Checker) Valid(ctx context.Context, x *execution.Execution) (valid bool, err error) {
	if c.inner == nil {
		c.inner, err = model.Of(c.model).Checker()
		if err != nil {
			return false, err
		}
	}
	if err := c.inner.Load(x); err != nil {
		return false, err
	}
	return c.inner.Valid(ctx)
}
