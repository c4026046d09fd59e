package eval

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// The slots of a view. Its length counts elements, which for a DataView are bytes.
const (
	viewBuffer = iota
	viewOffset
	viewLength
)

const maxIndex = 1<<53 - 1

// toIndex is the standard's ToIndex.
func (m *machine) toIndex(v val, message string) val {
	n := m.unary(value.ToInteger, v)
	m.throwIf(m.unary(value.IsNaN, m.apply(value.Within, n, number(float64(maxIndex+1)))), "RangeError", message)
	return n
}

func (m *machine) requireNew(c call) {
	if !c.newTarget.isObject() {
		m.throwError("TypeError", "%s needs new", m.callee())
	}
}

// newBuffer is the constructor of ArrayBuffer and SharedArrayBuffer. A buffer that a thread makes is shared
// memory only if an earlier evaluation has found that it must be.
func (m *machine) newBuffer(c call, shared bool) val {
	m.requireNew(c)
	if !c.arg(0).isKnown() || c.arg(1).isObject() {
		return m.helper("$newBuffer", c.function, c.newTarget, c.arg(0), c.arg(1))
	}
	size := m.toIndex(c.arg(0), "a buffer's length may not be negative").Float()
	if size > limit.BufferBytes {
		m.refuse(limit.Exceeded(limit.BufferBytes, "bytes in a buffer"))
	}
	o := &object{traits: traits{class: bufferClass, size: int(size)}, prototype: m.prototypeFor(c)}
	if shared {
		o.add(property{key: key{name: internal("shared")}, value: boolean(true)})
	}
	switch at := m.here().Offset; {
	case !shared:
	case m.role == setupRole:
		o.class, o.block = sharedClass, m.newBlock(o.size)
	case m.role == threadRole && m.mail.escaping[at]:
		o.class, o.block = sharedClass, m.madeBlock(o.size)
	default:
		o.madeAt = at
	}
	return m.allocate(o).val()
}

func (m *machine) newBlock(size int) event.Block {
	if len(m.program.Blocks) == limit.Buffers {
		m.refuse(limit.Exceeded(limit.Buffers, "buffers"))
	}
	m.program.Blocks = append(m.program.Blocks, ir.Block{Size: size})
	return event.Block(len(m.program.Blocks) - 1)
}

func (m *machine) asBuffer(v val) *object {
	if o := m.as(v, sharedClass); o != nil {
		return o
	}
	return m.as(v, bufferClass)
}

// newView is the constructor of the typed arrays and of DataView.
func (m *machine) newView(c call, t traits) val {
	m.requireNew(c)
	buffer := m.asBuffer(c.arg(0))
	if buffer == nil && t.class == dataViewClass {
		m.throwError("TypeError", "a DataView needs a buffer")
	}
	if buffer == nil {
		return m.helper("$newTypedArray", c.function, c.newTarget, c.arg(0))
	}
	if !c.arg(1).isPrimitive() {
		return m.convertAndCall(c, 1)
	}
	const misfit = "the view does not fit in its buffer"
	size := number(t.element.Size())
	offset := m.toIndex(c.arg(1), misfit)
	if size.int() > 1 {
		m.throwIf(m.apply(value.Remainder, offset, size), "RangeError", "the offset of a view must be a multiple of the size of its elements")
	}
	given := c.arg(2)
	if !given.isPrimitive() {
		return m.convertAndCall(c, 2)
	}
	if given.may()&undefineds != 0 && !given.isUndefined() {
		return m.helper("$newViewOfAnyLength", c.function, c.newTarget, c.arg(0), offset, given)
	}
	bytes := m.byteLength(buffer, seqCst)
	room := m.apply(value.Divide, m.apply(value.Subtract, bytes, offset), size)
	length := room
	switch {
	case given.isUndefined() && buffer.grows:
		m.throwIf(m.apply(value.Less, room, number(0)), "RangeError", misfit)
		length = absent
	case given.isUndefined():
		m.throwIf(m.apply(value.Remainder, bytes, size), "RangeError", "the byte length of a view must be a multiple of the size of its elements")
		m.throwIf(m.apply(value.Less, room, number(0)), "RangeError", misfit)
	default:
		length = m.toIndex(given, misfit)
		m.throwIf(m.apply(value.Greater, length, room), "RangeError", misfit)
	}
	if t.class == dataViewClass {
		m.byteLength(buffer, seqCst) // it checks again, which one thread's SeqCst reads cannot make fail
	}
	// A store would change the shape of a buffer that has no slots yet. Only a large one is worth that.
	if buffer.class == bufferClass && buffer.grain == 0 && buffer.size <= smallBuffer {
		m.fitGrain(c.arg(0).ref(), t.element.Size(), buffer.size)
	}
	return m.allocate(&object{traits: t, prototype: m.prototypeFor(c), slots: []val{c.arg(0), offset, length}}).val()
}

