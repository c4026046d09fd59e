package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

func atomicsNatives() []entry {
	update := func(fn value.Operator) native {
		return func(m *machine, c call) val { return m.atomic(c, ir.Instr{Op: ir.Update, Fn: fn}, 1) }
	}
	return []entry{
		{path: "Atomics.load", objects: all, run: func(m *machine, c call) val { return m.atomic(c, ir.Instr{Op: ir.Load}, 0) }},
		{path: "Atomics.store", objects: all, run: func(m *machine, c call) val { return m.atomic(c, ir.Instr{Op: ir.Store}, 1) }},
		{path: "Atomics.add", objects: all, run: update(value.WordAdd)},
		{path: "Atomics.sub", objects: all, run: update(value.WordSubtract)},
		{path: "Atomics.and", objects: all, run: update(value.WordAnd)},
		{path: "Atomics.or", objects: all, run: update(value.WordOr)},
		{path: "Atomics.xor", objects: all, run: update(value.WordXor)},
		{path: "Atomics.exchange", objects: all, run: update(value.WordSecond)},
		{path: "Atomics.compareExchange", objects: all, run: func(m *machine, c call) val { return m.atomic(c, ir.Instr{Op: ir.CompareExchange}, 2) }},
		{path: "Atomics.fence", objects: all, run: (*machine).fence},
		{path: "Atomics.wait", objects: all, run: func(m *machine, c call) val { return m.wait(c, ir.Instr{Op: ir.Wait}) }},
		{path: "Atomics.notify", objects: all, run: (*machine).notify},
		{path: "Atomics.pause", objects: all, run: func(*machine, call) val { return undefined }},
		// $join(view, index, value, timeout, slot) is the first half of Atomics.waitAsync.
		{path: "$join", objects: all, run: func(m *machine, c call) val { return m.wait(c, ir.Instr{Op: ir.WaitAsync, Target: c.arg(4).int()}) }},
	}
}

// locateAtomic checks the array and the index of a call that goes on to convert some values. If one of its
// arguments is an object whose turn has come, it starts to convert that instead, and reports false.
func (m *machine) locateAtomic(c call, values int, waits bool) (p place, ok bool) {
	view := m.as(c.arg(0), arrayViewClass)
	switch {
	case view == nil:
		m.throwError("TypeError", "Atomics need a typed array")
	case waits && view.element != value.Int32 && view.element != value.BigInt64:
		m.throwError("TypeError", "%s needs an Int32Array or a BigInt64Array", m.callee())
	case !view.element.IsInteger():
		m.throwError("TypeError", "Atomics need an integer typed array, not a %vArray", view.element)
	}
	later := []val{c.arg(2), c.arg(3)}[:values]
	unconverted := slices.IndexFunc(later, func(v val) bool { return !v.isPrimitive() })
	if !c.arg(1).isPrimitive() {
		m.helper("$convertIndexAndCall", c.function, m.newArray(slices.Clone(c.args)))
		return p, false
	}
	comeFirst := unconverted >= 0 || mayThrow(view.element, later) || waits && mayThrow(value.Int32, later)
	p = m.locate(view, ir.Access{Indexing: ir.Atomic, Element: view.element}, c.arg(1), comeFirst)
	if unconverted < 0 {
		return p, true
	}
	if unconverted > 0 {
		m.encode(view.element, later[0]) // which may throw first
	}
	m.convertAndCall(c, 2+unconverted)
	return p, false
}

// atomic makes the access of a call that has some values after its index, and then perhaps an order.
func (m *machine) atomic(c call, in ir.Instr, values int) val {
	p, ok := m.locateAtomic(c, values, false)
	if !ok {
		return pending
	}
	e, first := p.access.Element, c.arg(2)
	p.access.AcqRel = m.isAcqRel(c.arg(2 + values))
	switch {
	case in.Op == ir.Store && e.IsBigInt():
		first = m.unary(value.ToBigInt, first)
	case in.Op == ir.Store:
		first = m.unary(value.ToInteger, first)
	}
	var operands [2]val
	for i, v := range []val{first, c.arg(3)}[:values] {
		operands[i] = m.encode(e, v)
	}
	m.revalidate(m.at(c.arg(0).ref()), p)
	old := m.access(in, p, operands[0], operands[1])
	if in.Op == ir.Store {
		return first
	}
	return m.decode(e, old)
}

