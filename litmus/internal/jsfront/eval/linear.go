package eval

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// The memory of WebAssembly is a buffer, and each access to it becomes one that JavaScript could make. The two
// models differ in which accesses are tear-free, so an access whose address is not known becomes two, with a
// test of its alignment between them.

const (
	trap      = "RuntimeError"
	pageBits  = 16
	mostPages = limit.BufferBytes >> pageBits
)

// A sharedMemory is one that several threads can reach.
type sharedMemory struct {
	number int
	block  event.Block
	// pages is its size when the threads start. If it grows after that, the next block holds the pages added.
	pages, most int
	grows       bool
	modules     []*Module
}

// A linear memory is the buffer of a WebAssembly.Memory, or of a data segment.
type linear struct {
	buffer ref
	shared *sharedMemory // or nil
}

func (m *machine) linear(buffer val) linear {
	l, o := linear{buffer: buffer.ref()}, m.at(buffer.ref())
	if o.class == sharedClass {
		l.shared = m.wasm.memories[slices.IndexFunc(m.wasm.memories, func(s *sharedMemory) bool { return s.block == o.block })]
	}
	return l
}

var byteAccess = ir.Access{Indexing: ir.Property, Element: value.Uint8, Size: 1}

func linearNatives() []entry {
	entries := []entry{
		{path: "$shareMemory", run: (*machine).shareMemory},
		{path: "$pagesOf", run: func(m *machine, c call) val { return m.fromWord(m.pages(m.linear(c.arg(0)), seqCst)) }},
		{path: "$growShared", run: (*machine).growShared},
		{path: "$resize", run: (*machine).resizeBuffer},
		{path: "$wholeMemory", run: func(m *machine, c call) val {
			l := m.linear(c.arg(0))
			if l.shared == nil {
				return c.arg(0)
			}
			return m.resizeBuffer(call{args: []val{c.arg(0), number(m.reachOfMemory(l) >> pageBits)}})
		}},
		// $noData() is a segment that has been dropped. It is one object, so that dropping it again changes nothing.
		{path: "$noData", run: func(m *machine, _ call) val { return m.realm.noData.val() }},
		{path: "$checkBounds", run: func(m *machine, c call) val {
			m.checkBounds(m.linear(c.arg(0)), m.toWord(c.arg(1)))
			return undefined
		}},
		{path: "$moveBytes", run: (*machine).moveBytes},
		{path: "$noteStack", run: (*machine).noteStack},
		// $peek(block, index, size) reads shared memory once the threads of a script have ended.
		{path: "$peek", run: func(m *machine, c call) val {
			a := ir.Access{Indexing: ir.Property, Size: c.arg(2).int()}
			a.Element = [...]value.Element{1: value.Uint8, 2: value.Uint16, 4: value.Int32, 8: value.BigInt64}[a.Size]
			a.Window = event.Range{Block: event.Block(c.arg(0).int()), Index: c.arg(1).int(), Size: a.Size}
			return m.load(place{access: a, index: number(0)})
		}},
	}
	for i := range entries {
		entries[i].objects = all
	}
	return entries
}

// toWord takes a whole number that is not negative, and fromWord gives one below 2^32.
func (m *machine) toWord(n val) val { return m.encode(value.BigUint64, m.unary(value.MakeBigInt, n)) }

func (m *machine) fromWord(w val) val { return m.decode(value.Uint32, w) }

// shareMemory is $shareMemory(buffer, most), for the buffer of a new shared memory.
func (m *machine) shareMemory(c call) val {
	buffer := m.as(c.arg(0), sharedClass)
	if buffer == nil { // no other thread can reach it
		return undefined
	}
	if m.role != setupRole {
		m.mail.buffers[(int(buffer.block)-m.mail.firstBlock)/2].mostPages = c.arg(1).int()
		m.madeMemory(buffer.block, buffer.size, c.arg(1).int())
		return undefined
	}
	s := &sharedMemory{number: len(m.wasm.memories), block: buffer.block, pages: buffer.size >> pageBits, most: min(c.arg(1).int(), mostPages)}
	if s.grows = slices.Contains(m.wasm.growing, s.number); s.grows {
		m.newBlock(4)
		m.program.Script.Grows = true
	}
	m.wasm.memories = append(m.wasm.memories, s)
	return undefined
}

// madeMemory notes a memory that a thread makes. Its number is the same in every evaluation.
func (e *evaluator) madeMemory(block event.Block, size, mostPagesGiven int) {
	s := &sharedMemory{number: -1 - int(block), block: block, pages: size >> pageBits, most: min(mostPagesGiven, mostPages)}
	s.grows = slices.Contains(e.wasm.growing, s.number)
	e.program.Script.Grows = e.program.Script.Grows || s.grows
	if i := slices.IndexFunc(e.wasm.memories, func(old *sharedMemory) bool { return old.block == block }); i >= 0 {
		e.wasm.memories[i].pages = s.pages
	} else {
		e.wasm.memories = append(e.wasm.memories, s)
	}
}

