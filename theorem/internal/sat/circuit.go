// Package sat builds Boolean formulas and hands them to a SAT solver.
package sat

import (
	"context"
	"encoding/binary"
	"slices"
)

// A Lit is a variable or a gate, negated if it is negative. The zero Lit is false, so that a new slice of
// them is an empty set.
type Lit int32

// The constants.
const (
	False Lit = 0
	True  Lit = 1
)

// Not returns the negation of l.
func (l Lit) Not() Lit {
	if l == False || l == True {
		return 1 - l
	}
	return -l
}

// Const returns True or False.
func Const(b bool) Lit {
	if b {
		return True
	}
	return False
}

// A Formula is a set of clauses over variables and AND gates. A gate is defined only in the directions
// in which clauses use it (Plaisted and Greenbaum, 1986).
type Formula struct {
	gates   []gate // by variable; the first two are unused
	shared  map[string]Lit
	key     []byte
	clauses []Lit // each ends in a zero
	broken  bool  // an empty clause was added
	done    <-chan struct{}
}

type gate struct {
	inputs  []Lit // none for a free variable
	defined [2]bool
}

// New returns an empty formula.
func New() *Formula { return &Formula{gates: make([]gate, 2), shared: map[string]Lit{}} }

// NewUntil returns an empty formula that is abandoned when ctx ends.
func NewUntil(ctx context.Context) *Formula {
	f := New()
	f.done = ctx.Done()
	return f
}

// Abandoned reports whether nobody waits for the formula any more. Its builder may then leave out anything,
// since no solver will take it.
func (f *Formula) Abandoned() bool {
	select {
	case <-f.done:
		return true
	default:
		return false
	}
}

// with returns a copy of f that also requires a literal.
func (f *Formula) with(l Lit) *Formula {
	c := &Formula{gates: slices.Clone(f.gates), clauses: slices.Clone(f.clauses), broken: f.broken}
	c.Require(l)
	return c
}

// Asserting returns a formula, for solving only, that also requires each of some literals. Their
// conjunctions and disjunctions become plain clauses, with no gate.
func (f *Formula) Asserting(lits ...Lit) *Formula {
	c, asserted := f.with(True), map[Lit]bool{}
	var assert func(l Lit)
	assert = func(l Lit) {
		switch {
		case asserted[l]:
		case l > True && len(c.gates[l].inputs) > 0:
			for _, in := range c.gates[l].inputs {
				assert(in)
			}
		default:
			c.Require(c.disjuncts(l, nil)...)
		}
		asserted[l] = true
	}
	for _, l := range lits {
		assert(l)
	}
	return c
}

// disjuncts appends the literals that l is the disjunction of, opening inner ones while they are small.
func (f *Formula) disjuncts(l Lit, lits []Lit) []Lit {
	const small = 6
	if l >= 0 || len(f.gates[-l].inputs) == 0 || len(lits) > 0 && len(lits)+len(f.gates[-l].inputs) > small {
		return append(lits, l)
	}
	for _, in := range f.gates[-l].inputs {
		lits = f.disjuncts(in.Not(), lits)
	}
	return lits
}

// Var returns a new variable.
func (f *Formula) Var() Lit {
	f.gates = append(f.gates, gate{})
	return Lit(len(f.gates) - 1)
}

// And returns the conjunction.
func (f *Formula) And(lits ...Lit) Lit {
	if slices.Contains(lits, False) {
		return False
	}
	var small [8]Lit
	inputs := small[:0]
	for _, l := range lits {
		if l != True {
			inputs = append(inputs, l)
		}
	}
	slices.Sort(inputs)
	switch inputs = slices.Compact(inputs); len(inputs) {
	case 0:
		return True
	case 1:
		return inputs[0]
	}
	f.key = f.key[:0]
	for _, l := range inputs {
		if _, both := slices.BinarySearch(inputs, -l); both {
			return False
		}
		f.key = binary.AppendVarint(f.key, int64(l))
	}
	g, ok := f.shared[string(f.key)]
	if !ok {
		g = f.Var()
		f.gates[g].inputs, f.shared[string(f.key)] = slices.Clone(inputs), g
	}
	return g
}

