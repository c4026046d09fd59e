package eval

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// guesses are what earlier evaluations of a program have found out about its memories. The first supposes
// that no thread grows a memory or reaches another's stack. One that finds otherwise is thrown away.
type guesses struct {
	growing []int // the numbers of the shared memories that some thread grows
	exposed map[event.Range]bool
	rounds  int // in which a stack was exposed

	// fixed has words that plain loads take to be as the top level left them, as a mutex's type or a table of
	// functions is. It is nil until the other guesses are right.
	fixed map[event.Range]bool
}

// isFixed reports whether a load can be folded.
func (m *machine) isFixed(in ir.Instr, r event.Range) bool {
	isFixed := func(w event.Range) bool { return m.wasm.fixed[w] }
	words := ir.WordsOf(r)
	return in.Op == ir.Load && in.Access.Indexing != ir.Atomic && m.role == threadRole && len(slices.DeleteFunc(words, isFixed)) == 0
}

// checkFixed chooses the fixed words: those that are read, and that no write names. A write to an address from
// memory could be to any. But most such writes are in code that depends on a fixed word, and so go with it. If one
// is left, no word is fixed after all.
func (e *evaluator) checkFixed() {
	read, written, anywhere := map[event.Range]bool{}, map[event.Range]bool{}, false
	for _, code := range e.program.Threads {
		for _, site := range e.program.Sites(code) {
			switch {
			case !slices.ContainsFunc(e.wasm.memories, func(s *sharedMemory) bool { return s.block == site.Reach.Block && len(s.modules) > 0 }):
			case !site.Exact:
				anywhere = anywhere || site.MayWrite()
			default:
				for _, w := range ir.WordsOf(site.Reach) {
					read[w], written[w] = true, written[w] || site.MayWrite()
				}
			}
		}
	}
	switch {
	case e.wasm.fixed == nil:
		e.wasm.fixed = map[event.Range]bool{}
		for w := range read {
			if anywhere && !written[w] { // without such a write there is little to gain
				e.wasm.fixed[w], e.wasm.guessedWrong = true, true
				e.wasm.exposed = nil // the code that exposed a frame may go too
			}
		}
	case len(e.wasm.fixed) == 0:
	case anywhere || slices.ContainsFunc(slices.Collect(maps.Keys(e.wasm.fixed)), func(w event.Range) bool { return written[w] }):
		clear(e.wasm.fixed)
		e.wasm.guessedWrong = true
	default:
		e.program.Assumptions = append(e.program.Assumptions, "Memory that no thread would otherwise write is not written only because a read has already seen that.")
	}
}
