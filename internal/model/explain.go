package model

import (
	"cmp"
	"context"
	"errors"
	"iter"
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
	ctx     context.Context
	runners map[*expr.Term]*runner
	values  map[termAt]*relation.Relation
	derived map[pairOf][]edge
	err     error
}

type termAt struct {
	term *expr.Term
	cell int
}

type pairOf struct {
	termAt
	from, to int
}

// An edge joins nodes of the graph.
type edge struct {
	from, to int
	label    string
}

// Explain returns the first axiom that an invalid graph breaks. A hardware graph must have a total CO.
func (c *Checker) Explain(ctx context.Context) (*execution.Violation, error) {
	if !c.Layout.Bytewise && c.mixesSources() {
		// A cell would lump together the sources of its bytes, and so blame the wrong byte or axiom.
		bytewise := c.Layout
		bytewise.Bytewise = true
		c.rebuild(bytewise)
		defer c.rebuild(c.Layout)
	}
	x := c.newExplainer(ctx)
	order := x.newOrdering()
	for _, a := range c.Axioms {
		if edges, broken := x.breaks(a, order); broken || x.err != nil {
			return x.violation(a.Name(), edges), x.err
		}
	}
	v := order.refute()
	if v == nil && x.err == nil {
		x.err = errors.New("internal error: an invalid execution breaks no axiom")
	}
	return v, x.err
}

// mixesSources reports whether some read has two sources.
func (c *Checker) mixesSources() bool {
	source := map[int]int{}
	for _, s := range c.Graph.Sources {
		if w, ok := source[s.Read]; ok && w != s.Write {
			return true
		}
		source[s.Read] = s.Write
	}
	return false
}

// rebuild changes the graph's layout, and keeps its coherence order.
func (c *Checker) rebuild(layout graph.Layout) {
	co := new(relation.Relation).Copy(&c.Graph.CO)
	c.Graph.Build(layout)
	c.Graph.CO.Copy(co)
	c.unload()
}

// cells yields each cell at which the relations take a value of their own. A graph can have hundreds of cells,
// and each costs an evaluation, so it stops when the context ends. The evidence so far is then not used.
func (x *explainer) cells(rels ...expr.Rel) iter.Seq[int] {
	count := 1
	if slices.ContainsFunc(rels, func(r expr.Rel) bool { return r.Term().Traits()&expr.PerByte != 0 }) {
		_, count = x.Graph.Size()
	}
	return func(yield func(int) bool) {
		for k := range count {
			x.err = cmp.Or(x.err, x.ctx.Err())
			if x.err != nil || !yield(k) {
				return
			}
		}
	}
}

// A contest keeps the shortest evidence that it is shown.
type contest struct {
	best    []edge
	entries int
}

func (c *contest) enter(edges []edge) {
	c.entries++
	if c.entries == 1 || len(edges) < len(c.best) {
		c.best = edges
	}
}

// breaks looks for the shortest evidence against one axiom.
func (x *explainer) breaks(a expr.Axiom, order *ordering) (shortest []edge, broken bool) {
	switch a.Form() {
	case expr.FormPredicate:
		return nil, x.fails(a)
	case expr.FormNeverBetween:
		return order.forbid(a)
	}
	var evidence contest
	for _, rel := range a.Rels() {
		t := rel.Term()
		for k := range x.cells(rel) {
			switch a.Form() {
			case expr.FormOrdered:
				if edges, ok := order.require(t, k); !ok {
					return edges, true
				}
			case expr.FormAcyclic:
				eachCycle(x.value(t, k), func(cycle []int) { evidence.enter(x.derivePath(t, cycle, k)) })
			default:
				tried := 0
				for from, to := range x.value(t, k).All() {
					if tried < enoughStarts && (from == to || a.Form() == expr.FormEmpty) {
						evidence.enter(x.account(t, from, to, k))
						tried++
					}
				}
			}
		}
	}
	return evidence.best, evidence.entries > 0
}

func (x *explainer) fails(predicate expr.Axiom) bool {
	b, err := bind([]expr.Axiom{predicate})
	holds := false
	if err == nil {
		holds, err = b.on(&x.Graph).ready().Holds(x.ctx)
	}
	x.err = err
	return !holds
}

// enoughStarts is how many offending pairs or cycles to compare for the shortest derivation.
const enoughStarts = 32

// eachCycle visits a shortest cycle, and the shortest through each of the first events that lie on any:
// one step of r may stand for many edges. A cycle ends with its first event.
func eachCycle(r *relation.Relation, visit func([]int)) {
	shortest := r.ShortestCycle()
	if shortest == nil {
		return
	}
	visit(append(shortest, shortest[0]))
	for a, tried := 0, 0; a < r.Size() && tried < enoughStarts; a++ {
		if cycle := r.ShortestPath(a, a); cycle != nil {
			visit(cycle)
			tried++
		}
	}
}

