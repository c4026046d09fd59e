package prove

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// An initStyle is how many Init events a model sees.
type initStyle uint8

const (
	// initWhole is one Init that stands for that of every buffer, for a model that cannot tell.
	initWhole initStyle = iota
	// initRangeless is the same for a model with an Init for each byte, none of which has the range of an access.
	initRangeless
	initPerBuffer
	initPerByte
	initPerLocation
)

// isNamedByAccess reports whether each access gives a name to its Init, so that one Init has many names.
func (s initStyle) isNamedByAccess() bool { return s == initPerBuffer || s == initPerLocation }

// A view is the execution as one model sees it: the counterpart of a graph.Graph. Its nodes are Init, and
// the events of the execution or the steps that they are compiled to.
type view struct {
	*execution
	name  string
	sort  *logic.Sort
	style initStyle
	init  *logic.Constructor
	// whole makes the nodes that have the range of their event, if any, and parts those that are one byte
	// of an unaligned access.
	whole, parts []*logic.Constructor

	// The rest is what tells JavaScript from hardware. Each is asked only of nodes that are not Init.
	present func(n term) formula
	has     func(n term, attribute event.Op) formula
	// earlier orders the nodes of one event.
	earlier func(n, m term) formula
	// links gives rmw and the dependencies of the scheme's own, for present nodes. It may be nil.
	links func(in graph.Input, n, m term) formula
	// noWaitEdges hides the asw edges of wait and notify.
	noWaitEdges bool

	defined map[graph.Binding]*logic.Predicate
	exist   *logic.Predicate
}

func (x *execution) newView(name string, style initStyle) *view {
	v := &view{execution: x, name: name, style: style, defined: map[graph.Binding]*logic.Predicate{}}
	v.sort = &logic.Sort{Name: x.unique(strings.ToUpper(name))}
	v.init = v.sort.Add(x.unique(name+".Init"), style.isNamedByAccess(), style == initPerByte)
	return v
}

// javaScript returns the view of a JavaScript model.
func (x *execution) javaScript(name string, style initStyle, side Side) *view {
	v, language := x.newView(name, style), side.Model.Language
	v.noWaitEdges = side.NoWaitEdges
	v.whole = []*logic.Constructor{v.sort.Add(x.unique(name+".event"), true, false)}
	v.present = func(term) formula { return logic.True }
	v.earlier = func(_, _ term) formula { return logic.False }
	v.has = func(n term, attribute event.Op) formula {
		a := n.Event()
		seen := or(truthValue(language.Fences), not(x.fence.Of(a)))
		acqRel := and(truthValue(language.AcqRel), x.acqRel.Of(a), seen)
		return cmp.Or(map[event.Op]formula{
			event.Read:     x.reads.Of(a),
			event.Write:    x.writes.Of(a),
			event.Fence:    and(truthValue(language.Fences), x.fence.Of(a)),
			attr.TearFree:  x.tearFree.Of(a),
			attr.Unordered: and(x.accesses(a), not(x.atomic.Of(a))),
			attr.SeqCst:    and(x.atomic.Of(a), not(acqRel), seen),
			attr.AcqRel:    acqRel,
		}[attribute], logic.False)
	}
	return v
}

// node returns the node of an event, in a JavaScript view.
func (v *view) node(a term) term { return v.whole[0].Of(a, nil) }

func (v *view) nodes() (x, y, z term) {
	return logic.Var("x", v.sort), logic.Var("y", v.sort), logic.Var("z", v.sort)
}

func madeByAny(constructors []*logic.Constructor, n term) formula {
	var ways []formula
	for _, c := range constructors {
		ways = append(ways, c.Made(n))
	}
	return or(ways...)
}

func (v *view) isInit(n term) formula { return v.init.Made(n) }

// exists is the set of all events. Every other term holds only of its members.
func (v *view) exists(n term) formula {
	if v.exist == nil {
		x, _, _ := v.nodes()
		hasInit := logic.True
		switch {
		case v.style.isNamedByAccess():
			hasInit = v.accesses(x.Event())
		case v.style == initPerByte:
			hasInit = v.accessed.Of(x.Byte())
		}
		body := or(and(v.isInit(x), hasInit), and(not(v.isInit(x)), v.present(x)))
		if hasInit == logic.True && v.present(x) == logic.True {
			body = logic.True
		}
		v.exist = v.define(v.name+".exists", "", body, x)
	}
	return v.exist.Of(n)
}

