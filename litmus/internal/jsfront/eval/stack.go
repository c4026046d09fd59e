package eval

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// Compiled code keeps its local variables in shared memory, on a stack for each thread. The evaluator keeps
// those words in the thread's state instead, so that they fold like any variable and make no event.
//
// That is exact if nothing else touches them. Which words are kept is only a guess, from the stack pointer.
// What makes it safe is that every access which does become an event is checked: by checkStacks if its address
// is known, and otherwise by [ir.Program.Locate], which refuses it. To spare programs that refusal, a frame
// whose address is still in the thread's code is *exposed*, and stays in memory.

const (
	// The words are in pieces, so that a change copies few of them.
	stackPieces, pieceSize = 64, 64
	// redZone is how far below the stack pointer clang lets a function go, if it calls no other.
	redZone    = 128
	localsSize = 1024
	// mostRounds bounds the evaluations that find more words to expose. After those, all are.
	mostRounds = 12
)

// addStack gives the realm the pieces. A word that is undefined has what the top level left there.
func (r *realm) addStack() {
	r.stack = r.size
	unwritten := make([]val, pieceSize)
	for range stackPieces {
		r.add(&object{traits: traits{class: cellClass}, slots: unwritten})
	}
}

func (r *realm) isStack(object ref) bool { return r.stack <= object && object < r.stack+stackPieces }

// A stack is what a machine knows of its thread's.
type stack struct {
	block event.Block
	// pointers are the values that the stack pointer has had, the latest last. A frame lies between two of them.
	pointers []int
	frames   []span
	// locals are the thread-local variables, which count as one more frame.
	locals span
	slots  map[event.Range]int
}

// A span is the addresses from start up to end.
type span struct{ start, end int }

func (s span) has(address int) bool { return s.start <= address && address < s.end }

// framesAt returns each frame that an address has been in. A function that calls no other may leave the stack
// pointer alone, and use what is just below it.
func (s *stack) framesAt(address int) (found []span) {
	for _, f := range append(slices.Clip(s.frames), s.locals) {
		if f.has(address) {
			found = append(found, f)
		}
	}
	isInLeaf := found == nil
	for _, pointer := range s.pointers {
		if below := (span{pointer - redZone, pointer}); isInLeaf && below.has(address) {
			found = append(found, below)
		}
	}
	return found
}

// noteStack is $noteStack(buffer, pointer, isStackPointer), for that or the base of the thread-local variables. It returns the pointer.
func (m *machine) noteStack(c call) val {
	shared, pointer, s := m.linear(c.arg(0)).shared, c.arg(1), &m.stack
	if m.isAhead() || m.wasm.Open || shared == nil || !pointer.isKnown() || s.slots != nil && s.block != shared.block {
		return pointer
	}
	if s.slots == nil {
		s.block, s.slots = shared.block, map[event.Range]int{}
	}
	at := int(pointer.Bits)
	if !c.arg(2).Truthy() {
		s.locals = span{at, at + min(at, localsSize)} // at 0 there are none
		return pointer
	}
	if last := len(s.pointers) - 1; last >= 0 && at < s.pointers[last] && !slices.Contains(s.frames, span{at, s.pointers[last]}) {
		s.frames = append(s.frames, span{at, s.pointers[last]})
	}
	s.pointers = append(slices.DeleteFunc(s.pointers, func(p int) bool { return p == at }), at)
	return pointer
}

// isOnStack reports whether the thread keeps the bytes of an access, and if so gives each word a slot.
func (m *machine) isOnStack(size int, l linear, address val) bool {
	s := &m.stack
	if !address.isKnown() || l.shared == nil || l.shared.block != s.block || m.wasm.rounds >= mostRounds {
		return false
	}
	words := ir.WordsOf(event.Range{Block: s.block, Index: int(address.Bits), Size: size})
	if slices.ContainsFunc(words, func(w event.Range) bool { return s.framesAt(w.Index) == nil || m.wasm.exposed[w] }) || len(s.slots)+len(words) > stackPieces*pieceSize {
		return false
	}
	for _, w := range words {
		if _, known := s.slots[w]; !known {
			s.slots[w] = len(s.slots)
		}
	}
	return true
}

