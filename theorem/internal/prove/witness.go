package prove

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// The conclusion says that some tot and mo exist. This file makes them from the orders of the premise.

// between returns a relation on the conclusion's nodes that has Init before each event, and is otherwise
// the given one on events.
func (a *attempt) between(events func(e, f term) formula) relation {
	v := a.conclusion.view
	return func(_, x, y term) formula {
		return and(not(v.isInit(y)), or(v.isInit(x), events(x.Event(), y.Event())))
	}
}

// carry returns a relation of a JavaScript premise as one on the conclusion's nodes.
func (a *attempt) carry(p *logic.Predicate) relation {
	if v := a.premise.view; v != a.conclusion.view {
		return a.between(func(e, f term) formula { return p.Of(v.node(e), v.node(f)) })
	}
	return call(p)
}

// extend declares a total order on the conclusion's nodes that contains a relation, which must have no cycle.
func (a *attempt) extend(comment string, r relation) *logic.Predicate {
	v := a.conclusion.view
	tot := v.totalOrder("witness", "The conclusion's tot: any total order with "+comment+".")
	x, y := tot.Parameters[0], tot.Parameters[1]
	body := and(v.exists(x), v.exists(y), at(r, tot))
	a.assume(tot.Name+" has "+comment+".", forall(implies(body, tot.Of(x, y)), x, y))
	a.meanings = append(a.meanings, meaning{predicates: []*logic.Predicate{tot}, bodies: []formula{body}, total: v})
	return tot
}

// A basis is an order of the premise to make tot from, or nil to make it from sb and asw alone.
type basis struct {
	order *logic.Predicate
	// asItIs says not to move Init to the front.
	asItIs bool
	// byBarriers says that the order has only what a barrier orders.
	byBarriers bool
}

// bases returns those to try, the likeliest first. An architecture states its global order after that of
// each location.
func (a *attempt) bases() (all []basis) {
	orders := slices.Clone(a.premise.orders)
	if a.carrier() != nil {
		for _, order := range slices.Backward(orders) {
			all = append(all, basis{order: order, byBarriers: true})
		}
	}
	if a.premise.tot != nil {
		orders = append(orders, a.premise.tot)
	}
	for _, order := range slices.Backward(orders) {
		if a.premise.view == a.conclusion.view {
			all = append(all, basis{order: order, asItIs: true})
		}
		all = append(all, basis{order: order})
	}
	return append(all, basis{})
}

func (a *attempt) chooseTot(ctx context.Context, b basis) (err error) {
	switch order := b.order; {
	case order == nil:
		// Each asw edge leads forward in time, so those make no cycle with sb.
		a.tot = a.extend("Init first, sb and asw", a.between(func(e, f term) formula { return or(a.sb.Of(e, f), a.asw.Of(e, f)) }))
	case b.byBarriers:
		return a.followBarriers(ctx, order)
	case a.premise.machine != nil:
		return a.followMachine(ctx, order)
	case a.premise.view == a.conclusion.view && b.asItIs:
		a.tot = order
	default:
		v := a.premise.view
		a.tot = a.extend("Init first, and then the order of "+order.Name, a.between(func(e, f term) formula { return order.Of(v.node(e), v.node(f)) }))
	}
	return nil
}

// followMachine takes the witness of the paper's proof: sb, and the machine's order between SeqCst events.
// That order is total on them, so if sb agrees with it there, the two have no cycle.
func (a *attempt) followMachine(ctx context.Context, order *logic.Predicate) (err error) {
	m := a.premise.machine
	if a.Fences {
		if order, err = a.placeFences(ctx, order); err != nil {
			return err
		}
	}
	a.time = order
	h, g, _ := m.nodes()
	key := m.define("hw.key", "The step that stands for a SeqCst event in time.", m.isKey(h), h)
	agrees := forall(implies(and(key.Of(h), key.Of(g), a.sb.Of(h.Event(), g.Event())), order.Of(h, g)), h, g)
	if err := a.show(ctx, "A tot exists: between SeqCst events, sb agrees with "+order.Name, agrees); err != nil {
		return err
	}
	a.tot = a.extend("Init first, sb, and "+order.Name+" between SeqCst events", a.between(func(e, f term) formula {
		return or(a.sb.Of(e, f), m.someStep(e, func(h term) formula {
			return and(key.Of(h), m.someStep(f, func(g term) formula { return and(key.Of(g), order.Of(h, g)) }))
		}))
	}))
	return nil
}