// firstSize returns the bytes that a memory is sure to have.
func (m *machine) firstSize(l linear) int {
	if l.shared != nil {
		return l.shared.pages << pageBits
	}
	return m.at(l.buffer).size
}

func (m *machine) mayHaveGrown(l linear) bool {
	return l.shared != nil && l.shared.grows && !m.isAhead()
}

// reachOfMemory returns the most bytes that a memory may have.
func (m *machine) reachOfMemory(l linear) int {
	if m.mayHaveGrown(l) {
		return l.shared.most << pageBits
	}
	return m.firstSize(l)
}

func (s *sharedMemory) added(order ir.Indexing) place {
	window := event.Range{Block: s.block + 1, Size: 4}
	return place{access: ir.Access{Window: window, Size: window.Size, Indexing: order, Element: value.Uint32}, index: number(0)}
}

// pages returns the size of a memory, as a word.
func (m *machine) pages(l linear, order ir.Indexing) val {
	first := word(uint64(m.firstSize(l) >> pageBits))
	if m.wasm.Open && m.role != setupRole && l.shared != nil && l.shared.most > l.shared.pages {
		m.unsupported("reading the size of a memory that the context could grow")
	}
	if !m.mayHaveGrown(l) {
		return first
	}
	return m.apply(value.WordAdd, first, m.access(ir.Instr{Op: ir.Load}, l.shared.added(order), undefined, undefined))
}

// growShared is $growShared(buffer, expected, pages), a compareExchange on the size. It gives undefined if no
// other thread can reach the buffer.
func (m *machine) growShared(c call) val {
	s := m.linear(c.arg(0)).shared
	switch {
	case s == nil:
		return undefined
	case m.isAhead():
		s.pages = c.arg(2).int()
		return c.arg(1)
	case !s.grows:
		*m.wasm.guesses = guesses{growing: append(m.wasm.growing, s.number)} // the blocks get other numbers
		m.wasm.guessedWrong = true
		m.fail("the memory grows")
	}
	added := func(pages val) val { return m.encode(value.Uint32, m.apply(value.Subtract, pages, number(s.pages))) }
	old := m.access(ir.Instr{Op: ir.CompareExchange}, s.added(seqCst), added(c.arg(1)), added(c.arg(2)))
	return m.apply(value.Add, m.fromWord(old), number(s.pages))
}

// resizeBuffer is $resize(buffer, pages): another buffer over the same bytes. An unshared one takes them from the first.
func (m *machine) resizeBuffer(c call) val {
	if !c.arg(1).isKnown() {
		m.unsupported("a buffer whose size depends on memory in this way")
	}
	old := m.object(c.arg(0).ref())
	fresh := &object{traits: old.traits, prototype: old.prototype, slots: slices.Clone(old.slots)}
	fresh.size = c.arg(1).int() << pageBits
	fresh.properties = slices.DeleteFunc(slices.Clone(old.properties), func(p property) bool { return !m.isHidden(p.key) })
	if old.class == bufferClass {
		old = m.edit(c.arg(0).ref())
		m.allocated -= len(old.slots)
		old.detached, old.slots = true, nil
	}
	return m.allocate(fresh).val()
}

// checkBounds traps unless a memory has the bytes up to an end. Every access reads the size with no order.
// But a read can only matter past the size that the threads start with, so it is made only there.
func (m *machine) checkBounds(l linear, end val) {
	outside := m.apply(value.WordLess, word(uint64(m.firstSize(l))), end)
	if holds, decided := outside.truth(); m.mayHaveGrown(l) && (holds || !decided) {
		still := m.temporary(words)
		m.move(still, outside)
		m.only(outside, true, func() {
			m.move(still, m.apply(value.WordLess, m.apply(value.WordShiftLeft, m.pages(l, unordered), word(pageBits)), end))
		})
		outside = still
	}
	m.throwIf(outside, trap, "out of bounds memory access")
}

