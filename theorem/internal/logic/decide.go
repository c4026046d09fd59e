package logic

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Decider tries to show that goals follow from facts, in structures of every size.
//
// If a goal is false in some structure, its negation has finitely many witnesses there. The decider names
// them, and asks a SAT solver whether the facts could be true of just those. If not, the goal follows.
type Decider struct {
	solver    sat.Solver
	constants int
	grounders map[Domain]*Grounder
	grounded  map[groundedFact]sat.Lit
}

type groundedFact struct {
	Domain
	*Formula
}

// NewDecider returns a decider, which keeps the facts that it has grounded for later goals.
// The formulas may use so many of [Constant].
func NewDecider(solver sat.Solver, constants int) *Decider {
	return &Decider{solver, constants, map[Domain]*Grounder{}, map[groundedFact]sat.Lit{}}
}

// ErrTooLarge is the error for a goal that has too many witnesses to try.
var ErrTooLarge = errors.New("it needs too many events at once")

// The largest domain that is tried.
var largest = Domain{Events: 8, Bytes: 12}

// Follows reports whether it could show that a goal follows from some facts.
func (d *Decider) Follows(ctx context.Context, facts []Statement, goal *Formula) (bool, error) {
	g, lits, err := d.query(ctx, facts, goal, witnessesOf(facts))
	if err != nil {
		return false, err
	}
	solution, err := d.solver.Solve(ctx, g.Asserting(lits...), sat.True)
	return solution == nil && err == nil, err
}

func witnessesOf(facts []Statement) witnesses {
	w := witnesses{needs: map[signed]Domain{}, bounds: map[*Predicate]*Formula{}}
	for _, fact := range facts {
		// Two closures may bound each other. To follow both bounds would ask for witnesses without end.
		if p := fact.bounded; p != nil && !w.leadsTo(fact.consequence, p, map[*Formula]bool{}) {
			w.bounds[p] = And(cmp.Or(w.bounds[p], True), fact.consequence)
		}
	}
	return w
}

// query returns literals that can all hold if the facts are true and the goal is false.
func (d *Decider) query(ctx context.Context, facts []Statement, goal *Formula, w witnesses) (*Grounder, []sat.Lit, error) {
	needed, named := w.count(signed{goal, false}), Domain{Events: d.constants}
	if needed.max(largest) != largest {
		return nil, nil, ErrTooLarge
	}
	domain := named.plus(needed).max(Domain{Events: 1})
	instances, domain := w.instances(facts, domain)
	domain = domain.max(Domain{Bytes: 1})
	g := d.grounders[domain]
	if g == nil {
		g = newGrounder(domain, false)
		g.addEquality(Event, d.constants)
		g.addEquality(Byte, 0)
		d.grounders[domain] = g
	}
	w.Grounder = g
	lits := []sat.Lit{w.skolemise(signed{goal, false}, named)}
	for _, in := range instances {
		restore := bind([]*Term{in.each}, Arguments{in.event})
		lits = append(lits, w.skolemise(signed{in.consequence, true}, in.next))
		restore()
	}
	for _, fact := range facts {
		key := groundedFact{domain, fact.Formula}
		if _, ok := d.grounded[key]; !ok && ctx.Err() == nil {
			d.grounded[key] = g.ground(fact.Formula, implied)
		}
		lits = append(lits, d.grounded[key])
	}
	if err := cmp.Or(ctx.Err(), g.err); err != nil {
		return nil, nil, err
	}
	g.addCongruence()
	return g, lits, nil
}

// An instance is a [ForEach] at one event, whose witnesses are the constants from next on.
type instance struct {
	Statement
	event Value
	next  Domain
}

// instances returns as many as fit in the largest domain, and a domain with constants of its own for each.
func (w witnesses) instances(facts []Statement, d Domain) (all []instance, larger Domain) {
	events := d.Values(Event)
	for _, fact := range facts {
		for i := 0; fact.each != nil && i < len(events); i++ {
			if more := d.plus(w.count(signed{fact.consequence, true})); more.max(largest) == largest {
				all, d = append(all, instance{fact, events[i], d}), more
			}
		}
	}
	return all, d
}

// Satisfiable reports whether some structure of exactly one size makes all the facts true.
func (d *Decider) Satisfiable(ctx context.Context, facts []Statement, size Domain) (bool, error) {
	g := newGrounder(size, true)
	var lits []sat.Lit
	for _, fact := range facts {
		lits = append(lits, g.ground(fact.Formula, implied))
	}
	solution, err := d.solver.Solve(ctx, g.Asserting(lits...), sat.True)
	return solution != nil && g.err == nil, cmp.Or(err, g.err)
}

// Needed returns some of the facts from which a goal follows, of which none can be left out.
func (d *Decider) Needed(ctx context.Context, facts []Statement, goal *Formula) ([]Statement, error) {
	// Most facts are not needed, so they are tried away in runs, which halve until one fails alone.
	var drop func(from, to int) (dropped int, err error)
	drop = func(from, to int) (int, error) {
		fewer := slices.Delete(slices.Clone(facts), from, to)
		follows, err := d.Follows(ctx, fewer, goal)
		if follows {
			facts = fewer
			return to - from, nil
		}
		if err != nil || to-from == 1 {
			return 0, err
		}
		middle := (from + to) / 2
		late, err := drop(middle, to)
		if err != nil {
			return 0, err
		}
		early, err := drop(from, middle)
		return early + late, err
	}
	_, err := drop(0, len(facts))
	return facts, err
}

