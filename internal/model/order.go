package model

import (
	"context"

	"github.com/tearfree/tearfree/relation"
)

// startOrder sets CO to the pairs that every order of writes has, and reports false if there is none.
func (c *Checker) startOrder() bool {
	if c.Family == JavaScript {
		return c.Graph.StartMO(c.Coherence)
	}
	return c.Graph.ForceCO(c.Coherent, c.Coherence)
}

// EachOrder sets CO to each coherence order that makes the graph valid, until accept (if not nil) takes one.
// Pass viable if [Checker.Viable] has accepted the graph.
func (c *Checker) EachOrder(ctx context.Context, viable bool, accept func() bool) (bool, error) {
	if !c.startOrder() {
		return false, nil
	}
	return c.extendOrder(ctx, orderSearch{c.exact, accept}, 0, viable)
}

// someMO reports whether some modification order satisfies the axioms that judge evaluates, and leaves it in CO.
func (c *Checker) someMO(ctx context.Context, judge *runner) (bool, error) {
	if !c.startOrder() {
		return false, nil
	}
	// First guess the order in which the writes were made. It usually satisfies the axioms, and it costs one
	// evaluation, where the search costs one for each pair.
	guessed := false
	for a, b, open := c.Graph.UnorderedWrites(); open; a, b, open = c.Graph.UnorderedWrites() {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		c.order(a, b)
		guessed = true
	}
	if ok, err := judge.ready().Holds(ctx); ok || err != nil || !guessed {
		return ok, err
	}
	c.startOrder()
	return c.extendOrder(ctx, orderSearch{judge: judge}, 0, false)
}

// An orderSearch is what a total order of writes must satisfy.
type orderSearch struct {
	judge  *runner
	accept func() bool
}

// extendOrder tries both ways of ordering two writes, for as long as the partial axioms hold.
func (c *Checker) extendOrder(ctx context.Context, s orderSearch, depth int, viable bool) (bool, error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	a, b, open := c.Graph.UnorderedWrites()
	judge := s.judge
	if open {
		judge = c.partial
	}
	if !viable || judge != c.partial {
		if ok, err := judge.ready().Holds(ctx); !ok {
			return false, err
		}
	}
	if !open {
		return s.accept == nil || s.accept(), nil
	}
	if depth == len(c.saved) {
		c.saved = append(c.saved, new(relation.Relation))
	}
	saved := c.saved[depth].Copy(&c.Graph.CO)
	for range 2 {
		c.Graph.CO.Copy(saved)
		c.order(a, b)
		if found, err := c.extendOrder(ctx, s, depth+1, false); found || err != nil {
			return found, err
		}
		a, b = b, a
	}
	return false, nil
}

// order puts one write before another, and keeps CO transitive.
func (c *Checker) order(a, b int) {
	co := &c.Graph.CO
	for w := range co.Size() {
		if w == a || co.Has(w, a) {
			row := co.Row(w)
			row.Union(row, co.Row(b))
			row.Add(b)
		}
	}
}
