package logic

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Countermodel is a few events and bytes of which some facts are true and a goal is false. Its methods make
// it simpler. It explains why a goal did not follow, and nothing is ever proved from it.
type Countermodel struct {
	g        *Grounder
	solver   sat.Solver
	required []sat.Lit
	solution *sat.Assignment
	spent    int
}

// maxTidying is how often a countermodel may call the solver just to look simpler.
const maxTidying = 100

// NewCountermodel returns nil if the goal follows from the facts.
func NewCountermodel(ctx context.Context, solver sat.Solver, facts []Statement, goal *Formula) (*Countermodel, error) {
	g, lits, err := NewDecider(solver, 0).query(ctx, facts, goal, witnessesOf(facts))
	if err != nil {
		return nil, err
	}
	m := &Countermodel{g: g, solver: solver}
	if found, err := m.require(ctx, lits...); !found {
		return nil, err
	}
	return m, nil
}

// require adds some literals, if they can hold beside those required so far.
func (m *Countermodel) require(ctx context.Context, lits ...sat.Lit) (bool, error) {
	m.g.addCongruence()
	all := slices.Concat(m.required, lits)
	solution, err := m.solver.Solve(ctx, m.g.Asserting(all...), sat.True)
	if solution == nil || err != nil {
		return false, err
	}
	m.required, m.solution = all, solution
	return true, nil
}

// prefer is require for literals that do not matter enough to wait for.
func (m *Countermodel) prefer(ctx context.Context, lits ...sat.Lit) (bool, error) {
	if !slices.ContainsFunc(lits, func(l sat.Lit) bool { return !m.solution.Holds(l) }) {
		m.required = append(m.required, lits...)
		return true, nil
	}
	m.spent++
	if m.spent > maxTidying {
		return false, nil
	}
	return m.require(ctx, lits...)
}

// Confine makes a predicate imply another with the same parameters, if it can, and reports whether it could.
func (m *Countermodel) Confine(ctx context.Context, p, within *Predicate) (bool, error) {
	var lits []sat.Lit
	for _, args := range m.tuples(p) {
		restore := bind(within.Parameters, args)
		lits = append(lits, m.g.Or(m.g.atom(atom{p, args}).Not(), m.g.ground(within.Of(within.Parameters...), implying)))
		restore()
	}
	confined, err := m.require(ctx, lits...)
	if !confined && err == nil {
		_, err = m.require(ctx) // the solution must have a value for each new atom
	}
	return confined, err
}

// Shrink makes constants equal where it can, and then makes some predicates false where it can.
func (m *Countermodel) Shrink(ctx context.Context, sparse ...*Predicate) error {
	for _, sort := range []*Sort{Event, Byte} {
		if err := m.merge(ctx, m.g.Values(sort)); err != nil {
			return err
		}
	}
	for _, p := range sparse {
		var lits []sat.Lit
		for _, args := range m.tuples(p) {
			if l, ok := m.g.atoms[atom{p, args}]; ok {
				lits = append(lits, l.Not())
			}
		}
		if err := m.preferMost(ctx, lits); err != nil {
			return err
		}
	}
	return nil
}

func (m *Countermodel) merge(ctx context.Context, values []Value) error {
	var distinct []Value
	for _, v := range values {
		merged := false
		for i := 0; i < len(distinct) && !merged; i++ {
			var err error
			if merged, err = m.prefer(ctx, m.g.equality(v, distinct[i])); err != nil {
				return err
			}
		}
		if !merged {
			distinct = append(distinct, v)
		}
	}
	return nil
}

func (m *Countermodel) preferMost(ctx context.Context, lits []sat.Lit) error {
	if all, err := m.prefer(ctx, lits...); all || err != nil || len(lits) == 1 {
		return err
	}
	if err := m.preferMost(ctx, lits[:len(lits)/2]); err != nil {
		return err
	}
	return m.preferMost(ctx, lits[len(lits)/2:])
}

func (m *Countermodel) tuples(p *Predicate) []Arguments {
	all := []Arguments{{}}
	for i, parameter := range p.Parameters {
		var longer []Arguments
		for _, args := range all {
			for _, args[i] = range m.g.Values(parameter.sort) {
				longer = append(longer, args)
			}
		}
		all = longer
	}
	return all
}

// Values lists the different values of a sort.
func (m *Countermodel) Values(s *Sort) (distinct []Value) {
	for _, v := range m.g.Values(s) {
		if m.canonical(v) == v {
			distinct = append(distinct, v)
		}
	}
	return distinct
}

// canonical returns a value with each constant replaced by the first that it equals.
func (m *Countermodel) canonical(v Value) Value {
	for _, other := range m.g.neighbours(v) {
		if (other.Event < v.Event || other.Byte < v.Byte) && m.solution.Holds(m.g.equality(v, other)) {
			return m.canonical(other)
		}
	}
	return v
}

// closed returns a grounder that evaluates formulas as if the countermodel were all that there is.
func (m *Countermodel) closed() *Grounder {
	g := newGrounder(m.g.Domain, true)
	g.interpret = func(p *Predicate, args Arguments) bool { return m.solution.Holds(m.g.atoms[atom{p, args}]) }
	g.enumerate = m.Values
	return g
}

// Holds returns a function that evaluates predicates on those of [Countermodel.Values].
func (m *Countermodel) Holds() func(p *Predicate, values ...Value) bool {
	g := m.closed()
	return func(p *Predicate, values ...Value) bool {
		var args Arguments
		copy(args[:], values)
		defer bind(p.Parameters, args)()
		return g.ground(p.Of(p.Parameters...), implied) == sat.True
	}
}

// Witnesses returns values of the outer variables of a formula that make it false.
func (m *Countermodel) Witnesses(f *Formula) []Value { return m.closed().falsifiers(f) }

func (g *Grounder) falsifiers(f *Formula) (values []Value) {
	switch f.op {
	case opOr:
		for _, part := range f.parts {
			values = append(values, g.falsifiers(part)...)
		}
	case opForall:
		for _, v := range g.enumerate(f.terms[0].sort) {
			restore := bind(f.terms, Arguments{v})
			if values == nil && g.ground(f.parts[0], implied) == sat.False {
				values = append(g.falsifiers(f.parts[0]), v)
			}
			restore()
		}
	}
	return values
}