func (m *machine) stackWord(w event.Range) val {
	slot := m.stack.slots[w]
	v, initial := m.at(m.realm.stack + ref(slot/pieceSize)).slots[slot%pieceSize], known(m.memory.Read(w))
	switch {
	case v.may()&undefineds == 0:
		return v
	case v.isKnown():
		return initial
	}
	v = m.choose(m.unary(value.IsNullish, v), initial, v)
	v.kinds = words
	return v
}

// accessStack makes an access to words that the thread keeps.
func (m *machine) accessStack(in ir.Instr, l linear, address, b, c val) val {
	r := event.Range{Block: l.shared.block, Index: int(address.Bits), Size: in.Access.Size}
	if in.Access.Indexing == ir.Atomic {
		m.assume(call{args: []val{str("An atomic access to a thread's own stack orders nothing. The standard agrees, but on a processor it may be a fence.")}})
	}
	load := func() val { return m.moveStack(ir.Load, r, undefined) }
	return m.accessOwn(&in, b, c, load, func(w val) { m.moveStack(ir.Store, r, w) })
}

// moveStack makes a load or a store, one word at a time.
func (m *machine) moveStack(op ir.Opcode, r event.Range, stored val) val {
	result := word(0)
	// part returns some bytes of a word of a given size, moved to another place.
	part := func(w val, size, from, count, to int) val {
		if from > 0 {
			w = m.apply(value.WordShiftRight, w, word(uint64(8*from)))
		}
		if from+count < size {
			w = m.truncate(w, count)
		}
		return m.withByte(word(0), to, w)
	}
	for _, w := range ir.WordsOf(r) {
		start := max(r.Index, w.Index)
		count := min(r.End(), w.End()) - start
		if op == ir.Load {
			result = m.withByte(result, 0, part(m.stackWord(w), w.Size, start-w.Index, count, start-r.Index))
			continue
		}
		v := part(stored, r.Size, start-r.Index, count, start-w.Index)
		if count < w.Size {
			kept := word(^(uint64(1<<(8*count)-1) << (8 * (start - w.Index))))
			v = m.apply(value.WordOr, v, m.apply(value.WordAnd, m.stackWord(w), kept))
		}
		slot := m.stack.slots[w]
		m.edit(m.realm.stack + ref(slot/pieceSize)).slots[slot%pieceSize] = v
	}
	return result
}

func (e *evaluator) expose(w event.Range) {
	if e.wasm.exposed == nil {
		e.wasm.exposed = map[event.Range]bool{}
	}
	e.wasm.exposed[w], e.wasm.guessedWrong = true, true
}

// concludeStack exposes the words that another thread keeps too, and each frame with an address that the code
// stores or computes with. An address may be just past the end of its array.
func (m *machine) concludeStack(code *ir.Code) {
	s := &m.stack
	var frames []span
	for i := 0; i < len(code.Instrs) && len(s.slots) > 0; i++ {
		in := &code.Instrs[i]
		operands := []ir.Reg{in.B, in.C}
		if !in.Accesses() {
			operands = append(operands, in.A)
		}
		for _, r := range operands {
			switch v := code.Regs[r]; {
			case in.Op == ir.Apply && in.Fn == value.WordLess: // as a check of bounds is
			case v.Kind == value.Word && s.framesAt(int(v.Bits)) == nil:
				frames = slices.Concat(frames, s.framesAt(int(v.Bits)-1))
			case v.Kind == value.Word:
				frames = slices.Concat(frames, s.framesAt(int(v.Bits)))
			case v.Kind == value.Number:
				frames = slices.Concat(frames, s.framesAt(int(v.Float())))
			}
		}
	}
	for w := range s.slots {
		if slices.ContainsFunc(frames, func(f span) bool { return f.has(w.Index) }) {
			m.expose(w)
		}
	}
	for w := range s.slots {
		if m.wasm.stacks[w] {
			m.expose(w)
		}
	}
	if m.wasm.stacks == nil {
		m.wasm.stacks = map[event.Range]bool{}
	}
	for w := range s.slots {
		m.wasm.stacks[w] = true
	}
}

// checkStacks exposes each kept word that some access is known to touch.
func (e *evaluator) checkStacks() {
	for _, code := range e.program.Codes() {
		for _, site := range e.program.Sites(code) {
			if !site.Exact {
				continue
			}
			for _, w := range ir.WordsOf(site.Reach) {
				if e.wasm.stacks[w] {
					e.expose(w)
				}
			}
		}
	}
	if e.wasm.guessedWrong {
		e.wasm.rounds++
	}
	e.program.Stacks = e.wasm.stacks
}
