package model

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
)

// An explainer finds why a graph is invalid. It evaluates subterms one at a time, as it meets them.
type explainer struct {
	*Checker
	runners map[*expr.Term]*runner
	values  map[termAt]*relation.Relation
	err     error
}

type termAt struct {
	term *expr.Term
	cell int
}

// An edge joins nodes of the graph.
type edge struct {
	from, to int
	label    string
}

// Explain returns the first axiom that an invalid graph breaks. A hardware graph must have a total CO.
func (c *Checker) Explain(ctx context.Context) (*execution.Violation, error) {
	x := c.newExplainer()
	order := x.newOrdering()
	for _, a := range c.Axioms {
		if edges, broken := x.breaks(ctx, a, order); broken || x.err != nil {
			return x.violation(a.Name(), edges), x.err
		}
	}
	v := order.refute(ctx)
	if v == nil && x.err == nil {
		x.err = errors.New("internal error: an invalid execution breaks no axiom")
	}
	return v, x.err
}

// cells returns how many values the relations take.
func (x *explainer) cells(rels ...expr.Rel) int {
	if slices.ContainsFunc(rels, func(r expr.Rel) bool { return r.Term().Traits()&expr.PerByte != 0 }) {
		_, cells := x.Graph.Size()
		return cells
	}
	return 1
}

// breaks looks for the shortest evidence against one axiom.
func (x *explainer) breaks(ctx context.Context, a expr.Axiom, order *ordering) (shortest []edge, broken bool) {
	consider := func(edges []edge) {
		if !broken || len(edges) < len(shortest) {
			shortest, broken = edges, true
		}
	}
	switch a.Form() {
	case expr.FormPredicate:
		b, err := x.bind([]expr.Axiom{a})
		if x.err = err; err == nil {
			holds, err := b.on(&x.Graph).ready().Holds(ctx)
			x.err = err
			return nil, !holds
		}
	case expr.FormNeverBetween:
		return order.forbid(a)
	}
	for _, rel := range a.Rels() {
		t := rel.Term()
		for k := range x.cells(rel) {
			switch value := x.evaluate(t, k); a.Form() {
			case expr.FormOrdered:
				if edges, ok := order.require(t, k); !ok {
					return edges, true
				}
			case expr.FormAcyclic:
				if cycle := value.ShortestCycle(); cycle != nil {
					consider(x.derivePath(t, append(cycle, cycle[0]), k))
				}
			default:
				const enough = 16 // pairs to compare for the shortest derivation
				tried := 0
				for from, to := range value.All() {
					if tried < enough && (from == to || a.Form() == expr.FormEmpty) {
						consider(x.derive(t, from, to, k))
						tried++
					}
				}
			}
		}
	}
	return shortest, broken
}

// evaluate returns the value of a term, which lasts until the term is evaluated again.
func (x *explainer) evaluate(t *expr.Term, k int) *relation.Relation {
	r := x.runners[t]
	if r == nil {
		cached, ok := x.subterms.Load(t)
		if !ok {
			b, err := x.bind(nil, t.Rel())
			if err != nil {
				x.err = err
				return new(relation.Relation)
			}
			cached, _ = x.subterms.LoadOrStore(t, b)
		}
		r = cached.(*bound).on(&x.Graph).ready()
		x.runners[t] = r
	}
	return r.Output(0, k)
}

func (x *explainer) value(t *expr.Term, k int) *relation.Relation {
	if t.Traits()&expr.PerByte == 0 {
		k = 0
	}
	at := termAt{t, k}
	if x.values[at] == nil {
		x.values[at] = new(relation.Relation).Copy(x.evaluate(t, k))
	}
	return x.values[at]
}

