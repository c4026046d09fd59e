package model

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/attr"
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

	exact, partial *runner
	saved          []*relation.Relation // CO at each depth of the search for one
	steps          int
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
	c.exact = compiled.exact.on(&c.Graph)
	if c.partial = c.exact; !compiled.Monotone {
		c.partial = compiled.partial.on(&c.Graph)
	}
	return c, nil
}

// Release gives up the checker.
func (c *Checker) Release() { c.checkers.Put(c) }

// Build must follow any change to the graph's events or links.
func (c *Checker) Build() {
	c.Graph.Build(c.Layout)
	c.exact.loaded, c.partial.loaded = false, false
}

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
	c.Graph.SetExecution(x)
	c.Build()
	return nil
}

// Viable reports false only if no completion of the graph is valid.
func (c *Checker) Viable(ctx context.Context) (bool, error) {
	if c.Family != JavaScript && !c.Graph.ForceCO(c.Coherent, c.Coherence) {
		return false, nil
	}
	return c.partial.ready().Holds(ctx)
}

// Valid reports whether some tot or coherence order makes the complete graph valid.
func (c *Checker) Valid(ctx context.Context) (bool, error) {
	if c.Family == JavaScript {
		return c.exact.ready().Holds(ctx)
	}
	return c.EachOrder(ctx, false, nil)
}

// Confirm is Valid for a graph that is known to be viable, which often leaves nothing to do.
func (c *Checker) Confirm(ctx context.Context) (bool, error) {
	if c.Family == JavaScript {
		if c.Monotone {
			return true, nil
		}
		return c.Valid(ctx)
	}
	return c.EachOrder(ctx, true, nil)
}

// EachOrder sets CO to each coherence order that makes the graph valid, until accept (if not nil) takes one.
func (c *Checker) EachOrder(ctx context.Context, viable bool, accept func() bool) (bool, error) {
	if !c.Graph.ForceCO(c.Coherent, c.Coherence) {
		return false, nil
	}
	return c.extendOrder(ctx, 0, viable, accept)
}

func (c *Checker) extendOrder(ctx context.Context, depth int, viable bool, accept func() bool) (bool, error) {
	if c.steps++; c.steps%256 == 0 && ctx.Err() != nil {
		return false, ctx.Err()
	}
	a, b, open := c.Graph.UnorderedWrites()
	judge := c.exact
	if open {
		judge = c.partial
	}
	if !viable || judge != c.partial {
		if ok, err := judge.ready().Holds(ctx); !ok {
			return false, err
		}
	}
	if !open {
		return accept == nil || accept(), nil
	}
	if depth == len(c.saved) {
		c.saved = append(c.saved, new(relation.Relation))
	}
	co, saved := &c.Graph.CO, c.saved[depth].Copy(&c.Graph.CO)
	for range 2 {
		co.Copy(saved).Add(a, b)
		co.Closure(co)
		if found, err := c.extendOrder(ctx, depth+1, false, accept); found || err != nil {
			return found, err
		}
		a, b = b, a
	}
	return false, nil
}

// Witness returns the order that the last successful Valid found.
func (c *Checker) Witness() []event.ID {
	if c.Family != JavaScript {
		return c.Graph.WritesInOrder()
	}
	var order []event.ID
	var listed relation.Set
	for _, node := range c.exact.Tot() {
		if id := c.Graph.Origin(node); !listed.Has(int(id)) {
			listed.Add(int(id))
			order = append(order, id)
		}
	}
	return order
}

// Verdict decides the graph, with a witness or an explanation.
func (c *Checker) Verdict(ctx context.Context) (execution.Verdict, error) {
	valid, err := c.Valid(ctx)
	switch {
	case err != nil:
		return execution.Verdict{}, err
	case valid:
		return execution.Verdict{Valid: true, Witness: c.Witness()}, nil
	case c.Family == JavaScript:
		violation, err := c.Explain(ctx)
		return execution.Verdict{Violation: violation}, err
	}
	return c.explainEveryOrder(ctx)
}

// explainEveryOrder blames the first axiom that no coherence order satisfies along with those before it.
func (c *Checker) explainEveryOrder(ctx context.Context) (execution.Verdict, error) {
	for n := len(c.Axioms) - 1; n >= 0; n-- {
		cached, ok := c.prefixes.Load(n)
		if !ok {
			cached, _ = c.prefixes.LoadOrStore(n, c.WithAxioms(slices.Clip(c.Axioms[:n])))
		}
		weaker, err := cached.(*Semantics).Checker()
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
		if valid {
			violation, err := c.Explain(ctx)
			return execution.Verdict{Witness: c.Witness(), Violation: violation}, err
		}
	}
	return execution.Verdict{Violation: &execution.Violation{Axiom: "Thread start and join"}}, nil
}

// Races yields the data races of the paper's Fig. 7, until yield returns false, and reports whether it
// was stopped. On a partial graph whose events are all present, it yields every pair that may yet race.
func (c *Checker) Races(partial bool, yield func(a, b int) bool) bool {
	var hb *relation.Relation
	g, judge := &c.Graph, c.exact
	if partial {
		judge = c.partial
	}
	for i, j := range g.Relation(graph.Overlap, 0).All() {
		if j <= i || j >= len(g.Events) {
			continue
		}
		a, b := &g.Events[i], &g.Events[j]
		either := a.Op | b.Op
		if !either.Has(event.Write) || either.Has(attr.Init) || a.Thread == b.Thread ||
			!either.Has(attr.Unordered) && a.Range == b.Range {
			continue
		}
		if hb == nil {
			hb = judge.ready().Output(0, 0)
		}
		if !hb.Has(i, j) && !hb.Has(j, i) && !yield(i, j) {
			return true
		}
	}
	return false
}

// HasRace reports whether [Checker.Races] has any pair.
func (c *Checker) HasRace(partial bool) bool {
	return c.Races(partial, func(_, _ int) bool { return false })
}