// A signed is a formula, or its negation.
type signed struct {
	*Formula
	positive bool
}

// The ways in which a signed formula can be true.
type reading uint8

const (
	plainly    reading = iota // with no witness
	allParts                  // each with witnesses of its own
	somePart                  // which may all use the same constants, since one is enough
	someValue                 // of its variable, which is a witness
	unfolded                  // as its predicate's Body is
	witnessing                // as an atom, and so as the bounds of its predicate are
)

func (w witnesses) reading(f signed) reading {
	switch {
	case f.op == opNot, f.op == opAnd && f.positive, f.op == opOr && !f.positive:
		return allParts
	case f.op == opAnd, f.op == opOr:
		return somePart
	case f.op == opExists && f.positive, f.op == opForall && !f.positive:
		return someValue
	case f.op == opAtom && f.predicate.Body != nil:
		return unfolded
	case f.op == opAtom && f.positive && w.bounds[f.predicate] != nil:
		return witnessing
	}
	return plainly
}

func (f signed) part(i int) signed { return signed{f.parts[i], f.positive != (f.op == opNot)} }

// inner returns the formula that an unfolded or a witnessing atom leads to.
func (w witnesses) inner(f signed) signed {
	return signed{cmp.Or(f.predicate.Body, w.bounds[f.predicate]), f.positive}
}

type witnesses struct {
	*Grounder
	needs  map[signed]Domain
	bounds map[*Predicate]*Formula
}

// Mentions reports whether a formula has a predicate, once definitions are unfolded.
func (f *Formula) Mentions(p *Predicate) bool { return witnesses{}.leadsTo(f, p, map[*Formula]bool{}) }

// leadsTo reports whether a formula mentions a predicate, once definitions and bounds are unfolded.
func (w witnesses) leadsTo(f *Formula, p *Predicate, seen map[*Formula]bool) bool {
	if f == nil || seen[f] {
		return false
	}
	seen[f] = true
	if f.op == opAtom {
		return f.predicate == p || w.leadsTo(cmp.Or(f.predicate.Body, w.bounds[f.predicate]), p, seen)
	}
	return slices.ContainsFunc(f.parts, func(part *Formula) bool { return w.leadsTo(part, p, seen) })
}

func (c *Constructor) fields() (d Domain) {
	if c.HasEvent {
		d.Events = 1
	}
	if c.HasByte {
		d.Bytes = 1
	}
	return d
}

// count returns how many witnesses a formula has, at most.
func (w witnesses) count(f signed) (d Domain) {
	if d, ok := w.needs[f]; ok {
		return d
	}
	switch w.reading(f) {
	case allParts:
		for i := range f.parts {
			d = d.plus(w.count(f.part(i)))
		}
	case somePart:
		for i := range f.parts {
			d = d.max(w.count(f.part(i)))
		}
	case someValue:
		for _, c := range f.terms[0].sort.cases() {
			d = d.max(c.fields().plus(w.count(f.part(0))))
		}
	case unfolded, witnessing:
		d = w.count(w.inner(f))
	}
	w.needs[f] = d
	return d
}

// skolemise returns a literal that a formula implies, once the constants from next on name its witnesses.
func (w witnesses) skolemise(f signed, next Domain) sat.Lit {
	switch {
	case w.count(f) != Domain{}:
	case f.positive:
		return w.ground(f.Formula, implied)
	default:
		return w.ground(f.Formula, implying).Not()
	}
	switch w.reading(f) {
	case allParts:
		return w.combine(true, len(f.parts), func(i int) sat.Lit {
			own := next
			next = next.plus(w.count(f.part(i)))
			return w.skolemise(f.part(i), own)
		})
	case somePart:
		return w.combine(false, len(f.parts), func(i int) sat.Lit { return w.skolemise(f.part(i), next) })
	case someValue:
		cases := f.terms[0].sort.cases()
		return w.combine(false, len(cases), func(i int) sat.Lit {
			defer bind(f.terms, Arguments{cases[i].at(next)})()
			return w.skolemise(f.part(0), next.plus(cases[i].fields()))
		})
	}
	itself := sat.True
	if w.reading(f) == witnessing {
		itself = w.ground(f.Formula, implied)
	}
	defer bind(f.predicate.Parameters, w.arguments(f.Formula))()
	return w.And(itself, w.skolemise(w.inner(f), next))
}

// at returns the value that a constructor makes of the next constants.
func (c *Constructor) at(next Domain) Value {
	v := Value{int16(c.index), None, None}
	if c.HasEvent {
		v.Event = int16(next.Events)
	}
	if c.HasByte {
		v.Byte = int16(next.Bytes)
	}
	return v
}
