package prove

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// This file has the guesses that bound a closure of the language by the orders of a machine.

// boundsOfMachine picks the guesses by what a recursion is made of, since each takes seconds.
func (a *attempt) boundsOfMachine(r *recursion) (all []guess) {
	if model.MentionsInput([]expr.Axiom{expr.Empty("", r.term.Rel())}, func(b graph.Binding) bool { return b.Input == graph.MO }) {
		return []guess{sameRange(a.conclusion.view), a.followsCoherence()}
	}
	if a.byBarriers != nil {
		return a.byBarriers
	}
	// A machine that has a closure to match, as IMM has hb, will have named it.
	var orders []*logic.Predicate
	for _, own := range a.premise.recursions {
		if own.named && len(own.predicates[0].Parameters) == 2 {
			orders = append(orders, own.predicates[0])
		}
	}
	if a.time != nil {
		orders = append(orders, a.time)
	}
	for _, order := range orders {
		if r.term.Op() == expr.OpFix {
			all = append(all, a.causes(order)...)
		} else {
			all = append(all, a.threadsInOrder(order))
		}
	}
	return all
}

// within returns a predicate of two events as a bound.
func (a *attempt) within(p *logic.Predicate) relation {
	return a.between(func(e, f term) formula { return p.Of(e, f) })
}

func (x *execution) upTo(e, f term) formula { return or(equal(e, f), x.sb.Of(e, f)) }

// writesBefore says that the machine has the write of e before that of f, at one location.
func (a *attempt) writesBefore(e, f term) formula {
	m := a.premise.machine
	return a.premise.writes.Of(m.step(e, lower.WriteSlot), m.step(f, lower.WriteSlot))
}

// readsBefore says that r takes byte k from Init, or from a write that the machine has before that of w.
func (a *attempt) readsBefore(k, r, w term) formula {
	source := logic.Var("s", logic.Event)
	return or(a.fresh.Of(k, r), exists(and(a.rbf.Of(k, source, r), a.writesBefore(source, w)), source))
}

// threadsInOrder is the bound that hb has on a machine with one order for all threads: either a is
// sequenced before b, or a and the events before it in its thread come before b and the events after it in its own.
func (a *attempt) threadsInOrder(order *logic.Predicate) guess {
	m := a.premise.machine
	e, f, _, _ := variables()
	h, g, _ := m.nodes()
	around := and(m.isTimed(h), m.isTimed(g), a.upTo(h.Event(), e), a.upTo(f, g.Event()))
	p := a.define("threads-in-"+order.Name, "All up to a in its thread comes before all from b on in its own.", forall(implies(around, order.Of(h, g)), h, g), e, f)
	return guess{
		name:     "is sb, or puts its threads in the order of " + order.Name,
		relation: a.between(func(e, f term) formula { return or(a.sb.Of(e, f), p.Of(e, f)) }),
	}
}

// step returns the node of an event in a slot, which may not exist.
func (m *machine) step(e term, slot lower.Slot) term {
	return m.whole[slices.IndexFunc(m.whole, func(c *logic.Constructor) bool { return m.slots[c] == slot })].Of(e, nil)
}

// sourced returns a predicate that holds of each byte of each read. It says nothing new, but where a goal has it,
// the decider names the source of that byte.
func (x *execution) sourced() *logic.Predicate {
	w, r, _, k := variables()
	p, body := x.declare("sourced", "b reads byte k.", k, r), and(x.reads.Of(r), x.on.Of(r, k))
	x.assume(p.Name+" holds of each byte that is read.", forall(implies(body, p.Of(k, r)), k, r))
	x.bound("Each such byte has a source.", p, or(x.fresh.Of(k, r), exists(x.rbf.Of(k, w, r), w)))
	x.meanings = append(x.meanings, meaning{predicates: []*logic.Predicate{p}, bodies: []formula{body}})
	return p
}