// identical is equality of nodes. The Init of a location or a buffer has a name for each access to it.
func (v *view) identical(n, m term) formula {
	switch v.style {
	case initPerLocation:
		return or(equal(n, m), and(v.isInit(n), v.isInit(m), v.same.Of(n.Event(), m.Event())))
	case initPerBuffer:
		return or(equal(n, m), and(v.isInit(n), v.isInit(m), v.sameBuffer.Of(n.Event(), m.Event())))
	}
	return equal(n, m)
}

// input returns the predicate for an input of a term, other than an order of writes.
func (v *view) input(b graph.Binding) *logic.Predicate {
	if v.defined[b] == nil {
		x, y, _ := v.nodes()
		k := logic.Var("k", logic.Byte)
		switch name := v.name + "."; b.Input {
		case graph.HasOp:
			v.defined[b] = v.define(name+b.Op.String(), "", v.hasAll(x, b.Op), x)
		case graph.HasSize:
			v.defined[b] = v.define(fmt.Sprint(name, "size", b.Size), "", v.hasSize(x, b.Size), x)
		case graph.AtByte:
			v.defined[b] = v.define(name+"on", "", v.covers(x, k), k, x)
		case graph.RBF:
			v.defined[b] = v.define(name+"rbf", "", v.readsByteFrom(k, x, y), k, x, y)
		default:
			v.defined[b] = v.define(name+b.Input.Rel().String(), "", v.relation(b.Input, x, y), x, y)
		}
	}
	return v.defined[b]
}

func (v *view) of(in graph.Input, arguments ...term) formula {
	return v.input(graph.Binding{Input: in}).Of(arguments...)
}

func (v *view) isOp(n term, op event.Op) formula {
	return v.input(graph.Binding{Input: graph.HasOp, Op: op}).Of(n)
}

func (v *view) hasAll(n term, op event.Op) formula {
	initial := event.Initial
	if v.links == nil && v.style != initPerLocation {
		initial = access.Op(event.Init, false, true, true)
	}
	all := []formula{not(v.isInit(n)), v.present(n)}
	for bit := event.Op(1); bit != 0; bit <<= 1 {
		if op.Has(bit) {
			all = append(all, v.has(n, bit))
		}
	}
	return or(and(v.isInit(n), truthValue(initial.Has(op)), v.exists(n)), and(all...))
}

// isMemory holds of the reads and writes, Init among them.
func (v *view) isMemory(n term) formula { return or(v.isOp(n, event.Read), v.isOp(n, event.Write)) }

// The three ways in which a node that accesses memory has its range.
func (v *view) hasEventsRange(n term) formula {
	return or(madeByAny(v.whole, n), and(truthValue(v.style == initPerLocation), v.isInit(n)))
}

func (v *view) isOneByte(n term) formula {
	return or(madeByAny(v.parts, n), and(truthValue(v.style == initPerByte), v.isInit(n)))
}

func (v *view) isWholeInit(n term) formula {
	return and(truthValue(v.style != initPerByte && v.style != initPerLocation), v.isInit(n))
}

// initialises holds if n is a whole Init, and m lies in its buffer.
func (v *view) initialises(n, m term) formula {
	if v.style == initPerBuffer {
		return and(v.isInit(n), v.sameBuffer.Of(n.Event(), m.Event()))
	}
	return v.isWholeInit(n)
}

// isFilledBy holds if n is a whole Init, and m has its range.
func (v *view) isFilledBy(n, m term) formula {
	fills := and(truthValue(v.style != initRangeless), v.hasEventsRange(m), v.fills.Of(m.Event()))
	return and(v.initialises(n, m), or(v.isInit(m), fills))
}

func (v *view) covers(n, k term) formula {
	initial := v.isWholeInit(n)
	if v.style == initPerBuffer {
		initial = and(initial, v.inBuffer.Of(n.Event(), k))
	}
	return and(v.isMemory(n), or(initial, and(v.hasEventsRange(n), v.on.Of(n.Event(), k)), and(v.isOneByte(n), equal(n.Byte(), k))))
}

func (v *view) hasSize(n term, bytes int) formula {
	return and(not(v.isInit(n)), v.isMemory(n), or(and(v.hasEventsRange(n), v.size(n.Event(), bytes)), and(v.isOneByte(n), truthValue(bytes == 1))))
}

func (v *view) readsByteFrom(k, w, r term) formula {
	return and(v.isOp(w, event.Write), v.isOp(r, event.Read), v.of(graph.AtByte, k, w), v.of(graph.AtByte, k, r), or(
		and(v.isInit(w), v.fresh.Of(k, r.Event())),
		and(not(v.isInit(w)), v.rbf.Of(k, w.Event(), r.Event()))))
}

