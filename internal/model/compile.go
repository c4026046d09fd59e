package model

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
)

// Compiled is a model ready to run.
type Compiled struct {
	Layout graph.Layout
	// Monotone says that more events or sources never repair a violation, nor remove a pair from hb.
	Monotone bool
	// Opaque says that some axiom is a Go predicate.
	Opaque bool

	exact, partial *bound // the same if the model is monotone
}

// Compiled returns the compiled model, or what is wrong with its definition.
func (s *Semantics) Compiled() (*Compiled, error) { return s.compiled() }

func (s *Semantics) compile() (*Compiled, error) {
	if s.Err != nil {
		return nil, s.Err
	}
	axioms := slices.DeleteFunc(slices.Clone(s.Axioms), func(a expr.Axiom) bool {
		return s.Coherent && slices.ContainsFunc(s.Forced, a.Equal)
	})
	if s.Family == JavaScript {
		axioms = append(axioms, expr.Ordered("the given tot", graph.GivenTot.Rel()))
	}
	rf, unsettled := graph.RF.Rel(), graph.Unsettled.Set()
	weakHB := s.HB.Partial(rf, unsettled)
	c := &Compiled{Monotone: weakHB.Equal(s.HB)}
	linear := s.HB.Term().Traits()&expr.PerByte == 0 && isLinear(s.HB.Term())
	var weak []expr.Axiom
	for _, a := range axioms {
		weak = append(weak, a.Partial(rf, unsettled))
		c.Monotone = c.Monotone && weak[len(weak)-1].Equal(a)
		c.Opaque = c.Opaque || a.Form() == expr.FormPredicate
		linear = linear && axiomIsLinear(a)
		if s.Family != JavaScript && a.Form() >= expr.FormOrdered {
			return nil, fmt.Errorf("model %s: axiom %q mentions tot, which hardware executions lack", s.Name, a.Name())
		}
	}
	c.Layout = s.layout(linear)
	var err error
	if c.exact, err = s.bind(axioms, s.HB); err == nil {
		if c.partial = c.exact; !c.Monotone {
			c.partial, err = s.bind(weak, weakHB)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", s.Name, err)
	}
	return c, nil
}

// A term is linear if it distributes over union in rbf(k). Then the bytes of a cell can be evaluated at
// once, with all their sources together: it does not matter which byte has which.
func isLinear(t *expr.Term) bool {
	var varying []int
	args := t.Args()
	for i, a := range args {
		if !isLinear(a) {
			return false
		}
		if variesInCell(a) {
			varying = append(varying, i)
		}
	}
	switch t.Op() {
	case expr.OpUnion:
		return true
	case expr.OpClosure:
		return len(varying) == 0
	case expr.OpDifference:
		return !slices.Contains(varying, 1)
	}
	return len(varying) <= 1
}

// variesInCell reports whether t may differ between two bytes that the same events cover.
func variesInCell(t *expr.Term) bool {
	const both = expr.PerByte | expr.Chosen
	return t.Traits() == both && (t.Op() == expr.OpInput || slices.ContainsFunc(t.Args(), variesInCell))
}

func axiomIsLinear(a expr.Axiom) bool {
	varying := 0
	for i, r := range a.Rels() {
		if i%3 == 0 {
			varying = 0 // a new triple
		}
		if variesInCell(r.Term()) {
			varying++
		}
		wholeRelation := a.Form() == expr.FormAcyclic || a.Form() == expr.FormPredicate
		if !isLinear(r.Term()) || varying > 1 || varying > 0 && wholeRelation {
			return false
		}
	}
	return true
}

// A bound program knows what its inputs are in a graph.
type bound struct {
	program  *expr.Program
	bindings []graph.Binding
}

func (s *Semantics) bind(axioms []expr.Axiom, outputs ...expr.Rel) (*bound, error) {
	program, err := expr.Compile(axioms, outputs...)
	if err != nil {
		return nil, err
	}
	b := &bound{program: program}
	for _, in := range program.Inputs() {
		binding, err := graph.Bind(in)
		if err != nil {
			return nil, err
		}
		if s.Family == JavaScript && binding.Input == graph.CO {
			return nil, fmt.Errorf("JavaScript executions have no %v", in)
		}
		b.bindings = append(b.bindings, binding)
	}
	return b, nil
}

// A runner evaluates a bound program on a graph.
type runner struct {
	*expr.Evaluator
	graph    *graph.Graph
	bindings []graph.Binding
	sets     []relation.Set
	loaded   bool
}

func (b *bound) on(g *graph.Graph) *runner {
	return &runner{Evaluator: b.program.NewEvaluator(), graph: g, bindings: b.bindings, sets: make([]relation.Set, len(b.bindings))}
}

func (r *runner) ready() *runner {
	if !r.loaded {
		r.loaded = true
		r.Load(r)
	}
	return r
}

func (r *runner) Size() (events, bytes int) { return r.graph.Size() }

func (r *runner) Relation(input, k int) *relation.Relation {
	return r.graph.Relation(r.bindings[input].Input, k)
}

func (r *runner) Set(input, k int) relation.Set {
	return r.graph.Set(r.bindings[input], k, &r.sets[input])
}
