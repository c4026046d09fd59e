package eval

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An unshared buffer is part of the state. Its slots are words of one size, the grain: that of its first
// view, or single bytes once sizes have been mixed. A large one has slots only as far as it has been stored to.

// smallBuffer is the size of the pieces in which a buffer gets its slots.
const smallBuffer = 4096

// accessLocal makes an access to an unshared buffer.
func (m *machine) accessLocal(in *ir.Instr, p place, b, c val) val {
	return m.accessOwn(in, b, c, func() val { return m.loadLocal(p) }, func(w val) { m.storeLocal(p, w) })
}

// accessOwn makes an access to bytes that no other thread can reach.
func (m *machine) accessOwn(in *ir.Instr, b, c val, load func() val, store func(val)) val {
	if in.Op == ir.Store {
		store(b)
		return undefined
	}
	old := load()
	switch in.Op {
	case ir.Update:
		store(m.truncate(m.apply(in.Fn, old, b), in.Access.Size))
	case ir.CompareExchange:
		store(m.choose(m.apply(value.Same, old, b), c, old))
	}
	return old
}

func (m *machine) truncate(w val, size int) val {
	return m.apply(value.WordAnd, w, word(^uint64(0)>>(64-8*size)))
}

// step returns the number of bytes from one index to the next.
func (p place) step() int {
	if p.access.Indexing == ir.ByteView {
		return 1
	}
	return p.access.Size
}

// positions yields each index that an access might have, with the byte at which it would then start.
func (p place) positions(yield func(index, position int) bool) {
	window, step := p.access.Window, p.step()
	if p.index.isKnown() {
		yield(p.index.int(), window.Index+p.index.int()*step)
		return
	}
	for i := 0; i*step+p.access.Size <= window.Size; i++ {
		if !yield(i, window.Index+i*step) {
			return
		}
	}
}

// fitGrain makes sure that an aligned access of some size takes either one slot, or a slot for each byte, and
// that the bytes up to an end have slots.
func (m *machine) fitGrain(buffer ref, grain, end int) {
	o := m.object(buffer)
	if o.size%grain != 0 {
		grain = 1
	}
	switch old := int(o.grain); {
	case old == 0:
		o = m.edit(buffer)
		o.grain = uint8(grain)
	case old != 1 && old != grain:
		m.reserve(len(o.slots) * old)
		bytes := make([]val, len(o.slots)*old)
		for k := range bytes {
			bytes[k] = m.byteOf(o.slots[k/old], k%old)
		}
		o = m.edit(buffer)
		o.grain, o.slots = 1, bytes
	}
	end = min(o.size, (end+smallBuffer-1)/smallBuffer*smallBuffer)
	if more := end/int(o.grain) - len(o.slots); more > 0 {
		m.reserve(more)
		o = m.edit(buffer)
		o.slots = append(o.slots, slices.Repeat([]val{word(0)}, more)...)
	}
}

func (o *object) slot(i int) val {
	if i < len(o.slots) {
		return o.slots[i]
	}
	return word(0)
}

func (m *machine) byteOf(w val, k int) val {
	if k > 0 {
		w = m.apply(value.WordShiftRight, w, word(uint64(8*k)))
	}
	return m.truncate(w, 1)
}

// withByte adds byte k to a word that has none there yet.
func (m *machine) withByte(w val, k int, b val) val {
	if k > 0 {
		b = m.apply(value.WordShiftLeft, b, word(uint64(8*k)))
	}
	if w == word(0) && b.may() == words {
		return b
	}
	return m.apply(value.WordOr, w, b)
}

// wordAt returns some bytes of a buffer.
func (m *machine) wordAt(o *object, position, size int) val {
	grain := int(o.grain)
	switch {
	case grain == 0:
		return word(0)
	case grain == size && position%grain == 0:
		return o.slot(position / grain)
	}
	w := word(0)
	for k := range size {
		at := position + k
		part := o.slot(at / grain)
		if grain > 1 {
			part = m.byteOf(part, at%grain)
		}
		w = m.withByte(w, k, part)
	}
	return w
}

func (m *machine) loadLocal(p place) val {
	o := m.object(p.local)
	if p.index.isKnown() {
		for _, position := range p.positions {
			return m.wordAt(o, position, p.access.Size)
		}
	}
	result := m.temporary(resultKinds(ir.Load, p))
	m.moveIf(boolean(true), result, word(0))
	if p.mayMiss {
		m.moveIf(m.unary(value.IsNaN, p.index), result, undefined)
	}
	if o.grain == 0 {
		return result
	}
	for index, k := range p.positions {
		m.spend(1)
		if w := m.wordAt(o, k, p.access.Size); w != word(0) {
			m.moveIf(m.apply(value.StrictEqual, p.index, number(index)), result, w)
		}
	}
	return result
}

func (m *machine) storeLocal(p place, w val) {
	end := p.access.Window.End()
	if p.index.isKnown() {
		end = p.access.Window.Index + p.index.int()*p.step() + p.access.Size
	}
	m.fitGrain(p.local, p.step(), end)
	o := m.edit(p.local)
	grain := int(o.grain)
	parts := []val{w}
	if grain != p.access.Size {
		parts = nil
		for k := range p.access.Size {
			parts = append(parts, m.byteOf(w, k))
		}
	}
	for index, k := range p.positions {
		m.spend(1)
		here := m.apply(value.StrictEqual, p.index, number(index))
		for i, part := range parts {
			slot := &o.slots[k/grain+i]
			*slot = m.choose(here, part, *slot)
		}
	}
}
