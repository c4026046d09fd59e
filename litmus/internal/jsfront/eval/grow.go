package eval

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A growable SharedArrayBuffer has all its bytes from the start, and its length in the next block. Each
// operation reads that as ECMA-262 says: a bounds check with no order, and anything else SeqCst.

// The orders in which a length is read.
const (
	unordered = ir.Property
	seqCst    = ir.Atomic
)

func lengthPlace(buffer *object, order ir.Indexing) place {
	window := event.Range{Block: buffer.block + 1, Size: 8}
	return place{access: ir.Access{Window: window, Size: window.Size, Indexing: order, Element: value.BigUint64}, index: number(0)}
}

func (m *machine) lengthWord(length val) val {
	return m.encode(value.BigUint64, m.unary(value.MakeBigInt, length))
}

// makeGrowable is $makeGrowable(buffer, length), for a buffer that was the last to be made.
func (m *machine) makeGrowable(c call) val {
	m.shareIfHosted(c.arg(0).ref())
	if m.as(c.arg(0), sharedClass) == nil {
		m.unsupported("a buffer that can grow, other than a SharedArrayBuffer of the top level,")
	}
	buffer := m.edit(c.arg(0).ref())
	buffer.grows, m.program.Script.Grows = true, true
	if m.role == setupRole { // a thread's buffer has that block already
		m.newBlock(8)
	}
	m.store(lengthPlace(buffer, seqCst), m.lengthWord(c.arg(1)))
	return c.arg(0)
}

// swapLength is $swapLength(buffer, expected, length), a compareExchange.
func (m *machine) swapLength(c call) val {
	p := lengthPlace(m.bufferOf(c.arg(0)), seqCst)
	old := m.access(ir.Instr{Op: ir.CompareExchange}, p, m.lengthWord(c.arg(1)), m.lengthWord(c.arg(2)))
	return m.unary(value.MakeNumber, m.decode(value.BigUint64, old))
}

func (m *machine) byteLength(buffer *object, order ir.Indexing) val {
	if buffer.detached {
		m.unsupported("using a buffer that has been transferred, or that a memory had before it grew,")
	}
	if !buffer.grows {
		return number(buffer.size)
	}
	return m.unary(value.MakeNumber, m.load(lengthPlace(buffer, order)))
}

// An extent is what one reading of its buffer's length makes of a view.
type extent struct {
	bytes val // of the buffer
	// outside says that the view does not fit, as it may seem not to by a stale length. Its length is then 0.
	outside, length val
}

func (m *machine) extentOf(view *object, order ir.Indexing) extent {
	buffer, offset := m.object(view.slots[viewBuffer].ref()), view.slots[viewOffset]
	e := extent{bytes: m.byteLength(buffer, order), outside: boolean(false), length: view.slots[viewLength]}
	if !buffer.grows {
		return e
	}
	room := m.unary(value.Floor, m.apply(value.Divide, m.apply(value.Subtract, e.bytes, offset), number(view.element.Size())))
	if e.length == absent {
		e.outside, e.length = m.apply(value.Less, room, number(0)), m.apply(value.Max, room, number(0))
	} else {
		e.outside = m.apply(value.Less, room, e.length)
		e.length = m.apply(value.Multiply, e.length, m.unary(value.Not, e.outside))
	}
	return e
}

const outsideBuffer = "the view is out of the bounds of its buffer"

// revalidate is the second bounds check of Atomics, which comes after the values have been converted.
func (m *machine) revalidate(view *object, p place) {
	if !m.at(view.slots[viewBuffer].ref()).grows {
		return
	}
	e := m.extentOf(view, unordered)
	m.throwIf(e.outside, "TypeError", outsideBuffer+", by the second of two checks")
	start := m.apply(value.Multiply, p.index, number(p.access.Size))
	m.throwIf(m.apply(value.GreaterOrEqual, start, e.bytes), "RangeError", "the index is out of bounds, by the second of two checks")
}