func (m *machine) bufferOf(v val) *object {
	buffer := m.asBuffer(v)
	if buffer == nil {
		m.throwError("TypeError", "this is not a buffer")
	}
	return buffer
}

func (m *machine) viewOf(v val) *object {
	o := m.as(v, arrayViewClass)
	if o == nil {
		o = m.as(v, dataViewClass)
	}
	if o == nil {
		m.throwError("TypeError", "this is not a typed array or a DataView")
	}
	return o
}

// isDetached reports whether a view has lost its buffer. It then has no elements, and any other use is refused.
func (m *machine) isDetached(view *object) bool { return m.at(view.slots[viewBuffer].ref()).detached }

// require returns the object that v is, which must have the given class.
func (m *machine) require(v val, c class, what string) *object {
	o := m.as(v, c)
	if o == nil {
		m.throwError("TypeError", "this is not %s", what)
	}
	return o
}

// A place is where an access goes.
type place struct {
	access ir.Access
	// index is that of the instruction, for an access to its window. NaN is out of bounds.
	index val
	// mayMiss says that the index may be out of bounds, where a read is undefined.
	mayMiss bool
	fixed   bool // the window is the view's
	local   ref  // the buffer, if it is not shared
}

func (m *machine) locateElement(view *object, index val) place {
	return m.locate(view, ir.Access{Indexing: ir.Property, Element: view.element}, index, false)
}

// window returns a place, but for its index. It spans the view if that is fixed, and else the whole buffer.
func (m *machine) window(view *object, a ir.Access) place {
	buffer, step := m.object(view.slots[viewBuffer].ref()), view.element.Size()
	if buffer.detached {
		m.byteLength(buffer, unordered) // which refuses
	}
	a.Size, a.Window = a.Element.Size(), event.Range{Block: buffer.block, Size: buffer.size - buffer.size%step}
	p := place{access: a, fixed: view.slots[viewOffset].isKnown() && view.slots[viewLength].isKnown() && !buffer.grows}
	if p.fixed {
		p.access.Window = a.Window.Slice(view.slots[viewOffset].int(), view.slots[viewLength].int()*step)
	}
	if buffer.class != sharedClass {
		p.local = view.slots[viewBuffer].ref()
	}
	return p
}

// shift turns an index of a view into one of a place's window.
func (m *machine) shift(view *object, p place, index val) val {
	if offset := view.slots[viewOffset]; !p.fixed && offset != number(0) {
		return m.apply(value.Add, index, m.apply(value.Divide, offset, number(view.element.Size())))
	}
	return index
}

// locate checks an index, unless the access itself can. If it must comeFirst, a later check could
// otherwise throw before it.
func (m *machine) locate(view *object, a ir.Access, index val, comeFirst bool) place {
	p := m.window(view, a)
	p.index, p.mayMiss = index, a.Indexing == ir.Property
	if p.fixed && index.isKnown() {
		r, err := m.program.Locate(&p.access, index.Value)
		m.check(err)
		p.mayMiss = r.Size == 0
	}
	direct := p.fixed && p.local == 0
	if direct && (index.isKnown() || a.Indexing == ir.Property || !comeFirst && !m.catches()) {
		return p
	}
	e := m.extentOf(view, unordered)
	if a.Indexing != ir.Property {
		m.throwIf(e.outside, "TypeError", outsideBuffer)
	}
	if checked := m.inBounds(p.access, index, e.length); !direct {
		p.index = m.shift(view, p, checked)
	}
	return p
}

// inBounds returns an index as a number. One that is out of bounds throws, or for x[i] becomes NaN.
func (m *machine) inBounds(a ir.Access, index, length val) val {
	if a.Indexing == ir.Property {
		return m.apply(value.Within, index, length)
	}
	if a.Indexing == ir.ByteView {
		length = m.apply(value.Subtract, length, number(a.Size-1))
	}
	index = m.unary(value.ToInteger, index)
	m.throwIf(m.unary(value.IsNaN, m.apply(value.Within, index, length)), "RangeError", "the index is out of bounds")
	return index
}

