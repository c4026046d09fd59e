package prove

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// On a machine such as POWER, a write reaches the threads at different times, so no one order has all the
// communication between SeqCst events. What orders them is the barrier between two of a thread, which is
// cumulative: it also carries the writes that the thread has seen. This file has the witness and the bound for that.

func (x *execution) isSeqCst(e term) formula {
	return and(x.accesses(e), x.atomic.Of(e), not(x.acqRel.Of(e)))
}

// carrier returns the closure along which a barrier may carry a write, or nil if the premise has none.
// It is the closure of a relation that an axiom of the machine keeps acyclic.
func (a *attempt) carrier() *logic.Predicate {
	if a.premise.machine == nil || a.premise.writes == nil || !a.UniSize || a.Fences {
		return nil
	}
	for _, r := range a.premise.recursions {
		closes := func(axiom expr.Axiom) bool {
			return axiom.Form() == expr.FormAcyclic && axiom.Rels()[0].Term() == r.term.Args()[0]
		}
		if r.term.Op() == expr.OpClosure && !isPerByte(r.term) && slices.ContainsFunc(a.claim.Premise.Model.Axioms, closes) {
			return r.predicates[0]
		}
	}
	return nil
}

// followBarriers makes tot from sb and from the coherence order of SeqCst events, and shows that the two have
// no cycle. One in the coherence order alone is ruled out. Any other is a ring of segments, each a step of
// that order or none, and then sb to a SeqCst event. So it is enough that each segment follows a machine's order.
func (a *attempt) followBarriers(ctx context.Context, order *logic.Predicate) error {
	m := a.premise.machine
	e, f, c, _ := variables()
	coherent := a.coherence("seqcst-coherent", a.isSeqCst)
	inOrder := m.someStep(e, func(h term) formula {
		return and(m.isKey(h), m.someStep(c, func(g term) formula { return and(m.isKey(g), order.Of(h, g)) }))
	})
	segment := and(or(equal(e, f), coherent.Of(e, f)), a.isSeqCst(f), a.sb.Of(f, c), a.isSeqCst(c))
	name := "A tot exists: coherence and then sb, between SeqCst events, follows " + order.Name
	if err := a.show(ctx, name, forall(implies(segment, inOrder), e, f, c)); err != nil {
		return err
	}
	isOrder := and(forall(not(coherent.Of(e, e)), e), forall(implies(and(coherent.Of(e, f), coherent.Of(f, c)), coherent.Of(e, c)), e, f, c))
	if err := a.showWithoutRecursions(ctx, "Coherence between SeqCst events is a strict order", isOrder); err != nil {
		return err
	}
	a.tot = a.extend("Init first, sb, and coherence between SeqCst events", a.between(func(e, f term) formula { return or(a.sb.Of(e, f), coherent.Of(e, f)) }))
	reaches, err := a.reaching(ctx)
	if err == nil {
		a.byBarriers = []guess{a.passesBarrier(reaches)}
	}
	return err
}

// showWithoutRecursions leaves out the facts about the machine's recursions, which are most of a large query.
func (a *attempt) showWithoutRecursions(ctx context.Context, name string, goal formula) error {
	all := a.facts
	defer func() { a.facts = all }()
	a.facts = slices.DeleteFunc(slices.Clone(all), func(fact logic.Statement) bool {
		return slices.ContainsFunc(a.premise.recursions, func(r *recursion) bool { return slices.ContainsFunc(r.predicates, fact.Formula.Mentions) })
	})
	return a.show(ctx, name, goal)
}

// reaching returns the predicate that the carrier leads from a's write to all from b on in b's thread. Its laws are
// proved and its definition is then forgotten, since the decider cannot name a witness for each value of another.
func (a *attempt) reaching(ctx context.Context) (*logic.Predicate, error) {
	m, carrier := a.premise.machine, a.carrier()
	w, f, c, _ := variables()
	g, _, _ := m.nodes()
	comment := carrier.Name + " leads from a's write to all from b on."
	leadsTo := func(events formula) formula {
		return forall(implies(and(m.isTimed(g), events), carrier.Of(m.step(w, lower.WriteSlot), g)), g)
	}
	body := leadsTo(a.upTo(f, g.Event()))
	defined, opaque := a.define("leads-on", comment, body, w, f), a.declare("reaches", comment, w, f)
	a.meanings = append(a.meanings, meaning{predicates: []*logic.Predicate{opaque}, bodies: []formula{body}})
	laws := func(p *logic.Predicate) formula {
		return and(
			forall(implies(a.synchronises(w, f), p.Of(w, f)), w, f),
			forall(implies(and(p.Of(w, f), or(a.sb.Of(f, c), a.synchronises(f, c))), p.Of(w, c)), w, f, c),
			forall(implies(p.Of(w, f), leadsTo(equal(f, g.Event()))), w, f))
	}
	name := "After a SeqCst write is read by a SeqCst read, " + carrier.Name + " has all that follows"
	if err := a.show(ctx, name, laws(defined)); err != nil {
		return nil, err
	}
	a.assume(name+", as shown above.", laws(opaque))
	return opaque, nil
}

func (x *execution) synchronises(w, r term) formula {
	return and(x.isSeqCst(w), x.isSeqCst(r), x.rf.Of(w, r))
}

// passesBarrier is the bound of hb. A path that leaves its thread stays with the SeqCst accesses of one location,
// or else has a SeqCst write with a barrier before it, which reaches b.
func (a *attempt) passesBarrier(reaches *logic.Predicate) guess {
	e, f, u, k := variables()
	w, s := logic.Var("w", logic.Event), logic.Var("s", logic.Event)
	seen := and(a.isSeqCst(e), exists(and(or(equal(e, s), a.writesBefore(e, s)), a.synchronises(s, u)), s))
	barrier := exists(and(a.sb.Of(u, w), a.isSeqCst(w), a.writes.Of(w), reaches.Of(w, f)), w)
	passes := a.define("passes-barrier", "a is before b in one thread, or by one location, or by a barrier.",
		or(a.sb.Of(e, f), exists(or(and(seen, a.upTo(u, f)), and(or(equal(u, e), seen), barrier)), u)), e, f)

	// A goal with two such paths would need too many events at once. What it needs of each is coherence.
	older := or(a.fresh.Of(k, f), exists(and(a.rbf.Of(k, w, f), a.writesBefore(w, e)), w))
	stale := and(a.writes.Of(e), not(equal(e, f)), exists(and(a.on.Of(e, k), older), k))
	coherent := a.define("keeps-coherence", "b is not read by a, does not write before a, and reads no write before a.",
		not(or(a.rf.Of(f, e), a.writesBefore(f, e), stale)), e, f)
	return guess{
		name: "is sb, stays at one location, or passes a barrier", relation: a.within(passes),
		then: &guess{name: "agrees with coherence", relation: a.within(coherent)},
	}
}