// followsCoherence is the bound of a closure of rf, mo and fr: it leads to a later write, or to a read of one.
func (a *attempt) followsCoherence() guess {
	p := a.coherence("coherent", a.accesses)
	return guess{name: "follows the machine's order of writes", relation: a.within(p)}
}

// coherence returns the order of some accesses to one range, by the writes among them.
func (a *attempt) coherence(name string, counts func(e term) formula) *logic.Predicate {
	e, f, w, k := variables()
	atByte := logic.True
	if !a.UniSize { // f may take other bytes from other writes
		atByte = a.sourced().Of(k, f)
	}
	// before says that e comes before a write of its range. If e only reads, that is so at a byte which meets a test.
	before := func(write term, atByte formula) formula {
		readsEarlier := a.readsBefore(k, e, write)
		return and(a.same.Of(e, write), a.writes.Of(write), or(a.writesBefore(e, write), and(not(a.writes.Of(e)), exists(and(readsEarlier, atByte), k))))
	}
	reads := exists(and(a.rf.Of(w, f), a.same.Of(w, f), counts(w), or(equal(w, e), before(w, atByte))), w)
	return a.define(name, "In the order of writes to their range, a comes before b, or before a write that b reads.",
		and(counts(e), counts(f), or(before(f, logic.True), and(not(a.writes.Of(f)), reads))), e, f)
}

// leaving returns an axiom that implies an Acyclic one. Since sb has no cycle, any cycle has a step outside sb,
// and may as well start there. A path that starts so is far easier to bound.
func leaving(acyclic expr.Axiom) expr.Axiom {
	r, sb := acyclic.Rels()[0], graph.SB.Rel()
	var starts []expr.Rel
	rest := expr.Identity()
	for _, edge := range cases(r.Term()) {
		if edge.Op() != expr.OpCompose || edge.Args()[1].Op() == expr.OpIdentity {
			starts = append(starts, edge.Rel().Minus(sb))
			continue
		}
		// The cycle may start at the second half of an edge. It then ends with the first.
		first, second := edge.Args()[0].Rel(), edge.Args()[1].Rel()
		starts, rest = append(starts, second.Minus(sb), first.Minus(sb).Minus(expr.Identity()).Then(second)), rest.Or(first)
	}
	paths := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{v[0].Then(r).Or(starts...)} }, "path")
	return expr.Irreflexive(acyclic.Name(), paths[0].Then(rest))
}

// causes returns the bounds of a path that starts at a write which another thread reads. The write comes before the
// path's end in a machine's order, or at least before every write that the end could lead to.
func (a *attempt) causes(order *logic.Predicate) []guess {
	m, v := a.premise.machine, a.conclusion.view
	e, f, c, _ := variables()
	precedes := func(other term, slot lower.Slot) formula {
		step := m.step(other, slot)
		return implies(m.exists(step), order.Of(m.step(e, lower.WriteSlot), step))
	}
	writes := a.define("before-writes-in-"+order.Name, "a's write comes before every write from b on in b's thread.",
		forall(implies(a.upTo(f, c), precedes(c, lower.WriteSlot)), c), e, f)
	either := a.define("before-in-"+order.Name, "a's write comes before b, or before every write from b on.",
		or(and(a.accesses(f), precedes(f, lower.ReadSlot), precedes(f, lower.WriteSlot)), writes.Of(e, f)), e, f)
	// A write may pass its value to a read of its own thread before any other sees it.
	forwarded := a.define("before-readers-in-"+order.Name, "So it does for each read of b in b's thread.",
		forall(implies(and(a.rf.Of(f, c), a.sb.Of(f, c)), either.Of(e, c)), c), e, f)
	all := []guess{{name: "starts at a write", relation: func(_, x, _ term) formula { return v.isOp(x, event.Write) }}}
	for _, p := range []*logic.Predicate{writes, either, forwarded} {
		all = append(all, guess{name: "lies within " + p.Name, relation: a.within(p)})
	}
	return all
}
