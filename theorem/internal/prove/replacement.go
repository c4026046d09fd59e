package prove

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A rewrite speaks of two executions, the new one that is given and the old one that is made from it. They
// share the events of the context. The events of the two fragments have names, and each execution sees only its own.

// A replacement is the two executions.
type replacement struct {
	*sketch.Replacement
	// all has the events of both. Its sources and dependencies are those of the new execution.
	all *execution
	// named lists the events of the fragments, with what each is in all. Twins are there once.
	named    []term
	events   []sketch.Access
	old, new []term
}

func newReplacement(x *execution, r *sketch.Replacement) *replacement {
	p := &replacement{Replacement: r, all: x}
	name := func(name string, a sketch.Access) term {
		p.named, p.events = append(p.named, logic.Constant(x.unique(name), len(p.named))), append(p.events, a)
		return p.named[len(p.named)-1]
	}
	for j, a := range r.New {
		p.new = append(p.new, name(fmt.Sprint("new", j), a))
	}
	for i, twin := range r.Twins() {
		if twin >= 0 {
			p.old = append(p.old, p.new[twin])
		} else {
			p.old = append(p.old, name(fmt.Sprint("old", i), r.Old[i]))
		}
	}
	p.describeEvents()
	p.describeRanges()
	p.describeThread()
	return p
}

func isAmong(e term, some []term) formula {
	var ways []formula
	for _, c := range some {
		ways = append(ways, equal(e, c))
	}
	return or(ways...)
}

func (p *replacement) inContext(e term) formula { return not(isAmong(e, p.named)) }

// isEarlier and isLater hold of the events of the context before and after the fragment, in its thread.
func (p *replacement) isEarlier(e term) formula {
	return and(p.inContext(e), p.all.sb.Of(e, p.named[0]))
}

func (p *replacement) isLater(e term) formula { return and(p.inContext(e), p.all.sb.Of(p.named[0], e)) }

// traits returns which of an execution's predicates hold of an event.
func traits(x *execution, a sketch.Access) map[**logic.Predicate]bool {
	return map[**logic.Predicate]bool{
		&x.reads: a.Kind.Reads(), &x.writes: a.Kind.Writes(), &x.fence: a.Kind.Action == access.Fence,
		&x.atomic: a.Kind.Mode.IsAtomic(), &x.acqRel: a.Kind.Mode == event.AcqRel, &x.tearFree: a.TearFree,
	}
}

// traitFields lists the keys of traits, in a fixed order.
func (x *execution) traitFields() []**logic.Predicate {
	return []**logic.Predicate{&x.reads, &x.writes, &x.fence, &x.atomic, &x.acqRel, &x.tearFree}
}

func (p *replacement) describeEvents() {
	for n, c := range p.named {
		var all []formula
		for _, field := range p.all.traitFields() {
			all = append(all, iff((*field).Of(c), truthValue(traits(p.all, p.events[n])[field])))
		}
		p.all.assume(fmt.Sprintf("Event %d of the fragments is a %v.", n, p.events[n].Kind), and(all...))
	}
}

// describeSizes gives the sizes, if the model can ask for them.
func (p *replacement) describeSizes() {
	for n, c := range p.named {
		if size := p.events[n].Range.Size; size > 0 && p.all.sizes != nil {
			p.all.assume(fmt.Sprintf("Event %d of the fragments has %d bytes.", n, size), p.all.size(c, size))
		}
	}
}

func (p *replacement) describeRanges() {
	x, k := p.all, logic.Var("k", logic.Byte)
	var relations []formula
	for n, a := range p.events {
		for m, b := range p.events[:n] {
			relations = append(relations,
				iff(x.same.Of(p.named[n], p.named[m]), truthValue(a.Range.Size > 0 && a.Range == b.Range)),
				iff(x.overlap.Of(p.named[n], p.named[m]), truthValue(a.Range.Overlaps(b.Range))))
		}
	}
	x.assume("The ranges of the fragments' events lie just so.", and(relations...))
	cells := []formula{p.inCell(k, event.Range{})}
	for _, a := range p.events {
		for _, offset := range p.cellsOf(a.Range) {
			cells = append(cells, p.inCell(k, a.Range.Slice(offset, 1)))
		}
	}
	x.assume("Each byte is in one of their cells, or in none of their ranges.", forall(or(cells...), k))
}