// accessLinear makes an access at a byte address, which is a word.
func (m *machine) accessLinear(in ir.Instr, buffer, address, b, c val) val {
	if in.Op == ir.Fence {
		return m.emitFence(in.Access)
	}
	l, size := m.linear(buffer), uint64(in.Access.Size)
	misaligned := m.apply(value.WordAnd, address, word(size-1))
	m.checkBounds(l, m.apply(value.WordAdd, address, word(size)))
	if in.Access.Indexing == ir.Atomic {
		m.throwIf(misaligned, trap, "unaligned atomic")
	}
	if m.isOnStack(in.Access.Size, l, address) {
		return m.accessStack(in, l, address, b, c)
	}
	at := func(indexing ir.Indexing) val {
		in.Access.Indexing = indexing
		return m.accessAt(in, l, address, b, c)
	}
	tears, decided := misaligned.truth()
	switch {
	case in.Access.Indexing == ir.Atomic && l.shared != nil, in.Access.Indexing == ir.Property && (size == 1 || decided && !tears):
		return at(in.Access.Indexing)
	case in.Access.Indexing == ir.ByteView, decided, l.shared == nil:
		return at(ir.ByteView)
	}
	result := m.temporary(words)
	m.move(result, word(0))
	for _, way := range []ir.Indexing{ir.Property, ir.ByteView} {
		cond := misaligned
		if way == ir.Property {
			cond = m.unary(value.Not, misaligned)
		}
		m.only(cond, true, func() {
			if read := at(way); in.Op == ir.Load {
				m.move(result, read)
			}
		})
	}
	return result
}

// accessAt makes an access that is within bounds, and aligned unless it has ByteView indexing.
func (m *machine) accessAt(in ir.Instr, l linear, address, b, c val) val {
	p := place{access: in.Access, local: l.buffer}
	p.access.Window.Size = m.reachOfMemory(l)
	if l.shared != nil {
		p.local, p.access.Window.Block = 0, l.shared.block
	}
	if address.isKnown() && address.Bits >= uint64(p.access.Window.Size) { // no execution passes the check of bounds
		return word(0)
	}
	if r := p.access.Window.Slice(int(address.Bits), p.access.Size); address.isKnown() && l.shared != nil && m.isFixed(in, r) {
		return known(m.memory.Read(r))
	}
	if p.step() > 1 {
		address = m.apply(value.WordShiftRight, address, word(uint64(bits.TrailingZeros(uint(p.step())))))
	}
	p.index = m.fromWord(address)
	return m.access(in, p, b, c)
}

// moveBytes is $moveBytes(target, to, source, from, count), for bytes that are in bounds, and a known count.
// The source is a buffer, or a word to fill with. The standard moves a byte at a time, from the end if the
// two could overlap.
func (m *machine) moveBytes(c call) val {
	target, to, from, count := m.linear(c.arg(0)), m.toWord(c.arg(1)), m.toWord(c.arg(3)), c.arg(4).int()
	access := func(op ir.Opcode, l linear, start val, i int, b val) val {
		in, address := ir.Instr{Op: op, Access: byteAccess}, m.apply(value.WordAdd, start, word(uint64(i)))
		if m.isOnStack(1, l, address) {
			return m.accessStack(in, l, address, b, undefined)
		}
		return m.accessAt(in, l, address, b, undefined)
	}
	for n := range count {
		m.spend(1)
		i, b := n, c.arg(2)
		if c.arg(5).Truthy() {
			i = count - 1 - n
		}
		if b.isObject() {
			b = access(ir.Load, m.linear(b), from, i, undefined)
		}
		// Nothing can tell whether the top level has stored a byte that was there already, as with static zeroes.
		if !m.isAhead() || access(ir.Load, target, to, i, undefined) != b {
			access(ir.Store, target, to, i, b)
		}
	}
	return undefined
}

// concludeMemories tells the program of its shared memories, once all its code has been made.
func (e *evaluator) concludeMemories() {
	if len(e.wasm.memories) == 0 {
		return
	}
	p, memories := e.program, e.wasm.memories
	for _, s := range memories {
		block := &p.Blocks[s.block]
		block.Name, block.Size = cmp.Or(block.Name, "memory"), s.pages<<pageBits
		if block.Name == "memory" && s.number > 0 {
			block.Name = fmt.Sprint("memory#", s.number+1)
		}
		if s.grows {
			block.Size, p.Blocks[s.block+1].Name = s.most<<pageBits, block.Name+".addedPages"
		}
		if len(s.modules) > 0 {
			p.Setup = withoutOverwritten(p.Setup, s.block)
		}
	}
	p.Variable = func(r event.Range) (name string) {
		for _, s := range memories {
			for i := 0; s.block == r.Block && i < len(s.modules) && name == ""; i++ {
				name = s.modules[i].Variable(r.Index, r.Size)
			}
		}
		return name
	}
	e.checkStacks()
	if !e.wasm.guessedWrong && !e.mail.again && !e.wasm.Open {
		e.checkFixed()
	}
}

// withoutOverwritten drops the top level's writes to a block that later ones hide, as those to its stack are.
func withoutOverwritten(writes []ir.Write, block event.Block) (kept []ir.Write) {
	covered := map[int]bool{}
	for _, w := range slices.Backward(writes) {
		shows := w.Range.Block != block
		for at := w.Range.Index; w.Range.Block == block && at < w.Range.End(); at++ {
			shows = shows || !covered[at]
			covered[at] = true
		}
		if shows {
			kept = append(kept, w)
		}
	}
	slices.Reverse(kept)
	return kept
}