func (m *machine) encode(e value.Element, v val) val {
	return m.apply(value.Encode, v, word(uint64(e)))
}

func (m *machine) decode(e value.Element, w val) val {
	return m.apply(value.Decode, w, word(uint64(e)))
}

// mayThrow reports whether storing some of the values as an element could throw.
func mayThrow(e value.Element, values []val) bool {
	return slices.ContainsFunc(values, func(v val) bool {
		if e.IsBigInt() {
			return v.may()&^(bigInts|booleans) != 0
		}
		return v.may()&bigInts != 0
	})
}

func (m *machine) load(p place) val {
	return m.decode(p.access.Element, m.access(ir.Instr{Op: ir.Load}, p, undefined, undefined))
}

func (m *machine) store(p place, bytes val) { m.access(ir.Instr{Op: ir.Store}, p, bytes, undefined) }

// access makes one, with the given operands, and returns its result.
func (m *machine) access(in ir.Instr, p place, b, c val) val {
	in.Access = p.access
	switch {
	case p.index.isKnown() && m.misses(p): // or, after a check that it must fail, no execution comes here
		return undefined
	case p.local != 0:
		return m.accessLocal(&in, p, b, c)
	case m.role == setupRole, m.isPrologue() && in.Op < ir.Wait:
		m.reserve(2)
		in.Offset = int(m.where().Offset)
		result, err := m.memory.Access(&in, p.index.Value, b.Value, c.Value)
		m.check(err)
		return known(result)
	case m.role == conditionRole:
		m.fail("a condition may not access memory: read it into a variable in after(() => { ... })")
	}
	result := undefined
	if in.Op != ir.Store {
		result = m.temporary(resultKinds(in.Op, p))
	}
	in.Dst, in.A, in.B, in.C = ir.Reg(result.id), m.register(p.index), m.register(b), m.register(c)
	m.emit(in)
	return result
}

func (m *machine) misses(p place) bool {
	r, _ := m.program.Locate(&p.access, p.index.Value) // locate has checked it
	return r.Size == 0
}

func resultKinds(op ir.Opcode, p place) kinds {
	switch {
	case op == ir.Wait || op == ir.WaitAsync:
		return texts
	case op == ir.Notify:
		return numbers
	case p.mayMiss:
		return words | undefineds
	}
	return words
}

// dataView returns the get or set method of DataView for an element type.
func dataView(e value.Element, sets bool) native {
	return func(m *machine, c call) val {
		view, order := m.require(c.this, dataViewClass, "a DataView"), 1
		if sets {
			order = 2
		}
		for i, arg := range c.args[:min(order, len(c.args))] {
			if !arg.isPrimitive() {
				if i > 0 {
					m.toIndex(c.arg(0), "the index is out of bounds")
				}
				return m.convertAndCall(c, i)
			}
		}
		little, decided := c.arg(order).truth()
		if !decided {
			return m.helper("$callInEitherOrder", c.function, c.this, m.newArray(slices.Clone(c.args)), number(order))
		}
		a := ir.Access{Indexing: ir.ByteView, Element: e}
		if !little {
			a.Element |= value.BigEndian
		}
		if !sets {
			return m.load(m.locate(view, a, c.arg(0), false))
		}
		// The standard converts the index, then the value, and only then looks at the bounds.
		if mayThrow(e, []val{c.arg(1)}) {
			m.toIndex(c.arg(0), "the index is out of bounds")
		}
		bytes := m.encode(a.Element, c.arg(1))
		m.store(m.locate(view, a, c.arg(0), false), bytes)
		return undefined
	}
}

