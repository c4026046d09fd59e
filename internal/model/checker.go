package model

import (
	"context"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation"
)

// A Checker judges its Graph under one model. It keeps its storage from one graph to the next.
type Checker struct {
	*Semantics
	*Compiled
	Graph graph.Graph
	// Coherence holds the pairs of writes whose order is given.
	Coherence []event.Pair

	exact, partial, races *runner
	saved                 []*relation.Relation // CO at each depth of the search for one
}

// Checker returns a checker with an empty graph. Release it to spare the next caller its allocations.
func (s *Semantics) Checker() (*Checker, error) {
	if c, ok := s.checkers.Get().(*Checker); ok {
		c.Graph.Reset()
		c.Coherence = nil
		return c, nil
	}
	compiled, err := s.Compiled()
	if err != nil {
		return nil, err
	}
	c := &Checker{Semantics: s, Compiled: compiled}
	c.exact, c.races = compiled.exact.on(&c.Graph), compiled.races.on(&c.Graph)
	c.partial = c.exact
	if !compiled.Monotone {
		c.partial = compiled.partial.on(&c.Graph)
	}
	return c, nil
}

// Release gives up the checker.
func (c *Checker) Release() { c.checkers.Put(c) }

// Build must follow any change to the graph's events or links.
func (c *Checker) Build() {
	c.Graph.Build(c.Layout)
	c.unload()
}

func (c *Checker) unload() { c.exact.loaded, c.partial.loaded, c.races.loaded = false, false, false }

// Adopt makes the checker's graph a copy of g.
func (c *Checker) Adopt(g *graph.Graph) {
	own := &c.Graph
	own.Reset()
	own.Events, own.Links = append(own.Events, g.Events...), append(own.Links, g.Links...)
	own.Sources, own.Order = append(own.Sources, g.Sources...), append(own.Order, g.Order...)
	c.Build()
}

// Load makes the checker's graph that of a JavaScript execution, if it is well-formed.
func (c *Checker) Load(x *execution.Execution) error {
	if err := x.WellFormed(); err != nil {
		return err
	}
	c.Set(x)
	return nil
}

// Set is Load for an execution that is known to be well-formed.
func (c *Checker) Set(x *execution.Execution) {
	c.Graph.SetExecution(x)
	c.Coherence = x.MO
	c.Build()
}

// Viable reports false only if no completion of the graph is valid.
func (c *Checker) Viable(ctx context.Context) (bool, error) {
	switch {
	case c.MO: // nothing forces a modification order, so only a search for one prunes
		return c.someMO(ctx, c.partial)
	case c.Family != JavaScript && !c.startOrder():
		return false, nil
	}
	return c.partial.ready().Holds(ctx)
}

// Valid reports whether some tot, and some coherence or modification order, make the complete graph valid.
func (c *Checker) Valid(ctx context.Context) (bool, error) {
	switch {
	case c.MO:
		return c.someMO(ctx, c.exact)
	case c.Family == JavaScript:
		return c.exact.ready().Holds(ctx)
	}
	return c.EachOrder(ctx, false, nil)
}

// Confirm is Valid for a complete graph that Viable has accepted. Under a monotone JavaScript model, Viable has
// already evaluated the exact axioms.
func (c *Checker) Confirm(ctx context.Context) (bool, error) {
	switch {
	case c.Family != JavaScript:
		return c.EachOrder(ctx, true, nil)
	case c.Monotone:
		return true, nil
	}
	return c.Valid(ctx)
}

// Witness returns the order that the last successful Valid found: tot, or on hardware, coherence.
func (c *Checker) Witness() []event.ID {
	if c.Family != JavaScript {
		return c.Graph.WritesInOrder()
	}
	return c.Graph.Origins(c.Tot())
}

// Tot is Witness for a JavaScript model, with each part of a split Init in its own place.
func (c *Checker) Tot() []int { return c.exact.Tot() }

// WitnessMO is Witness for the modification order, if the model has one.
func (c *Checker) WitnessMO() []event.ID {
	if !c.MO {
		return nil
	}
	return c.Graph.WritesInOrder()
}

// Verdict decides the graph, with a witness or an explanation.
func (c *Checker) Verdict(ctx context.Context) (execution.Verdict, error) {
	valid, err := c.Valid(ctx)
	switch {
	case err != nil:
		return execution.Verdict{}, err
	case valid:
		return execution.Verdict{Valid: true, Witness: c.Witness(), MO: c.WitnessMO()}, nil
	case c.hasOrder():
		return c.explainEveryOrder(ctx)
	}
	violation, err := c.Explain(ctx)
	return execution.Verdict{Violation: violation}, err
}

// explainEveryOrder blames the first axiom that no order of writes satisfies along with those before it.
func (c *Checker) explainEveryOrder(ctx context.Context) (execution.Verdict, error) {
	for n := len(c.Axioms) - 1; n >= 0; n-- {
		weaker, err := c.prefix(n).Checker()
		if err != nil {
			return execution.Verdict{}, err
		}
		weaker.Coherence = c.Coherence
		weaker.Adopt(&c.Graph)
		valid, err := weaker.Valid(ctx)
		c.Graph.CO.Copy(&weaker.Graph.CO)
		weaker.Release()
		if err != nil {
			return execution.Verdict{}, err
		}
		if !valid {
			continue
		}
		verdict := execution.Verdict{MO: c.WitnessMO()}
		if c.Family != JavaScript {
			verdict.Witness = c.Witness()
		}
		verdict.Violation, err = c.Explain(ctx)
		return verdict, err
	}
	return execution.Verdict{Violation: &execution.Violation{Axiom: "Thread start and join"}}, nil
}
