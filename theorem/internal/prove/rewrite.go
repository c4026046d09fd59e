package prove

import (
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Rewrite claims that a replacement turns each valid execution into a valid one, whatever its context.
type Rewrite struct {
	Model        *model.Semantics
	Scope        Scope
	Replacement  *sketch.Replacement
	Dependencies Dependencies
}

// A rewriting is an attempt to prove a Rewrite. Its premise is the new execution, and its conclusion the old.
type rewriting struct {
	*attempt
	*replacement
	model *model.Semantics
	// precedes is the order that the old execution's tot has on events.
	precedes func(e, f term) formula
	// unused has the sources of each old read whose value is not used.
	unused map[int][2]*logic.Predicate
}

// ProveRewrite returns the lemmas that prove a claim. At least one of its fragments must have an event.
func ProveRewrite(ctx context.Context, c Rewrite, solver sat.Solver) ([]Lemma, error) {
	if err := checkConclusion(c.Model); err != nil {
		return nil, err
	}
	x, side := newExecution(c.Scope), Side{Model: c.Model}
	if mentionsSizes(c) {
		x.declareSizes()
	}
	p := newReplacement(x, c.Replacement)
	p.describeSizes()
	claim := Claim{side, side, c.Scope}
	r := &rewriting{replacement: p, model: c.Model, unused: map[int][2]*logic.Predicate{}}
	r.attempt = &attempt{execution: x, claim: claim, decider: logic.NewDecider(solver, len(p.named)), constants: len(p.named)}

	given, made := p.seenAs("new", p.new, p.New), p.seenAs("old", p.old, p.Old)
	view := func(name string, x *execution, own []term) *translator {
		v := x.javaScript(name, claim.styleOf(side), side)
		v.present = func(n term) formula { return or(p.inContext(n.Event()), isAmong(n.Event(), own)) }
		return v.translator(name + ".")
	}
	r.premise = &premise{translator: view("new", given, p.new)}
	if err := r.premise.assumeModel(c.Model, false); err != nil {
		return nil, err
	}
	r.guess = r.guessesOfPremise
	if err := r.boundRecursions(ctx, r.premise.recursions); err != nil {
		return nil, err
	}
	r.guess = r.guessesByTwins
	r.conclusion = view("old", made, p.old)
	r.relateBytes(given, made)
	p.reorder(made)
	p.relink(made, c.Dependencies)
	if err := r.chooseOrders(ctx); err != nil {
		return nil, err
	}
	p.redirect(made, r.sourcesOfUnusedRead)
	e, _, _, k := variables()
	if err := r.show(ctx, "No old event reads from itself", forall(not(made.rbf.Of(k, e, e)), k, e)); err != nil {
		return nil, err
	}
	if err := r.showConclusion(ctx); err != nil {
		return nil, err
	}
	return r.lemmas, r.checkConsistent(ctx)
}

// mentionsSizes reports whether a model could ask for the size of an access. One with an Init for each byte
// asks whether an access has one byte.
func mentionsSizes(c Rewrite) bool {
	return c.Model.Sizes || c.Model.InitPerByte && !c.Model.InitBlind
}

// relateBytes says that the two executions access the same bytes, but for those of the fragments.
func (r *rewriting) relateBytes(given, made *execution) {
	k := logic.Var("k", logic.Byte)
	var touched []formula
	for _, c := range r.named {
		touched = append(touched, r.on.Of(c, k))
	}
	r.assume("The context accesses the same bytes in both.", forall(or(or(touched...), iff(given.accessed.Of(k), made.accessed.Of(k))), k))
}

// chooseOrders makes the old execution's tot and mo. Each keeps the context as the new execution has it, and
// puts an old event in the place of a new one, so it is an order by construction.
func (r *rewriting) chooseOrders(ctx context.Context) error {
	v, old := r.premise.view, r.conclusion.view
	tot := r.premise.tot
	if tot == nil {
		tot = v.totalOrder("any", "Any total order.")
	}
	inTot := func(e, f term) formula { return tot.Of(v.node(e), v.node(f)) }
	if len(r.new) > 0 {
		r.precedes = r.following(inTot, r.Places, old.sb)
	} else if err := r.fillGap(ctx, inTot, old.sb); err != nil {
		return err
	}
	r.tot = r.extend("Init first, and then the order of "+tot.Name, r.between(r.precedes))
	if !r.model.MO {
		return nil
	}
	writes := r.precedes
	if places := r.WritePlaces(); places != nil && len(r.new) > 0 {
		writes = r.following(func(e, f term) formula { return r.premise.writes.Of(v.node(e), v.node(f)) }, places, old.sb)
	} else if places != nil { // neither fragment writes
		writes = func(e, f term) formula { return r.premise.writes.Of(v.node(e), v.node(f)) }
	}
	r.declareMO(r.between(writes))
	return nil
}

// following returns an order of the new execution as one of the old. Old events in one place are ordered by sb.
func (r *rewriting) following(order func(e, f term) formula, places []int, sb *logic.Predicate) func(e, f term) formula {
	e, f, _, _ := variables()
	ways := []formula{and(r.inContext(e), r.inContext(f), order(e, f))}
	for i, c := range r.old {
		place := r.new[places[i]]
		ways = append(ways, and(r.inContext(e), equal(f, c), order(e, place)), and(equal(e, c), r.inContext(f), order(place, f)))
		for j, other := range r.old {
			before := order(place, r.new[places[j]])
			if places[i] == places[j] {
				before = sb.Of(c, other)
			}
			ways = append(ways, and(equal(e, c), equal(f, other), before))
		}
	}
	p := r.define("old.order", "", or(ways...), e, f)
	return func(e, f term) formula { return p.Of(e, f) }
}

// fillGap orders the old events when there are no new ones. They come just after the last event before the fragment.
func (r *rewriting) fillGap(ctx context.Context, order func(e, f term) formula, sb *logic.Predicate) error {
	e, f, _, _ := variables()
	agrees := forall(implies(and(r.isEarlier(e), r.isLater(f)), order(e, f)), e, f)
	if err := r.show(ctx, "The fragment has a place in tot: what is before it in its thread precedes what is after it", agrees); err != nil {
		return err
	}
	below := r.declare("below", "The event is, or precedes in tot, one that is before the fragment in its thread.", e)
	r.assume("below is a start of tot, which ends at the fragment.", forall(and(
		implies(r.isEarlier(e), below.Of(e)), implies(r.isLater(e), not(below.Of(e))),
		implies(and(order(e, f), below.Of(f)), below.Of(e))), e, f))
	r.precedes = func(e, f term) formula {
		return or(
			and(r.inContext(e), r.inContext(f), order(e, f)),
			and(r.inContext(e), not(r.inContext(f)), below.Of(e)),
			and(not(r.inContext(e)), r.inContext(f), not(below.Of(f))),
			and(not(r.inContext(e)), not(r.inContext(f)), sb.Of(e, f)))
	}
	return nil
}

// sourcesOfUnusedRead declares the source of each byte of an old read: the last of the writes that it may
// choose from, or Init if there are none.
func (r *rewriting) sourcesOfUnusedRead(read int, rule sketch.Rule) (rbf, fresh *logic.Predicate) {
	if known, ok := r.unused[read]; ok {
		return known[0], known[1]
	}
	w, v, _, k := variables()
	old, c := r.conclusion.view, r.old[read]
	eligible := func(w term) formula { return and(old.writes.Of(w), r.on.Of(w, k), r.precedes(w, c)) }
	rbf = r.declare(fmt.Sprint("source", read), "The write that gives an old read a byte.", k, w)
	fresh = r.declare(fmt.Sprint("no-source", read), "An old read takes a byte from Init.", k)
	r.assume("An old read whose value is not used sees the last write.", forall(and(
		implies(rbf.Of(k, w), and(eligible(w), not(and(eligible(v), r.precedes(w, v))))),
		implies(fresh.Of(k), not(eligible(v)))), k, w, v))
	r.unused[read] = [2]*logic.Predicate{rbf, fresh}
	return rbf, fresh
}

// guessesOfPremise returns the bounds to try for a closure of the new execution. Its axioms may rule out a cycle
// in it without saying so, and to move events one must know that.
func (r *rewriting) guessesOfPremise(own *recursion) (all []guess) {
	v, itself := r.premise.view, call(own.predicates[0])
	all = append(all, guess{name: "ends at no Init", relation: func(_, _, y term) formula { return not(v.isInit(y)) }}, sameRange(v))
	if tot := r.premise.tot; tot != nil {
		all = append(all, guess{name: "has no cycle outside " + tot.Name, relation: func(k, x, y term) formula { return implies(itself(k, y, x), tot.Of(x, y)) }})
	}
	if mo := r.premise.writes; mo != nil {
		all = append(all, guess{name: "has no cycle from a write outside " + mo.Name, relation: func(k, x, y term) formula {
			return implies(and(itself(k, y, x), v.isOp(x, event.Write)), mo.Of(x, y))
		}})
	}
	return all
}

func sameRange(v *view) guess {
	return guess{name: "keeps to one range", relation: func(_, x, y term) formula { return v.of(graph.SameRange, x, y) }}
}

// guessesByTwins returns the bounds to try for a closure of the old execution. Each says that some of its
// pairs are pairs of the new execution, if the events of the old fragment are moved to those of the new.
func (r *rewriting) guessesByTwins(own *recursion) []guess {
	old := r.conclusion.view
	all := []guess{
		{name: "ends at no Init", relation: func(_, _, y term) formula { return not(old.isInit(y)) }},
		{name: "lies within " + r.tot.Name, relation: call(r.tot)},
		sameRange(old),
	}
	// only limits a bound to some pairs of events.
	only := func(name string, pairs func(e, f term) formula, bound func(k, e, f term) formula) {
		all = append(all, guess{name: name, relation: func(k, x, y term) formula {
			return or(old.isInit(x), old.isInit(y), implies(pairs(x.Event(), y.Event()), bound(k, x.Event(), y.Event())))
		}})
	}
	only("follows sb within the fragment",
		func(e, f term) formula { return and(not(r.inContext(e)), not(r.inContext(f))) },
		func(_, e, f term) formula { return old.sb.Of(e, f) })
	for _, p := range r.counterparts(own) {
		given := func(k, e, f term) formula { return call(p)(k, r.premise.node(e), r.premise.node(f)) }
		only("lies within "+p.Name+" on the context", func(e, f term) formula { return and(r.inContext(e), r.inContext(f)) }, given)
		for i, c := range r.old {
			into := func(e, f term) formula { return and(r.inContext(e), equal(f, c)) }
			outOf := func(e, f term) formula { return and(equal(e, c), r.inContext(f)) }
			only(fmt.Sprintf("leads to old event %d only from what %s puts before the rest of the thread", i, p.Name), into, func(k, e, _ term) formula {
				later := logic.Var("c", logic.Event)
				return forall(implies(r.isLater(later), given(k, e, later)), later)
			})
			for j, other := range r.new {
				only(fmt.Sprintf("leads to old event %d only as %s leads to new event %d", i, p.Name, j), into, func(k, e, _ term) formula { return given(k, e, other) })
				only(fmt.Sprintf("leads from old event %d only as %s leads from new event %d", i, p.Name, j), outOf, func(k, _, f term) formula { return given(k, other, f) })
			}
		}
	}
	return all
}

// counterparts returns the relations of the new execution that may bound a closure of the old: the same
// closure, or failing that, the orders that its axioms give.
func (r *rewriting) counterparts(own *recursion) []*logic.Predicate {
	if same := r.premise.known(own.term); same != nil {
		return same.predicates
	}
	return slices.Clone(r.premise.orders)
}