// inCell holds of the bytes that the same events of the fragments cover as cover a given byte.
func (p *replacement) inCell(k term, at event.Range) formula {
	var all []formula
	for n, a := range p.events {
		all = append(all, iff(p.all.on.Of(p.named[n], k), truthValue(a.Range.Overlaps(at))))
	}
	return and(all...)
}

// cellsOf returns the offset in a range of one byte of each of its cells.
func (p *replacement) cellsOf(r event.Range) (offsets []int) {
	for offset := range r.Size {
		at := r.Index + offset
		if slices.ContainsFunc(p.events, func(a sketch.Access) bool { return a.Range.Size > 0 && (a.Range.Index == at || a.Range.End() == at) }) {
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

func (p *replacement) describeThread() {
	x := p.all
	e, _, _, _ := variables()
	var inOrder, together, edges []formula
	for n, c := range p.named {
		if n > 0 {
			inOrder = append(inOrder, x.sb.Of(p.named[n-1], c))
		}
		together = append(together, iff(x.sb.Of(e, c), x.sb.Of(e, p.named[0])), iff(x.sb.Of(c, e), x.sb.Of(p.named[0], e)))
		edges = append(edges, not(x.asw.Of(e, c)), implies(x.asw.Of(c, e), not(or(x.accesses(e), x.fence.Of(e)))))
		if !p.handsOverJoin() || n != len(p.new)-1 {
			edges = append(edges, not(x.asw.Of(c, e)))
		}
	}
	x.assume("The new fragment is in order. The events that only the old one has may as well follow it.", and(inOrder...))
	x.assume("Nothing of the context comes between them.", forall(implies(p.inContext(e), and(together...)), e))
	x.assume("The only asw edge of a fragment leads from its end to the join, which is a marker.", forall(and(edges...), e))
}

// handsOverJoin reports whether the edge to the join, if the new fragment ends its thread, can start at the end
// of the old one. If one is empty, the proof supposes instead that something follows it.
func (p *replacement) handsOverJoin() bool { return len(p.old) > 0 && len(p.new) > 0 }

// seenAs returns the execution as it is with one fragment: the events of the other are neither accesses nor
// fences, and twins have the traits that they have in this one.
func (p *replacement) seenAs(name string, own []term, events []sketch.Access) *execution {
	x := *p.all
	a, _, _, k := variables()
	for _, field := range x.traitFields() {
		ways := []formula{and(p.inContext(a), (*field).Of(a))}
		for n, c := range own {
			ways = append(ways, and(truthValue(traits(&x, events[n])[field]), equal(a, c)))
		}
		*field = x.define(name+"."+(*field).Name, "", or(ways...), a)
	}
	x.accessed = x.declare(name+".accessed", "Some access of this execution covers the byte.", k)
	x.assume(x.accessed.Name+" has the bytes of its accesses.", forall(implies(and(x.accesses(a), x.on.Of(a, k)), x.accessed.Of(k)), a, k))
	return &x
}

// reorder gives the old execution its sb and its asw.
func (p *replacement) reorder(old *execution) {
	a, b, _, _ := variables()
	ways := []formula{and(or(p.inContext(a), p.inContext(b)), p.all.sb.Of(a, b))}
	for i, c := range p.old {
		ways = append(ways, and(equal(a, c), isAmong(b, p.old[i+1:])))
	}
	old.sb = old.define("old.sb", "", or(ways...), a, b)
	if p.handsOverJoin() {
		joins := and(equal(a, p.old[len(p.old)-1]), p.all.asw.Of(p.new[len(p.new)-1], b))
		old.asw = old.define("old.asw", "", or(and(p.inContext(a), p.all.asw.Of(a, b)), joins), a, b)
	}
}

// redirect gives the old execution its sources. A read whose value is not used has those that free gives it.
func (p *replacement) redirect(old *execution, free func(read int, rule sketch.Rule) (rbf, fresh *logic.Predicate)) {
	w, r, _, k := variables()
	// standsIn holds if w gives byte k in the old execution, where a read of the new one has its source.
	standsIn := func(read term) formula {
		ways := []formula{and(p.inContext(w), p.all.rbf.Of(k, w, read))}
		for j, write := range p.New {
			for _, offset := range p.cellsOf(write.Range) {
				if write.Kind.Writes() {
					ways = append(ways, and(equal(w, p.old[p.StandIns[j][offset]]), p.inCell(k, write.Range.Slice(offset, 1)), p.all.rbf.Of(k, p.new[j], read)))
				}
			}
		}
		return or(ways...)
	}
	fromWrite := []formula{and(p.inContext(r), standsIn(r))}
	fromInit := []formula{and(p.inContext(r), p.all.fresh.Of(k, r))}
	for i, read := range p.Old {
		for _, offset := range p.cellsOf(read.Range) {
			if !read.Kind.Reads() {
				break
			}
			var write, init formula
			switch source := p.Sources[i][offset]; source.Rule {
			case sketch.Copy:
				write, init = standsIn(p.new[source.Event]), p.all.fresh.Of(k, p.new[source.Event])
			case sketch.Forward:
				write, init = equal(w, p.old[source.Event]), logic.False
			default:
				rbf, fresh := free(i, source.Rule)
				write, init = rbf.Of(k, w), fresh.Of(k)
			}
			here := and(equal(r, p.old[i]), p.inCell(k, read.Range.Slice(offset, 1)))
			fromWrite, fromInit = append(fromWrite, and(here, write)), append(fromInit, and(here, init))
		}
	}
	old.rbf = old.define("old.rbf", "b takes byte k from a.", or(fromWrite...), k, w, r)
	old.fresh = old.define("old.fresh", "b takes byte k from Init.", or(fromInit...), k, r)
	old.rf = old.define("old.rf", "", exists(old.rbf.Of(k, w, r), k), w, r)
	old.readsInit = old.define("old.reads-init", "", exists(old.fresh.Of(k, r), k), r)
}

// Dependencies says how the dependencies of the old execution stand to those of the new one. It speaks only of
// events that both have: nothing is known of the others.
type Dependencies uint8

// The ways in which they may stand.
const (
	OtherDependencies Dependencies = iota
	FewerDependencies              // each of the old execution is one of the new
	SameDependencies
)

// relink gives the old execution its dependencies.
func (p *replacement) relink(old *execution, how Dependencies) {
	a, b, _, _ := variables()
	inBoth := func(e term) formula { return or(p.inContext(e), and(isAmong(e, p.old), isAmong(e, p.new))) }
	old.depends = maps.Clone(old.depends)
	for _, in := range dependencies {
		given, own := p.all.depends[in], old.declareIf(old.Dependencies, "old."+in.Rel().String(), "A dependency.", a, b)
		old.depends[in] = own
		stands := map[Dependencies]formula{
			OtherDependencies: logic.True,
			FewerDependencies: implies(own.Of(a, b), given.Of(a, b)),
			SameDependencies:  iff(own.Of(a, b), given.Of(a, b)),
		}[how]
		old.assume(own.Name+" leads from a read to a later event.", forall(implies(own.Of(a, b), and(old.reads.Of(a), old.sb.Of(a, b))), a, b))
		old.assume(own.Name+" follows the new execution.", forall(implies(and(inBoth(a), inBoth(b)), stands), a, b))
	}
}