// someStep returns the formula that one of the whole steps of an event passes a test.
func (m *machine) someStep(e term, test func(step term) formula) formula {
	var ways []formula
	for _, c := range m.whole {
		ways = append(ways, test(c.Of(e, nil)))
	}
	return or(ways...)
}

// isTimed holds of the steps that a machine's order gives a meaningful place: accesses and SeqCst fences.
func (m *machine) isTimed(n term) formula {
	return and(not(m.isInit(n)), or(m.isMemory(n), and(m.fence.Of(n.Event()), m.isKey(n))))
}

// placeFences returns an order like the given one on accesses, with each SeqCst fence in program order too.
// If the order has every two accesses with such a fence between them, a cycle could skip the fences.
func (a *attempt) placeFences(ctx context.Context, order *logic.Predicate) (*logic.Predicate, error) {
	m := a.premise.machine
	h, g, f := m.nodes()
	isFence := func(n term) formula { return and(m.isTimed(n), not(m.isMemory(n))) }
	accesses := and(m.isMemory(h), m.isMemory(g))
	fenced := and(accesses, isFence(f), m.of(graph.PO, h, f), m.of(graph.PO, f, g))
	if err := a.show(ctx, "A SeqCst fence orders what is around it in "+order.Name, forall(implies(fenced, order.Of(h, g)), h, f, g)); err != nil {
		return nil, err
	}
	time := m.totalOrder("time", "Any total order with "+order.Name+" on accesses, and program order to and from SeqCst fences.")
	h, g = time.Parameters[0], time.Parameters[1]
	body := or(and(m.isMemory(h), m.isMemory(g), order.Of(h, g)), and(m.isTimed(h), m.isTimed(g), or(isFence(h), isFence(g)), m.of(graph.PO, h, g)))
	a.assume(time.Name+" is as declared.", forall(implies(body, time.Of(h, g)), h, g))
	a.meanings = append(a.meanings, meaning{predicates: []*logic.Predicate{time}, bodies: []formula{body}, total: m.view})
	return time, nil
}

// chooseMO gives the conclusion the premise's order of writes, or failing that, the order of its own tot.
func (a *attempt) chooseMO() {
	v, p := a.conclusion.view, a.premise
	var follows relation
	switch {
	case p.writes == nil:
		follows = a.between(func(e, f term) formula { return a.tot.Of(v.node(e), v.node(f)) })
	case p.view == v:
		a.conclusion.writes = p.writes
		return
	case p.machine == nil:
		follows = a.carry(p.writes)
	default: // each write is aligned, and so one step
		// A machine keeps co and program order together only at each byte, so the decider must name one.
		e, f, k := a.same.Parameters[0], a.same.Parameters[1], logic.Var("k", logic.Byte)
		a.bound("Accesses of one range share a byte.", a.same, exists(and(a.on.Of(e, k), a.on.Of(f, k)), k))
		follows = a.between(func(e, f term) formula {
			return p.machine.someStep(e, func(h term) formula { return p.machine.someStep(f, func(g term) formula { return p.writes.Of(h, g) }) })
		})
	}
	a.declareMO(follows)
}

// declareMO gives the conclusion the mo that a relation makes. That must have no cycle, and must order each
// two writes that overlap.
func (a *attempt) declareMO(follows relation) {
	v := a.conclusion.view
	mo := v.writeOrder("witness-mo", "The conclusion's mo.")
	x, y, z := mo.Parameters[0], mo.Parameters[1], logic.Var("z", v.sort)
	step := and(v.isOp(x, event.Write), v.isOp(y, event.Write), v.of(graph.Overlap, x, y), follows(nil, x, y))
	a.assume(mo.Name+" follows the premise.", forall(implies(step, mo.Of(x, y)), x, y))
	a.meanings = append(a.meanings, meaning{predicates: []*logic.Predicate{mo}, bodies: []formula{or(step, exists(and(mo.Of(x, z), mo.Of(z, y)), z))}})
	a.conclusion.writes = mo
}
