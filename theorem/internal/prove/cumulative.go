package prove

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// On a machine such as POWER, a write reaches the threads at different times, so no one order has all the
// communication between SeqCst events. What orders them is the barrier between two SeqCst events of a thread,
// which is cumulative: it also carries the writes that the thread has seen. This file chooses tot and bounds hb there.

func (x *execution) isSeqCst(e term) formula {
	return and(x.accesses(e), x.atomic.Of(e), not(x.acqRel.Of(e)))
}

// carrier returns the closure along which a barrier may carry a write, or nil if the premise has none.
// It is the closure of a relation that an axiom of the machine keeps acyclic.
func (a *attempt) carrier() *logic.Predicate {
	if a.premise.machine == nil || !a.UniSize || a.Fences {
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
// no cycle. A cycle in the coherence order alone is ruled out. Any other is a ring of segments, each a step of
// that order or none, and then sb to a SeqCst event. So it is enough that each segment follows a machine's order.
// The segments join up since a SeqCst event has one key step: no fence is in scope, and no load writes.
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
	bound, err := a.byLeadingBarrier(ctx)
	if IsUnproved(err) {
		bound, err = a.byTrailingBarrier(ctx, order)
	}
	if err != nil {
		return err
	}
	// A goal with two paths of hb would need too many events at once. What it needs of each is coherence.
	keeps := a.define("keeps-coherence", "b does not come before a in coherence.", not(a.precedes(f, e)), e, f)
	bound.then = &guess{name: "agrees with coherence", relation: a.within(keeps)}
	a.byBarriers = []guess{bound}
	return nil
}

// showWithoutRecursions leaves out the facts about the machine's recursions, which are most of a large query.
func (a *attempt) showWithoutRecursions(ctx context.Context, name string, goal formula) error {
	all := a.facts
	defer func() { a.facts = all }()
	a.facts = slices.DeleteFunc(slices.Clone(all), func(fact logic.Statement) bool {
		return slices.ContainsFunc(a.premise.recursions, func(r *recursion) bool { return slices.ContainsFunc(r.predicates, fact.Mentions) })
	})
	return a.show(ctx, name, goal)
}

// abstract proves some laws of a relation on events, and returns a predicate of which only those are known.
// That spares the decider the relation's own witnesses, which it cannot name for each value of another variable.
func (a *attempt) abstract(ctx context.Context, defined *logic.Predicate, laws func(*logic.Predicate) formula) (*logic.Predicate, error) {
	if err := a.show(ctx, "The laws of "+defined.Name, laws(defined)); err != nil {
		return nil, err
	}
	opaque := a.declare(defined.Name+"-abstract", defined.Comment, defined.Parameters...)
	a.meanings = append(a.meanings, meaning{predicates: []*logic.Predicate{opaque}, bodies: []formula{defined.Body}})
	a.assume("The laws of "+defined.Name+", as shown above.", laws(opaque))
	return opaque, nil
}

func (x *execution) synchronises(w, r term) formula {
	return and(x.isSeqCst(w), x.isSeqCst(r), x.rf.Of(w, r))
}

func (x *execution) isSeqCstWrite(w term) formula { return and(x.isSeqCst(w), x.writes.Of(w)) }

// seen says that r synchronises with the SeqCst write w, or with a later write to its location.
func (a *attempt) seen(w, r term) formula {
	s := logic.Var("s", logic.Event)
	return and(a.isSeqCst(w), exists(and(or(equal(w, s), a.writesBefore(w, s)), a.synchronises(s, r)), s))
}

// precedes says that e is read by f, writes before f, or reads a write before f.
func (a *attempt) precedes(e, f term) formula {
	k := logic.Var("k", logic.Byte)
	return or(a.rf.Of(e, f), a.writesBefore(e, f), and(a.writes.Of(f), not(equal(e, f)), exists(and(a.on.Of(f, k), a.readsBefore(k, e, f)), k)))
}

// byLeadingBarrier returns the bound of hb where only the barrier before a write need be a full one, as on POWER.
// A path that leaves its thread stays at one location, or has such a write, from which the carrier reaches b.
func (a *attempt) byLeadingBarrier(ctx context.Context) (guess, error) {
	m, carrier := a.premise.machine, a.carrier()
	e, f, u, _ := variables()
	w := logic.Var("w", logic.Event)
	g, _, _ := m.nodes()
	leadsTo := func(events formula) formula {
		return forall(implies(and(m.isTimed(g), events), carrier.Of(m.step(w, lower.WriteSlot), g)), g)
	}
	defined := a.define("reaches", carrier.Name+" leads from a's write to all from b on.", leadsTo(a.upTo(f, g.Event())), w, f)
	reaches, err := a.abstract(ctx, defined, func(p *logic.Predicate) formula {
		return and(
			forall(implies(a.synchronises(w, f), p.Of(w, f)), w, f),
			forall(implies(and(p.Of(w, f), or(a.sb.Of(f, u), a.synchronises(f, u))), p.Of(w, u)), w, f, u),
			forall(implies(p.Of(w, f), leadsTo(equal(f, g.Event()))), w, f))
	})
	if err != nil {
		return guess{}, err
	}
	barrier := exists(and(a.sb.Of(u, w), a.isSeqCstWrite(w), reaches.Of(w, f)), w)
	passes := a.define("passes-barrier", "a is before b in one thread, or by one location, or by a barrier.",
		or(a.sb.Of(e, f), exists(or(and(a.seen(e, u), a.upTo(u, f)), and(or(equal(u, e), a.seen(e, u)), barrier)), u)), e, f)
	return guess{name: "is sb, stays at one location, or passes a barrier", relation: a.within(passes)}, nil
}

// byTrailingBarrier returns the bound of hb where a full barrier follows each SeqCst read too, as on ARMv7.
// A path that leaves its thread ends after such a read, and the machine's order puts its start before a write that the read has seen.
func (a *attempt) byTrailingBarrier(ctx context.Context, order *logic.Predicate) (guess, error) {
	m := a.premise.machine
	e, f, u, _ := variables()
	w := logic.Var("w", logic.Event)
	g, _, _ := m.nodes()
	write := func(e term) term { return m.step(e, lower.WriteSlot) }
	c := g.Event()
	// Of an RMW, it is the write that counts.
	earlier := and(m.isTimed(g), or(equal(c, e), a.precedes(c, e)), implies(a.writes.Of(c), equal(g, write(c))))
	body := and(a.isSeqCstWrite(w), forall(implies(earlier, order.Of(g, write(w))), g))
	defined := a.define("carried", order.Name+" has a, and what precedes a in coherence, before b's SeqCst write.", body, e, w)
	carried, err := a.abstract(ctx, defined, func(p *logic.Predicate) formula {
		return and(
			forall(implies(and(or(equal(u, e), a.seen(e, u)), a.sb.Of(u, w), a.isSeqCstWrite(w)), p.Of(e, w)), e, u, w),
			forall(implies(and(p.Of(e, w), a.isSeqCstWrite(f), order.Of(write(w), write(f))), p.Of(e, f)), e, w, f),
			forall(implies(p.Of(e, w), body), e, w))
	})
	if err != nil {
		return guess{}, err
	}
	follows := a.define("follows-barrier", "a is before b in one thread, or is carried to a write that b's thread has seen.",
		or(a.sb.Of(e, f), exists(and(or(equal(w, e), carried.Of(e, w)), a.seen(w, u), a.upTo(u, f)), w, u)), e, f)
	return guess{name: "is sb, or ends after a read that has seen what a barrier carried", relation: a.within(follows)}, nil
}
