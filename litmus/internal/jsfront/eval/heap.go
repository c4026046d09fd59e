package eval

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A ref is an index into a heap. 0 is no object.
type ref int32

// A class says what an object is, and so what its slots hold.
type class uint8

const (
	plainClass     class = iota
	arrayClass           // the elements
	closureClass         // the captured cells
	builtinClass         // a function of the prelude, or a native one
	cellClass            // the value of a captured variable
	outcomeClass         // likewise, for a variable of the outcome
	symbolClass          // the description
	privateClass         // likewise, for a #name
	coroutineClass       // none; it has a frame
	sharedClass          // none; its bytes are a block of the program's memory
	bufferClass          // unshared bytes, as words of grain bytes each
	arrayViewClass       // the buffer, the byte offset and the length, which is absent if it tracks the buffer's
	dataViewClass        // likewise
	proxyClass           // none; the prelude has its target and its handler
	argumentsClass       // none; a property that follows a parameter holds the parameter's cell
	opaqueClass          // its name; it stands for something unsupported, and any use of it is refused
)

// An integrity is how far an object is closed to change.
type integrity uint8

const (
	extensible integrity = iota
	closed
	sealed
	frozen
)

// traits are the part of an object that two states must agree on to have the same shape.
type traits struct {
	class     class
	integrity integrity
	element   value.Element // of a view
	grain     uint8
	described bool        // of a function, whose name and length are then among its properties
	grows     bool        // of a shared buffer, whose size is then the most that it can have
	detached  bool        // of a buffer that has been transferred, or whose WebAssembly.Memory has grown
	madeAt    int32       // the offset at which a thread made a SharedArrayBuffer that is still part of its state
	status    status      // of a coroutine
	block     event.Block // of a shared buffer
	size      int         // a buffer's bytes, or the index of an outcome variable
	code      *bytecode.Function
	builtin   *builtin
}

// An object may belong to many states. Only the one whose epoch it has may change it.
type object struct {
	traits
	epoch      epoch
	prototype  ref
	properties []property
	index      map[key]int // into properties; only the realm's objects have one
	slots      []val
	frame      *frame // never changed
	site       *site  // where it was first thrown
}

// An epoch is the life of a state between two copies of it.
type epoch int32

const chunkSize = 32

type chunk struct {
	epoch   epoch
	objects [chunkSize]*object
}

// A heap shares its chunks and objects with its copies until it changes them.
type heap struct {
	chunks []*chunk
	size   ref
	epoch  epoch
	// dirty lists the objects of the top level that this thread has changed.
	dirty []ref
}

func (h *heap) at(r ref) *object { return h.chunks[r/chunkSize].objects[r%chunkSize] }

func (h *heap) put(r ref, o *object) {
	i := int(r / chunkSize)
	if i == len(h.chunks) {
		h.chunks = append(h.chunks, &chunk{epoch: h.epoch})
	}
	if h.chunks[i].epoch != h.epoch {
		h.chunks[i] = &chunk{h.epoch, h.chunks[i].objects}
	}
	o.epoch = h.epoch
	h.chunks[i].objects[r%chunkSize] = o
}

func (h *heap) add(o *object) ref {
	h.put(h.size, o)
	h.size++
	return h.size - 1
}

var errHeap = limit.Exceeded(limit.Heap, "values in the objects of one thread")

// reserve counts values that are about to be allocated.
func (m *machine) reserve(values int) {
	m.allocated += min(values, limit.Heap+1)
	if m.allocated > limit.Heap {
		m.overflow(errHeap)
	}
}

func (m *machine) allocate(o *object) ref {
	const overhead = 4
	m.reserve(overhead + len(o.slots))
	return m.add(o)
}

// object returns an object to read.
func (m *machine) object(r ref) *object {
	if m.role == conditionRole && m.changed[r] {
		m.fail("the condition reads an object or a variable that a thread changes, but each thread has its own copy: assign the result to a top-level let")
	}
	if m.role == afterRole {
		m.noteRead(r, wholeObject)
	}
	return m.at(r)
}

// as returns the object that v is, if it has the given class.
func (m *machine) as(v val, c class) *object {
	if !v.isObject() || m.at(v.ref()).class != c {
		return nil
	}
	return m.object(v.ref())
}

// edit returns an object to change.
func (m *machine) edit(r ref) *object {
	o := m.at(r)
	if o.epoch != m.epoch && r < m.base && o.epoch <= m.baseEpoch {
		m.dirty = append(m.dirty, r)
		m.noteChange(r)
	}
	return m.own(m.state, r)
}

// own gives a state its own copy of an object.
func (m *machine) own(s *state, r ref) *object {
	o := s.at(r)
	if o.epoch == s.epoch {
		return o
	}
	m.spend(len(o.slots) + len(o.properties))
	fresh := *o
	fresh.properties, fresh.slots = slices.Clone(o.properties), slices.Clone(o.slots)
	s.put(r, &fresh)
	return &fresh
}

func (m *machine) newObject(prototype ref) ref { return m.allocate(&object{prototype: prototype}) }

// newArray returns an array that takes over the given slice.
func (m *machine) newArray(elements []val) val {
	return m.allocate(&object{traits: traits{class: arrayClass}, prototype: m.realm.array, slots: elements}).val()
}

func (m *machine) newCell(v val) val {
	return m.allocate(&object{traits: traits{class: cellClass}, slots: []val{v}}).val()
}