func (v *view) relation(in graph.Input, n, m term) formula {
	switch in {
	case graph.SameRange, graph.Overlap, graph.RF:
		return and(v.isMemory(n), v.isMemory(m), v.byRanges(in, n, m))
	}
	a, b := n.Event(), m.Event()
	inThreads := and(not(v.isInit(n)), not(v.isInit(m)), v.exists(n), v.exists(m))
	own := logic.False
	if v.links != nil {
		own = v.links(in, n, m)
	}
	switch in {
	case graph.SB, graph.PO:
		return and(inThreads, or(v.sb.Of(a, b), and(v.earlier(n, m), equal(a, b))))
	case graph.SameThread:
		return and(inThreads, v.sameThread.Of(a, b))
	case graph.ASW:
		return and(inThreads, v.asw.Of(a, b), not(and(truthValue(v.noWaitEdges), v.enters.Of(b))))
	case graph.Addr, graph.Data, graph.Ctrl:
		reached := map[graph.Input]formula{graph.Addr: v.isMemory(m), graph.Data: v.isOp(m, event.Write), graph.Ctrl: logic.True}[in]
		return and(inThreads, v.isOp(n, event.Read), or(own, and(v.depends[in].Of(a, b), reached)))
	}
	return and(inThreads, own) // compiling makes no other link
}

// byRanges is same-range, overlap or rf, between two nodes that access memory.
func (v *view) byRanges(in graph.Input, n, m term) formula {
	a, b := n.Event(), m.Event()
	whole, byteOfN, byteOfM := and(v.hasEventsRange(n), v.hasEventsRange(m)), v.isOneByte(n), v.isOneByte(m)
	switch in {
	case graph.Overlap:
		return or(v.initialises(n, m), v.initialises(m, n), and(whole, v.overlap.Of(a, b)),
			and(byteOfN, v.of(graph.AtByte, n.Byte(), m)), and(byteOfM, v.of(graph.AtByte, m.Byte(), n)))
	case graph.SameRange:
		same := or(v.isFilledBy(n, m), v.isFilledBy(m, n), and(whole, v.same.Of(a, b)))
		if byteOfN == logic.False {
			return same
		}
		isByte := func(n term) formula { return or(v.isOneByte(n), and(v.hasEventsRange(n), v.size(n.Event(), 1))) }
		return or(same, and(or(byteOfN, byteOfM), isByte(n), isByte(m), v.of(graph.Overlap, n, m)))
	}
	return and(v.isOp(n, event.Write), v.isOp(m, event.Read), or(
		and(byteOfN, v.of(graph.RBF, n.Byte(), n, m)),
		and(byteOfM, v.of(graph.RBF, m.Byte(), n, m)),
		and(v.initialises(n, m), v.hasEventsRange(m), v.readsInit.Of(b)),
		and(whole, v.isInit(n), v.same.Of(a, b), v.readsInit.Of(b)),
		and(whole, not(v.isInit(n)), v.rf.Of(a, b))))
}

// totalOrder declares a strict total order on the nodes.
func (v *view) totalOrder(name, comment string) *logic.Predicate {
	x, y, z := v.nodes()
	order := v.declare(v.name+"."+name, comment, x, y)
	v.assumeTransitive(order, z)
	v.assume(order.Name+" is irreflexive.", forall(implies(order.Of(x, y), not(v.identical(x, y))), x, y))
	v.assume(order.Name+" is total.", forall(iff(and(v.exists(x), v.exists(y)), or(and(v.exists(x), v.identical(x, y)), order.Of(x, y), order.Of(y, x))), x, y))
	return order
}

// writeOrder declares co or mo.
func (v *view) writeOrder(name, comment string) *logic.Predicate {
	x, y, z := v.nodes()
	order := v.declare(v.name+"."+name, comment, x, y)
	writes := and(v.isOp(x, event.Write), v.isOp(y, event.Write), not(v.identical(x, y)))
	v.assumeTransitive(order, z)
	v.assume(order.Name+" relates different writes, and nothing comes before Init.", forall(implies(order.Of(x, y), and(writes, not(v.isInit(y)))), x, y))
	v.assume(order.Name+" orders the writes that overlap.", forall(implies(and(writes, v.of(graph.Overlap, x, y)), or(order.Of(x, y), order.Of(y, x))), x, y))
	if v.UniSize {
		v.assume(order.Name+" keeps to one location.", forall(implies(order.Of(x, y), v.of(graph.Overlap, x, y)), x, y))
	}
	return order
}
