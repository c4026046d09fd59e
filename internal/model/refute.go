package model

import (
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
)

// An ordering collects what the axioms ask of tot, to show that no tot will do. It repeats the work of
// package tot, slowly, keeping the reason for each pair.
type ordering struct {
	*explainer
	given    *relation.Relation
	required []termAt
	base     *relation.Relation // the union of required
	triples  []triple
}

type triple struct {
	w, v, r int
	axiom   string
	rule    expr.Triple // which selects it, at cell k
	k       int
}

// An inference puts from before to, or finds a contradiction.
type inference struct {
	kind     execution.StepKind
	triple   *triple
	from, to int
	known    int // how many inferences of its branch it may rely on
}

// A proofStep is an inference that the argument needs, with its grounds.
type proofStep struct {
	inference
	depth   int
	because []edge
}

func (x *explainer) newOrdering() *ordering {
	n, _ := x.Graph.Size()
	return &ordering{explainer: x, given: x.givenTot(), base: relation.New(n)}
}

// require adds a relation that tot must contain. If it cannot, require returns the evidence and false.
func (o *ordering) require(t *expr.Term, k int) ([]edge, bool) {
	value := o.value(t, k)
	o.required = append(o.required, termAt{t, k})
	var evidence contest
	eachCycle(o.base.Union(o.base, value), func(cycle []int) {
		edges, _ := o.path(cycle, nil)
		evidence.enter(edges)
	})
	if evidence.entries > 0 || o.given == nil {
		return evidence.best, evidence.entries == 0
	}
	for a, b := range value.All() {
		if evidence.entries < enoughStarts && !o.given.Has(a, b) {
			evidence.enter(append(o.account(t, a, b, k), edge{b, a, "tot"}))
		}
	}
	return evidence.best, evidence.entries == 0
}

// forbid adds the triples of an axiom. If the given tot has one, forbid returns it and true.
func (o *ordering) forbid(a expr.Axiom) ([]edge, bool) {
	for _, t := range a.Triples() {
		for k := range o.cells(t.WR, t.WV, t.VR) {
			wv, vr := o.value(t.WV.Term(), k), o.value(t.VR.Term(), k)
			for w, r := range o.value(t.WR.Term(), k).All() {
				for v := range wv.Row(w).All() {
					if v == w || v == r || w == r || !vr.Has(v, r) {
						continue
					}
					found := triple{w, v, r, a.Name(), t, k}
					if o.given != nil && o.given.Has(w, v) && o.given.Has(v, r) {
						return append([]edge{{w, v, "tot"}, {v, r, "tot"}}, o.selects(&found)...), true
					}
					o.triples = append(o.triples, found)
				}
			}
		}
	}
	return nil, false
}

// selects returns the edges that bring a triple under its rule.
func (o *ordering) selects(t *triple) []edge {
	sides := slices.Concat(o.derive(t.rule.WV.Term(), t.w, t.v, t.k), o.derive(t.rule.VR.Term(), t.v, t.r, t.k))
	return distinct(append(o.account(t.rule.WR.Term(), t.w, t.r, t.k), slices.DeleteFunc(sides, edge.isPlain)...))
}

// path accounts for each step of a path, and returns which inferences it used.
func (o *ordering) path(nodes []int, known []inference) (edges []edge, used []int) {
	for i := 1; i < len(nodes); i++ {
		a, b := nodes[i-1], nodes[i]
		if j := slices.IndexFunc(o.required, func(r termAt) bool { return o.value(r.term, r.cell).Has(a, b) }); j >= 0 {
			edges = append(edges, o.account(o.required[j].term, a, b, o.required[j].cell)...)
			continue
		}
		used = append(used, slices.IndexFunc(known, func(f inference) bool { return f.from == a && f.to == b }))
		edges = append(edges, edge{a, b, "tot"})
	}
	return edges, used
}

func (o *ordering) with(known []inference) *relation.Relation {
	r := new(relation.Relation).Copy(o.base)
	for _, f := range known {
		r.Add(f.from, f.to)
	}
	return r
}