// isAcqRel reads the proposed last argument of Atomics. Anything but a string is ignored, as it is today.
func (m *machine) isAcqRel(order val) bool {
	switch {
	case order.may()&texts == 0, order.equals(str("seqcst")):
		return false
	case !order.isKnown():
		m.unsupported("an order that depends on memory")
	case !order.equals(str("acqrel")):
		m.refuse(fmt.Errorf(`%q is not an order: write "seqcst" or "acqrel"`, order.String()))
	}
	return true
}

func (m *machine) fence(c call) val {
	return m.emitFence(ir.Access{Indexing: ir.Atomic, AcqRel: m.isAcqRel(c.arg(0))})
}

func (m *machine) emitFence(a ir.Access) val {
	if m.role != conditionRole && !m.isAhead() { // starting the threads orders the top level
		m.emit(ir.Instr{Op: ir.Fence, Access: a})
	}
	return undefined
}

// isAlone reports whether no other thread can wait or notify at a place.
func (m *machine) isAlone(p place) bool { return p.local != 0 || m.role != threadRole }

// amount converts a count or a timeout, so far as that can throw.
func (m *machine) amount(v val) val {
	if v.may()&bigInts != 0 {
		m.unary(value.Plus, v)
	}
	return v
}

func (m *machine) notify(c call) val {
	p, ok := m.locateAtomic(c, 1, true)
	if !ok {
		return pending
	}
	count := m.amount(c.arg(2))
	// The queues start empty, so such a notify would miss a waiter.
	if p.local == 0 && slices.ContainsFunc(m.earlyWaits, m.reachOf(p).Overlaps) {
		m.unsupported("notifying where the top level has called Atomics.waitAsync")
	}
	if m.isAlone(p) {
		return m.helper("$notifyAlone", c.arg(0), c.arg(1), count)
	}
	return m.access(ir.Instr{Op: ir.Notify}, p, count, undefined)
}

func (m *machine) wait(c call, in ir.Instr) val {
	if view := m.as(c.arg(0), arrayViewClass); view != nil && !m.isShared(view.slots[viewBuffer]) {
		m.throwError("TypeError", "%s needs a SharedArrayBuffer", m.callee())
	}
	p, ok := m.locateAtomic(c, 2, true)
	if !ok {
		return pending
	}
	expected, timeout := m.encode(p.access.Element, c.arg(2)), m.amount(c.arg(3))
	if in.Op == ir.Wait && m.mayNotBlock {
		m.throwError("TypeError", "Atomics.wait cannot be called in a thread that may not block")
	}
	if in.Op == ir.WaitAsync || isForEver(timeout) {
		m.shareIfHosted(p.local)
	}
	if m.isAlone(p) {
		matches := m.apply(value.Same, m.access(ir.Instr{Op: ir.Load}, p, undefined, undefined), expected)
		if m.role == setupRole && in.Op == ir.WaitAsync && p.local == 0 && matches.Truthy() && m.apply(value.Greater, timeout, number(0)).Truthy() {
			m.earlyWaits = append(m.earlyWaits, m.reachOf(p))
		}
		return m.helper("$waitAlone", matches, timeout, boolean(in.Op == ir.WaitAsync))
	}
	result := m.access(in, p, expected, timeout)
	m.certain = false
	least := number(0)
	if in.Op == ir.Wait && !isForEver(timeout) {
		least = m.apply(value.Multiply, m.apply(value.StrictEqual, result, str("timed-out")), m.duration(timeout))
	}
	return m.helper("$waited", result, least)
}

// reachOf returns the bytes that an access to shared memory may touch.
func (m *machine) reachOf(p place) event.Range {
	if !p.index.isKnown() {
		return p.access.Window
	}
	r, _ := m.program.Locate(&p.access, p.index.Value) // locate has checked it
	return r
}

func isForEver(timeout val) bool {
	f, _ := timeout.ToNumber() // amount has checked it
	return timeout.isKnown() && (f != f || math.IsInf(f, 1))
}

// isShared reports whether a buffer is a SharedArrayBuffer, though perhaps one that a thread made.
func (m *machine) isShared(buffer val) bool {
	p, _ := m.lookUp(buffer.ref(), key{name: internal("shared")})
	return p.value.Truthy()
}
