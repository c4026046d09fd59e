package theorem

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// This file works out what a model can see of a program. A theorem need not vary what its models cannot see,
// and covers it all the same. Each answer errs towards "it can see".

// vocabularyOf returns what some models, of JavaScript or of hardware, can tell apart.
func vocabularyOf(models ...*model.Semantics) sketch.Vocabulary {
	v := sketch.Vocabulary{ASW: true}
	for _, m := range models {
		v.AcqRel = v.AcqRel || m.AcqRel
		v.Fences = v.Fences || m.Fences
		v.Dependencies = v.Dependencies || m.Dependencies || gainsByDependencies(m)
		v.Buffers = v.Buffers || seesBuffers(m)
		v.Filled = v.Filled || seesWidth(m)
	}
	return v
}

// hasWholeInit reports whether a model has an Init for each buffer. One with an Init for each byte or
// location learns nothing from it about buffers.
func hasWholeInit(m *model.Semantics) bool { return m.Family != model.UniSize && !m.InitPerByte }

// seesBuffers reports whether a model could tell one wide buffer from several.
func seesBuffers(m *model.Semantics) bool { return hasWholeInit(m) && !m.BufferBlind }

// seesWidth reports whether a model could tell that Init has the range of an access.
func seesWidth(m *model.Semantics) bool {
	return seesBuffers(m) || hasWholeInit(m) && len(termsWith(m.Axioms, graph.SameRange)) > 0
}

// gainsByDependencies reports whether a dependency could make a hardware model allow more. Otherwise a
// program without dependencies has every behaviour of one with them, and stands for it.
func gainsByDependencies(m *model.Semantics) bool {
	if m.Family == model.JavaScript {
		return false
	}
	for _, a := range m.Axioms {
		dependent := termsWith([]expr.Axiom{a}, graph.Addr, graph.Data, graph.Ctrl, graph.PickAddr, graph.PickData, graph.PickCtrl)
		for t := range dependent {
			if a.Form() == expr.FormPredicate || t.Op() == expr.OpDifference && dependent[t.Args()[1]] {
				return true
			}
		}
	}
	return false
}

// termsWith returns the terms of some axioms that mention one of some inputs.
func termsWith(axioms []expr.Axiom, inputs ...graph.Input) map[*expr.Term]bool {
	with := map[*expr.Term]bool{}
	for t := range expr.Subterms(axioms...) {
		mentions := slices.ContainsFunc(t.Args(), func(a *expr.Term) bool { return with[a] })
		if t.Op() == expr.OpInput {
			b, _ := graph.Bind(t) // Theorem.check reports an input that is unknown
			mentions = slices.Contains(inputs, b.Input)
		}
		if mentions {
			with[t] = true
		}
	}
	return with
}

// A contact says how a term may involve the Init of an unused buffer, which no input relates to anything.
type contact struct {
	// A relation may lead from that Init to itself, out to another event, or in from another.
	self, out, in bool
	// surely says that a set has that Init, or that a relation leads from it to itself. If it only may, self says so.
	surely bool
	// leaks says that the term may hold of other events just because that Init is there.
	leaks bool
}

func (c contact) any() bool { return c.self || c.out || c.in || c.leaks }

// seesUnusedBuffers reports whether a model could tell that a program has a buffer which it never accesses.
func seesUnusedBuffers(m *model.Semantics) bool {
	contacts := map[*expr.Term]contact{}
	for t := range expr.Subterms(m.Everything()...) {
		contacts[t] = contactOf(t, m.Family, contacts)
	}
	of := func(r expr.Rel) contact { return contacts[r.Term()] }
	if race := of(m.Race); race.out || race.in || race.leaks {
		return true
	}
	for _, a := range m.Axioms {
		for _, t := range a.Triples() {
			if wr, wv, vr := of(t.WR), of(t.WV), of(t.VR); wr.out && wv.out || wv.in && vr.out || wr.in && vr.in {
				return true
			}
		}
		if slices.ContainsFunc(a.Rels(), func(r expr.Rel) bool { return of(r).disturbs(a.Form()) }) {
			return true
		}
	}
	return false
}

// disturbs reports whether the contact of a relation could decide an axiom over it.
func (c contact) disturbs(form expr.Form) bool {
	switch form {
	case expr.FormEmpty:
		return c.any()
	case expr.FormIrreflexive:
		return c.leaks || c.self
	case expr.FormAcyclic, expr.FormOrdered: // an event with edges on one side only can go first or last
		return c.leaks || c.self || c.in && c.out
	case expr.FormNeverBetween:
		return c.leaks
	}
	return true // a Go predicate can count the events
}

// contactOf returns the contact of a term, given those of its operands.
func contactOf(t *expr.Term, family model.Family, known map[*expr.Term]contact) contact {
	var a, b contact
	if args := t.Args(); len(args) > 0 {
		a, b = known[args[0]], known[args[len(args)-1]]
	}
	c := contact{leaks: a.leaks || b.leaks}
	switch t.Op() {
	case expr.OpAll:
		c.self, c.surely = true, true
	case expr.OpInput:
		init := event.Initial
		if family == model.JavaScript {
			init = access.Op(event.Init, false, true, true)
		}
		input, _ := graph.Bind(t)
		c.self = input.Input == graph.HasOp && init.Has(input.Op)
		c.surely = c.self
	case expr.OpNamed, expr.OpIdentity, expr.OpAnyByte:
		return a
	case expr.OpUnion:
		c.self, c.out, c.in, c.surely = a.self || b.self, a.out || b.out, a.in || b.in, a.surely || b.surely
	case expr.OpIntersect:
		c.self, c.out, c.in, c.surely = a.self && b.self, a.out && b.out, a.in && b.in, a.surely && b.surely
	case expr.OpDifference:
		c.self, c.out, c.in = a.self && !b.surely, a.out, a.in
		c.surely = a.surely && !b.self
	case expr.OpProduct:
		c.self, c.out, c.in = a.self && b.self, a.self, b.self
	case expr.OpInverse:
		c.self, c.out, c.in = a.self, a.in, a.out
	case expr.OpCompose:
		c.self = a.self && b.self || a.out && b.in
		c.out = a.out || a.self && b.out
		c.in = b.in || a.in && b.self
		c.leaks = c.leaks || a.in && b.out
	case expr.OpClosure:
		c.self, c.out, c.in = a.self || a.in && a.out, a.out, a.in
		c.leaks = c.leaks || a.in && a.out
	case expr.OpDomain:
		c.self, c.leaks = a.self || a.out, c.leaks || a.in
	case expr.OpRange:
		c.self, c.leaks = a.self || a.in, c.leaks || a.out
	case expr.OpFix: // its variables were taken to have no contact, which is right if no equation then has any
		c.leaks = slices.ContainsFunc(t.Args(), func(arg *expr.Term) bool { return known[arg].any() })
	}
	return c
}