// Or returns the disjunction.
func (f *Formula) Or(lits ...Lit) Lit {
	var small [8]Lit
	negated := small[:0]
	for _, l := range lits {
		negated = append(negated, l.Not())
	}
	return f.And(negated...).Not()
}

// Iff returns the literal that a and b agree.
func (f *Formula) Iff(a, b Lit) Lit { return f.And(f.Or(a.Not(), b), f.Or(a, b.Not())) }

// Require adds the clause that one of the literals holds.
func (f *Formula) Require(lits ...Lit) {
	if slices.Contains(lits, True) {
		return
	}
	// A small disjunction inside a small clause needs no gate.
	for i, l := range lits {
		if l < 0 && len(f.gates[-l].inputs) > 0 && len(lits) <= 2 && len(f.gates[-l].inputs) <= 3 {
			wider := slices.Delete(slices.Clone(lits), i, i+1)
			for _, in := range f.gates[-l].inputs {
				wider = append(wider, in.Not())
			}
			f.add(wider)
			return
		}
	}
	f.add(lits)
}

// add adds a clause, and defines its literals.
func (f *Formula) add(lits []Lit) {
	f.store(lits)
	for _, l := range lits {
		f.define(l)
	}
}

func (f *Formula) store(lits []Lit) {
	start := len(f.clauses)
	for _, l := range lits {
		if l != False && slices.Contains(f.clauses[start:], -l) {
			f.clauses = f.clauses[:start]
			return
		}
		if l != False && !slices.Contains(f.clauses[start:], l) {
			f.clauses = append(f.clauses, l)
		}
	}
	f.broken = f.broken || len(f.clauses) == start
	f.clauses = append(f.clauses, 0)
}

// define makes a literal imply what it stands for.
func (f *Formula) define(l Lit) {
	v, side := l, 0
	if l < 0 {
		v, side = -l, 1
	}
	g := &f.gates[v]
	if len(g.inputs) == 0 || g.defined[side] {
		return
	}
	g.defined[side] = true
	if l > 0 {
		for _, in := range g.inputs {
			f.store([]Lit{-l, in})
			f.define(in)
		}
		return
	}
	clause := []Lit{v}
	for _, in := range g.inputs {
		clause = append(clause, in.Not())
		f.define(in.Not())
	}
	f.store(clause)
}

// AtMostOne requires that no two of the literals hold.
func (f *Formula) AtMostOne(lits ...Lit) {
	for i, a := range lits {
		for _, b := range lits[:i] {
			f.Require(a.Not(), b.Not())
		}
	}
}

// An Assignment gives each free variable a value.
type Assignment struct {
	f      *Formula
	values []bool
	gates  map[Lit]bool // that have been evaluated
}

// Holds evaluates a literal.
func (a Assignment) Holds(l Lit) bool {
	switch {
	case l == False || l == True:
		return l == True
	case l < 0:
		return !a.Holds(-l)
	case len(a.f.gates[l].inputs) == 0:
		return int(l) < len(a.values) && a.values[l]
	}
	holds, known := a.gates[l]
	if !known {
		holds = !slices.ContainsFunc(a.f.gates[l].inputs, func(in Lit) bool { return !a.Holds(in) })
		a.gates[l] = holds
	}
	return holds
}

// Mentions reports whether any of some literals is made from one of some variables.
func (f *Formula) Mentions(lits []Lit, variables map[Lit]bool) bool {
	seen := map[Lit]bool{}
	var mentions func(l Lit) bool
	mentions = func(l Lit) bool {
		l = max(l, -l)
		if seen[l] {
			return false
		}
		seen[l] = true
		return variables[l] || slices.ContainsFunc(f.gates[l].inputs, mentions)
	}
	return slices.ContainsFunc(lits, mentions)
}