// refute returns the argument that no tot exists, or nil if one does.
func (o *ordering) refute() *execution.Violation {
	steps, _ := o.prove(nil, 0)
	if steps == nil {
		return nil
	}
	var edges []edge
	var public []execution.Step
	for _, s := range steps {
		t := s.triple
		selects := o.selects(t)
		step := execution.Step{Kind: s.kind, Depth: s.depth, Axiom: t.axiom, Applies: o.publish(selects), Because: o.publish(s.because)}
		step.W, step.V, step.R = o.Graph.Origin(t.w), o.Graph.Origin(t.v), o.Graph.Origin(t.r)
		edges = slices.Concat(edges, selects, s.because)
		if s.kind != execution.Contradiction {
			step.Order = o.pair(s.from, s.to)
		}
		public = append(public, step)
	}
	v := o.violation(steps[len(steps)-1].triple.axiom, edges)
	v.Steps = public
	return v
}

// prove derives a contradiction from the known inferences. It returns the further steps that it needs,
// and which of the known ones those rely on.
func (o *ordering) prove(known []inference, depth int) (steps []proofStep, needs relation.Set) {
	inherited := len(known)
	known, last := o.saturate(slices.Clip(known))
	switch {
	case o.err != nil || last.triple == nil:
		return nil, nil
	case last.kind == execution.Contradiction:
		steps = []proofStep{o.ground(last, known, depth, &needs)}
	default:
		steps, needs = o.split(last.triple, known, depth)
		if steps == nil {
			return nil, nil
		}
	}
	for i := len(known) - 1; i >= inherited; i-- {
		if needs.Has(i) {
			needs.Remove(i)
			steps = slices.Insert(steps, 0, o.ground(known[i], known, depth, &needs))
		}
	}
	return steps, needs
}

// split argues by the two orders of w and v. If one case does not use its supposition, it is the whole proof.
func (o *ordering) split(t *triple, known []inference, depth int) (steps []proofStep, needs relation.Set) {
	for _, order := range [2][2]int{{t.v, t.w}, {t.w, t.v}} {
		supposed := inference{kind: execution.Supposed, triple: t, from: order[0], to: order[1]}
		branch, uses := o.prove(append(slices.Clip(known), supposed), depth+1)
		if !uses.Has(len(known)) {
			for i := range branch {
				branch[i].depth--
			}
			return branch, uses
		}
		uses.Remove(len(known))
		needs.Union(needs, uses)
		steps = append(append(steps, proofStep{inference: supposed, depth: depth}), branch...)
	}
	return steps, needs
}

// saturate adds forced pairs until it meets a contradiction or must suppose something, and returns that
// as well. If a tot exists at once, the last inference has no triple.
func (o *ordering) saturate(known []inference) ([]inference, inference) {
	order := o.with(known)
	order.Closure(order)
	for o.err = o.ctx.Err(); o.err == nil; o.err = o.ctx.Err() {
		var forced, open inference
		for i := range o.triples {
			t := &o.triples[i]
			late, early := order.Has(t.w, t.v), order.Has(t.v, t.r)
			switch {
			case late && early:
				return known, inference{kind: execution.Contradiction, triple: t, known: len(known)}
			case forced.triple != nil || order.Has(t.v, t.w) || order.Has(t.r, t.v) || order.Has(t.r, t.w):
			case late:
				forced = inference{execution.Forced, t, t.r, t.v, len(known)}
			case early:
				forced = inference{execution.Forced, t, t.v, t.w, len(known)}
			case open.triple == nil:
				open = inference{kind: execution.Supposed, triple: t}
			}
		}
		if forced.triple == nil {
			return known, open
		}
		known = append(known, forced)
		for a := range order.Size() {
			if row := order.Row(a); a == forced.from || row.Has(forced.from) {
				row.Union(row, order.Row(forced.to))
				row.Add(forced.to)
			}
		}
	}
	return known, inference{}
}

// ground finds the paths that an inference rests on, and notes the earlier inferences along them.
func (o *ordering) ground(f inference, known []inference, depth int, needs *relation.Set) proofStep {
	step, t := proofStep{inference: f, depth: depth}, f.triple
	ends := [][2]int{{t.w, t.v}, {t.v, t.r}}
	if f.kind == execution.Forced && f.from == t.r {
		ends = ends[:1]
	} else if f.kind == execution.Forced {
		ends = ends[1:]
	}
	order := o.with(known[:f.known])
	for _, e := range ends {
		edges, used := o.path(order.ShortestPath(e[0], e[1]), known[:f.known])
		step.because = append(step.because, edges...)
		needs.Union(*needs, relation.SetOf(used...))
	}
	return step
}
