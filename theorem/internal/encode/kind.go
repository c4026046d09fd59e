package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A trait is something that some kinds of access have, with the literal that an unknown one has it.
type trait struct {
	of  func(access.Kind) bool
	lit sat.Lit
}

func (x *Execution) traits(a unknown) []trait {
	return []trait{
		{access.Kind.Reads, a.reads},
		{access.Kind.Writes, a.writes},
		{func(k access.Kind) bool { return k.Mode.IsAtomic() }, a.atomic},
		{func(k access.Kind) bool { return k.Mode == event.AcqRel }, a.acqRel},
		{func(k access.Kind) bool { return k.Mode != event.AcqRel }, a.acqRel.Not()},
		{access.Kind.Compares, a.compares},
		{func(k access.Kind) bool { return !k.Reads() && !k.Writes() }, a.marker},
		{func(k access.Kind) bool { return k.Action == access.Notify }, a.notifies},
	}
}

// is returns the literal that an access is of a kind.
func (x *Execution) is(a unknown, kind access.Kind) sat.Lit {
	var all []sat.Lit
	for _, t := range x.traits(a) {
		all = append(all, agrees(t.lit, t.of(kind)))
	}
	return x.And(all...)
}

func agrees(l sat.Lit, holds bool) sat.Lit {
	if holds {
		return l
	}
	return l.Not()
}

func (x *Execution) isSeqCst(a unknown) sat.Lit { return x.And(a.atomic, a.acqRel.Not()) }

func (x *Execution) fails(a unknown) sat.Lit { return x.And(a.compares, a.writes.Not()) }

func (x *Execution) startsOrJoins(a unknown) sat.Lit { return x.And(a.marker, a.notifies.Not()) }

// hasFence returns the literal that a fence of a mode comes before an access.
func (x *Execution) hasFence(a unknown, mode event.Mode) sat.Lit {
	if mode == event.AcqRel {
		return a.fenceAcqRel
	}
	return x.And(a.fenced, a.fenceAcqRel.Not())
}

// ofKinds returns the literal that an access is of a kind that passes a test. It prefers a plain
// conjunction, such as "reads and is atomic", which a solver propagates better than a list of kinds.
func (x *Execution) ofKinds(a unknown, test func(access.Kind) bool) sat.Lit {
	passing := slices.DeleteFunc(slices.Clone(x.kinds), func(k access.Kind) bool { return !test(k) })
	if len(passing) == 0 {
		return sat.False
	}
	// Each trait that all the passing kinds have narrows down the kinds that the conjunction admits.
	admitted := slices.Clone(x.kinds)
	var lits []sat.Lit
	for _, t := range x.traits(a) {
		lacks := func(k access.Kind) bool { return !t.of(k) }
		if !slices.ContainsFunc(passing, lacks) && slices.ContainsFunc(admitted, lacks) {
			admitted, lits = slices.DeleteFunc(admitted, lacks), append(lits, t.lit)
		}
	}
	if len(admitted) == len(passing) {
		return x.And(lits...)
	}
	lits = nil
	for _, kind := range passing {
		lits = append(lits, x.is(a, kind))
	}
	return x.Or(lits...)
}