// derive returns edges of named relations that account for the pair (from, to) of t.
func (x *explainer) derive(t *expr.Term, from, to, k int) []edge {
	args := t.Args()
	switch t.Op() {
	case expr.OpNamed:
		if t.Name() == "any" || t.Name() == "id" {
			return nil
		}
		if abbreviates(args[0]) {
			return x.derive(args[0], from, to, k)
		}
	case expr.OpIdentity, expr.OpProduct:
		return nil
	case expr.OpInverse:
		return x.derive(args[0], to, from, k)
	case expr.OpDifference:
		return x.derive(args[0], from, to, k)
	case expr.OpIntersect:
		left, right := x.derive(args[0], from, to, k), x.derive(args[1], from, to, k)
		if len(left) > 0 && (len(left) == 1) == (len(right) == 1) || len(right) == 0 {
			return left
		}
		return append(left, right...)
	case expr.OpClosure:
		return x.derivePath(args[0], x.value(args[0], k).ShortestPath(from, to), k)
	case expr.OpUnion, expr.OpCompose, expr.OpAnyByte:
		return x.deriveShortest(t, from, to, k)
	}
	label := t.String()
	if t.Traits()&expr.PerByte != 0 {
		label = strings.ReplaceAll(label, "(k)", "("+strconv.Itoa(x.Graph.Cell(k).Index)+")")
	}
	return []edge{{from, to, label}}
}

// abbreviates reports whether a name for t says less than its parts do, as hb does beside sb and sw.
func abbreviates(t *expr.Term) bool {
	if t.Op() == expr.OpClosure {
		return true
	}
	return t.Op() == expr.OpUnion && !slices.ContainsFunc(t.Args(), func(a *expr.Term) bool {
		return a.Op() != expr.OpNamed && a.Op() != expr.OpInput && !abbreviates(a)
	})
}

func (x *explainer) deriveShortest(t *expr.Term, from, to, k int) (best []edge) {
	const enough = 4 // alternatives to compare; more would cost exponential time in deep terms
	tried := 0
	consider := func(edges []edge) {
		if tried++; tried == 1 || len(edges) < len(best) {
			best = edges
		}
	}
	switch args := t.Args(); t.Op() {
	case expr.OpUnion:
		for _, a := range args {
			if x.value(a, k).Has(from, to) {
				consider(x.derive(a, from, to, k))
			}
		}
	case expr.OpCompose:
		for via := range x.value(args[0], k).Row(from).All() {
			if tried < enough && x.value(args[1], k).Has(via, to) {
				consider(append(x.derive(args[0], from, via, k), x.derive(args[1], via, to, k)...))
			}
		}
	default:
		for k := range x.cells(args[0].Rel()) {
			if tried == 0 && x.evaluate(args[0], k).Has(from, to) {
				consider(x.derive(args[0], from, to, k))
			}
		}
	}
	return best
}

func (x *explainer) derivePath(t *expr.Term, path []int, k int) (edges []edge) {
	for i := 1; i < len(path); i++ {
		edges = append(edges, x.derive(t, path[i-1], path[i], k)...)
	}
	return edges
}

func (x *explainer) violation(axiom string, edges []edge) *execution.Violation {
	v := &execution.Violation{Axiom: axiom}
	for _, e := range x.publish(edges) {
		if !slices.Contains(v.Edges, e) {
			v.Edges = append(v.Edges, e)
		}
		v.Events = append(v.Events, e.From, e.To)
	}
	slices.Sort(v.Events)
	v.Events = slices.Compact(v.Events)
	return v
}

func (x *explainer) publish(edges []edge) (out []execution.Edge) {
	for _, e := range edges {
		out = append(out, execution.Edge{From: x.Graph.Origin(e.from), To: x.Graph.Origin(e.to), Relation: e.label})
	}
	return out
}

func (x *explainer) pair(from, to int) event.Pair {
	return event.Pair{From: x.Graph.Origin(from), To: x.Graph.Origin(to)}
}

// givenTot returns the graph's own tot, or nil.
func (x *explainer) givenTot() *relation.Relation {
	if steps := x.Graph.Relation(graph.GivenTot, 0); steps != nil {
		return new(relation.Relation).Closure(steps)
	}
	return nil
}

// Evaluate returns the value on the graph of a relation that does not depend on the byte.
func (c *Checker) Evaluate(r expr.Rel) (*relation.Relation, error) {
	x := c.newExplainer()
	return x.evaluate(r.Term(), 0), x.err
}

func (c *Checker) newExplainer() *explainer {
	return &explainer{Checker: c, runners: map[*expr.Term]*runner{}, values: map[termAt]*relation.Relation{}}
}