// evaluate returns the value of a term, which lasts until the term is evaluated again.
func (x *explainer) evaluate(t *expr.Term, k int) *relation.Relation {
	r := x.runners[t]
	if r == nil {
		cached, ok := x.subterms.Load(t)
		if !ok {
			b, err := bind(nil, t.Rel())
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

func (x *explainer) violation(axiom string, edges []edge) *execution.Violation {
	v := &execution.Violation{Axiom: axiom, Edges: distinct(x.publish(edges))}
	for _, e := range v.Edges {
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
	x := c.newExplainer(context.Background()) // one evaluation is short
	return x.evaluate(r.Term(), 0), x.err
}

func (c *Checker) newExplainer(ctx context.Context) *explainer {
	return &explainer{
		Checker: c, ctx: ctx, runners: map[*expr.Term]*runner{}, values: map[termAt]*relation.Relation{}, derived: map[pairOf][]edge{},
	}
}

// account is derive, but falls back on t itself where no part of it joins the two events.
func (x *explainer) account(t *expr.Term, from, to, k int) []edge {
	if edges := x.derive(t, from, to, k); len(edges) > 0 {
		return edges
	}
	return x.whole(t, from, to, k)
}

func (x *explainer) whole(t *expr.Term, from, to, k int) []edge {
	label := t.String()
	if t.Traits()&expr.PerByte != 0 {
		label = strings.ReplaceAll(label, "(k)", "("+strconv.Itoa(x.Graph.Cell(k).Index)+")")
	}
	return []edge{{from, to, label}}
}

// derive returns edges of named relations that account for the pair (from, to) of t.
func (x *explainer) derive(t *expr.Term, from, to, k int) []edge {
	key := pairOf{termAt{t, k}, from, to}
	edges, ok := x.derived[key]
	if !ok {
		edges = slices.Clip(x.takeApart(t, from, to, k))
		x.derived[key] = edges
	}
	return edges
}

func (x *explainer) takeApart(t *expr.Term, from, to, k int) []edge {
	switch args := t.Args(); t.Op() {
	case expr.OpNamed:
		return x.deriveNamed(t, from, to, k)
	case expr.OpIdentity, expr.OpProduct:
		return nil
	case expr.OpInverse:
		return x.derive(args[0], to, from, k)
	case expr.OpDifference:
		return x.derive(args[0], from, to, k)
	case expr.OpIntersect:
		both := distinct(append(x.derive(args[0], from, to, k), x.derive(args[1], from, to, k)...))
		if telling := slices.DeleteFunc(slices.Clone(both), edge.isPlain); len(telling) > 0 {
			return telling
		}
		return both
	case expr.OpClosure:
		return x.derivePath(args[0], x.value(args[0], k).ShortestPath(from, to), k)
	case expr.OpUnion, expr.OpCompose, expr.OpAnyByte:
		return x.deriveShortest(t, from, to, k)
	}
	return x.whole(t, from, to, k)
}

// isPlain reports whether an edge says only what its two events show by themselves.
func (e edge) isPlain() bool {
	return e.label == "same-range" || e.label == "overlap" || e.label == "loc" || e.label == "int" || e.label == "peers"
}

func distinct[T comparable](all []T) (each []T) {
	for _, e := range all {
		if !slices.Contains(each, e) {
			each = append(each, e)
		}
	}
	return each
}

func (x *explainer) deriveNamed(t *expr.Term, from, to, k int) []edge {
	body := t.Args()[0]
	switch {
	case t.Rel().Equal(expr.Any()) || t.Rel().Equal(expr.Identity()):
		return nil
	case t.Name() != "sw" && t.Name() != "fra" && (onlyUnites(body) || hasClosure(body, map[*expr.Term]bool{})):
		// Such a name says less than its parts do, as hb does beside sb and sw.
		if edges := x.derive(body, from, to, k); len(edges) > 0 || from == to {
			return edges
		}
	}
	if in := x.inputWith(body, from, to, k); in != nil && body.Op() == expr.OpUnion {
		return x.whole(in, from, to, k)
	}
	return x.whole(t, from, to, k)
}

// inputWith returns an input that is a case of the union t and has the pair, as asw is of sw; or nil.
func (x *explainer) inputWith(t *expr.Term, from, to, k int) *expr.Term {
	if t.Op() == expr.OpInput && x.value(t, k).Has(from, to) {
		return t
	}
	for _, a := range t.Args() {
		if t.Op() != expr.OpUnion {
			break
		}
		if in := x.inputWith(a, from, to, k); in != nil {
			return in
		}
	}
	return nil
}

// onlyUnites reports whether t is a union of relations that have names of their own.
func onlyUnites(t *expr.Term) bool {
	return t.Op() == expr.OpUnion && !slices.ContainsFunc(t.Args(), func(a *expr.Term) bool {
		return a.Op() != expr.OpNamed && a.Op() != expr.OpInput && !onlyUnites(a)
	})
}

func hasClosure(t *expr.Term, seen map[*expr.Term]bool) bool {
	if seen[t] || t.IsSet() || t.Op() == expr.OpFix {
		return false
	}
	seen[t] = true
	return t.Op() == expr.OpClosure || slices.ContainsFunc(t.Args(), func(a *expr.Term) bool { return hasClosure(a, seen) })
}

func (x *explainer) deriveShortest(t *expr.Term, from, to, k int) []edge {
	const enough = 8 // events to compare as the middle of a composition
	var ways contest
	switch args := t.Args(); t.Op() {
	case expr.OpUnion:
		for _, a := range args {
			if x.value(a, k).Has(from, to) {
				ways.enter(x.derive(a, from, to, k))
			}
		}
	case expr.OpCompose:
		for via := range x.value(args[0], k).Row(from).All() {
			if ways.entries < enough && x.value(args[1], k).Has(via, to) {
				ways.enter(append(x.derive(args[0], from, via, k), x.derive(args[1], via, to, k)...))
			}
		}
	default:
		for k := range x.cells(args[0].Rel()) {
			if x.evaluate(args[0], k).Has(from, to) {
				return x.derive(args[0], from, to, k)
			}
		}
	}
	return ways.best
}

func (x *explainer) derivePath(t *expr.Term, path []int, k int) (edges []edge) {
	for i := 1; i < len(path); i++ {
		edges = append(edges, x.account(t, path[i-1], path[i], k)...)
	}
	return edges
}
