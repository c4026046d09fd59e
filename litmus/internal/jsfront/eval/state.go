package eval

import (
	"cmp"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/layout"
)

// A state stands for every execution of a thread that reaches the end of a block.
type state struct {
	heap
	frames  []frame
	block   *layout.Block
	forks   int // how many branches on dynamic values have led here
	written int // the instructions on the longest way here
}

// A frame is a call in progress.
type frame struct {
	code   *bytecode.Function
	pc     int
	values []val // the slots, and then the stack
	held   [heldCount]val
	// discards says that the call gives undefined, as it stands for a tail call whose result was unused.
	discards bool

	// In the frame of the event loop, progress sums up its ports, and outline the state's shape; see noteProgress.
	progress, outline int

	retry turn
	loops []turn // the outermost first
	forks int    // of the state, on entry
	site  site   // of the call
	calls *ir.Call
}

// What a frame holds beside its variables.
const (
	heldFunction    = iota
	heldConstructed // the result of new, unless the function returns an object
	heldCoroutine
	heldCount
)

// A site is a place in the author's text, with the calls that led there.
type site struct {
	bytecode.Span
	calls *ir.Call
	root  bool // it is the thread's own function, not a call
}

func (f *frame) clone() frame {
	fresh := *f
	fresh.values = append(make([]val, 0, len(f.values)+4), f.values...)
	fresh.loops = slices.Clone(f.loops)
	return fresh
}

// forget clears the variables that a frame will not use again, which would only keep states apart.
func (f *frame) forget() {
	for slot := range f.code.Slots {
		if !f.code.Needs(f.pc, slot) {
			f.values[slot] = undefined
		}
	}
}

// current returns the instruction that the frame is in the middle of.
func (f *frame) current() *bytecode.Instr { return &f.code.Code[max(f.pc-1, 0)] }

func (s *state) top() *frame { return &s.frames[len(s.frames)-1] }

func (s *state) push(v val) {
	f := s.top()
	f.values = append(f.values, v)
}

func (s *state) pop() val { return s.take(1)[0] }

// take pops some values. The result is good until the next push.
func (s *state) take(n int) []val {
	f := s.top()
	taken := f.values[len(f.values)-n:]
	f.values = f.values[:len(f.values)-n]
	return taken
}

func (s *state) peek(depth int) val {
	f := s.top()
	return f.values[len(f.values)-1-depth]
}

// where returns the innermost place in the author's text that the state is at.
func (s *state) where() site {
	f := s.top()
	if in := f.current(); in.Offset >= 0 {
		calls := f.calls
		for _, offset := range f.code.Inlined[f.pc-1] {
			calls = &ir.Call{Offset: int(offset), Caller: calls}
		}
		return site{Span: in.Span, calls: calls}
	}
	return f.site
}

// catches reports whether an exception would now find a handler.
func (s *state) catches() bool {
	return slices.ContainsFunc(s.frames, func(f frame) bool { return f.current().Handler != 0 })
}

func (m *machine) newEpoch() epoch {
	m.epochs++
	return m.epochs
}

func (m *machine) clone(s *state) *state {
	s.epoch, s.dirty = m.newEpoch(), slices.Clip(s.dirty)
	fresh := *s
	fresh.epoch, fresh.chunks, fresh.frames = m.newEpoch(), slices.Clone(s.chunks), make([]frame, len(s.frames))
	work := len(s.chunks) / 8
	for i := range s.frames {
		fresh.frames[i] = s.frames[i].clone()
		work += 4 + len(s.frames[i].values)
	}
	m.spend(work)
	return &fresh
}

// order compares how far two states have come. Running the least first lets the others wait for it at the
// next place where their paths meet.
func order(a, b *state) int {
	for i := range min(len(a.frames), len(b.frames)) {
		if c := orderFrames(&a.frames[i], &b.frames[i]); c != 0 {
			return c
		}
	}
	return len(b.frames) - len(a.frames) // a call that has not returned is behind one that has
}

func orderFrames(f, g *frame) int {
	if c := f.retry.compare(g.retry); c != 0 {
		return c
	}
	if f.code != g.code {
		return cmp.Or(cmp.Compare(f.code.Offset, g.code.Offset), cmp.Compare(f.code.Name, g.code.Name), len(f.code.Code)-len(g.code.Code))
	}
	for i := range min(len(f.loops), len(g.loops)) {
		if f.loops[i].index != g.loops[i].index {
			break
		}
		if c := f.loops[i].compare(g.loops[i]); c != 0 {
			return c
		}
	}
	return cmp.Or(cmp.Compare(f.outline, g.outline), f.pc-g.pc, len(f.loops)-len(g.loops))
}