// viewNatives returns the constructors and accessors of buffers and views.
func viewNatives() []entry {
	length := func(m *machine, view val, order ir.Indexing) val {
		return m.extentOf(m.require(view, arrayViewClass, "a typed array"), order).length
	}
	entries := []entry{
		{path: "ArrayBuffer", objects: all, run: func(m *machine, c call) val { return m.newBuffer(c, false) }},
		{path: "SharedArrayBuffer", objects: all, run: func(m *machine, c call) val { return m.newBuffer(c, true) }},
		{path: "$byteLength", objects: all, run: func(m *machine, c call) val { return m.byteLength(m.bufferOf(c.arg(0)), seqCst) }},
		{path: "DataView", objects: all, run: func(m *machine, c call) val { return m.newView(c, traits{class: dataViewClass, element: value.Uint8}) }},
		{path: "$TypedArray.prototype.length", getter: true, run: func(m *machine, c call) val {
			if m.isDetached(m.require(c.this, arrayViewClass, "a typed array")) {
				return number(0)
			}
			return length(m, c.this, seqCst)
		}},
		{path: "$viewLength", objects: all, run: func(m *machine, c call) val { return length(m, c.arg(0), seqCst) }},
		{path: "$unorderedLength", objects: all, run: func(m *machine, c call) val { return length(m, c.arg(0), unordered) }},
		// These read no length from memory.
		{path: "$bufferOf", objects: all, run: func(m *machine, c call) val { return m.viewOf(c.arg(0)).slots[viewBuffer] }},
		{path: "$offsetOf", objects: all, run: func(m *machine, c call) val { return m.viewOf(c.arg(0)).slots[viewOffset] }},
		{path: "$tracksLength", objects: all, run: func(m *machine, c call) val { return boolean(m.viewOf(c.arg(0)).slots[viewLength] == absent) }},
		{path: "$capacity", objects: all, run: func(m *machine, c call) val {
			p := m.window(m.viewOf(c.arg(0)), ir.Access{Element: m.viewOf(c.arg(0)).element})
			return number(p.access.Window.Size / p.access.Size)
		}},
		{path: "$maxByteLength", objects: all, run: func(m *machine, c call) val { return number(m.bufferOf(c.arg(0)).size) }},
		{path: "$grows", objects: all, run: func(m *machine, c call) val { return boolean(m.bufferOf(c.arg(0)).grows) }},
		{path: "$makeGrowable", objects: all, run: (*machine).makeGrowable},
		{path: "$swapLength", objects: all, run: (*machine).swapLength},
		{path: "$copyElement", objects: all, run: (*machine).copyElement},
		// $allBytes(buffer) is a Uint8Array over all that the buffer could hold, for $copyElement.
		{path: "$allBytes", objects: all, run: func(m *machine, c call) val {
			slots := []val{c.arg(0), number(0), number(m.bufferOf(c.arg(0)).size)}
			return m.allocate(&object{traits: traits{class: arrayViewClass, element: value.Uint8}, slots: slots}).val()
		}},
	}
	entries = slices.Grow(entries, 80)
	for _, kind := range [...]struct {
		path, name string
		class      class
	}{{"$TypedArray.prototype.", "a typed array", arrayViewClass}, {"DataView.prototype.", "a DataView", dataViewClass}} {
		this := func(m *machine, c call) *object { return m.require(c.this, kind.class, kind.name) }
		entries = append(entries,
			entry{path: kind.path + "buffer", getter: true, run: func(m *machine, c call) val { return this(m, c).slots[viewBuffer] }},
			entry{path: kind.path + "byteOffset", getter: true, run: func(m *machine, c call) val {
				m.extentOf(this(m, c), seqCst) // by which the view fits, as it did when it was made
				return this(m, c).slots[viewOffset]
			}},
			entry{path: kind.path + "byteLength", getter: true, run: func(m *machine, c call) val {
				o := this(m, c)
				if o.class == arrayViewClass && m.isDetached(o) {
					return number(0)
				}
				return m.apply(value.Multiply, m.extentOf(o, seqCst).length, number(o.element.Size()))
			}})
	}
	for e := value.Int8; e <= value.Float64; e++ {
		name := e.String() + "Array"
		entries = append(entries,
			entry{path: name, objects: all, length: 3, parent: "$TypedArray", run: func(m *machine, c call) val { return m.newView(c, traits{class: arrayViewClass, element: e}) }},
			entry{path: name + ".BYTES_PER_ELEMENT", constant: number(e.Size())},
			entry{path: name + ".prototype.BYTES_PER_ELEMENT", constant: number(e.Size())})
		if e != value.Uint8Clamped {
			entries = append(entries,
				entry{path: "DataView.prototype.get" + e.String(), objects: all, run: dataView(e, false)},
				entry{path: "DataView.prototype.set" + e.String(), objects: all, run: dataView(e, true)})
		}
	}
	return entries
}
