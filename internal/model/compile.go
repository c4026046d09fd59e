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
	// Monotone says that more events or sources never repair a violation, and that fewer sources never
	// remove a race.
	Monotone bool
	// Opaque says that some axiom is a Go predicate.
	Opaque bool

	// exact judges a complete graph. partial rejects an unfinished graph only if no completion is valid. The
	// two are the same if the model is monotone.
	exact, partial *bound
	races          *bound // see raceOutputs
}

// Compiled returns the compiled model, or what is wrong with its definition.
func (s *Semantics) Compiled() (*Compiled, error) { return s.compiled() }

func (s *Semantics) compile() (*Compiled, error) {
	if s.Err != nil {
		return nil, s.Err
	}
	c, err := s.translate()
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", s.Name, err)
	}
	if s.whole != nil {
		whole, err := s.whole.Compiled()
		if err != nil {
			return nil, err
		}
		c.Layout = whole.Layout
	}
	return c, nil
}

func (s *Semantics) translate() (c *Compiled, err error) {
	if s.whole == nil {
		if err := s.validate(); err != nil {
			return nil, err
		}
	}
	axioms := s.evaluated()
	c = &Compiled{Monotone: shrinksWithSources(s.Race.Term())}
	linear := isLinear(s.Race.Term())
	var weak []expr.Axiom
	for _, a := range axioms {
		partial := a.Partial(graph.RF.Rel(), graph.Unsettled.Set())
		weak = append(weak, partial)
		c.Monotone = c.Monotone && partial.Equal(a)
		c.Opaque = c.Opaque || a.Form() == expr.FormPredicate
		linear = linear && axiomIsLinear(a)
	}
	c.Layout = s.layout(linear)
	if c.exact, err = bind(axioms); err != nil {
		return nil, err
	}
	c.partial = c.exact
	if !c.Monotone {
		if c.partial, err = bind(weak); err != nil {
			return nil, err
		}
	}
	c.races, err = bind(nil, raceOutputs(s.Race)...)
	return c, err
}

// evaluated returns the axioms that the checker must evaluate. JavaScript gets one more, which keeps to a tot
// that the execution gives. Hardware is spared those that graph.ForceCO enforces.
func (s *Semantics) evaluated() []expr.Axiom {
	if s.Family == JavaScript {
		return append(slices.Clip(s.Axioms), expr.Ordered("the given tot", graph.GivenTot.Rel()))
	}
	r := NewRecogniser()
	return slices.DeleteFunc(slices.Clone(s.Axioms), func(a expr.Axiom) bool { return s.Coherent && r.Among(s.Forced, a) })
}

// isLinear reports whether t distributes over union in rbf(k). The bytes of a cell differ only in their
// sources. So a linear term, evaluated once with all those sources together, gives the union of its values at
// each byte. That holds if no pair of the result rests on two pairs of rbf(k), or on the absence of one.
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
	case expr.OpClosure: // a chain could join the sources of two bytes
		return len(varying) == 0
	case expr.OpDifference: // one byte's source could take away a pair that another byte has
		return !slices.Contains(varying, 1)
	}
	return len(varying) <= 1 // two such operands could each use a different byte
}

// variesInCell reports whether t may differ between two bytes that the same events cover.
func variesInCell(t *expr.Term) bool {
	const both = expr.PerByte | expr.Chosen
	return t.Traits() == both && (t.Op() == expr.OpInput || slices.ContainsFunc(t.Args(), variesInCell))
}

// axiomIsLinear reports whether an axiom holds at each byte of a cell just when it holds of their union. Its
// terms must be linear, and a violation must rest on one pair that varies. A cycle, a predicate, or a triple
// with two sides that vary could combine pairs from different bytes.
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

func bind(axioms []expr.Axiom, outputs ...expr.Rel) (*bound, error) {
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
