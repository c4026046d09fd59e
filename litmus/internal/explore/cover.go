package explore

import "github.com/tearfree/tearfree/litmus/internal/ir"

// A fork is a branch on the present path, whose way no recorded execution may have taken yet. Its condition
// can still be unknown, if both ways lead to the same instruction. Forks form a list, the latest first.
type fork struct {
	thread, pc int
	cond       nodeID
	previous   *fork
}

func (s *search) noteFork(thread, pc int, cond nodeID) {
	if f := (fork{thread, pc, cond, s.forks}); s.Cover && s.mayBeNew(&f) {
		s.forks = new(f)
	}
}

// wayOf returns the way that a fork takes, if that is known.
func (s *search) wayOf(f *fork) (way int, known bool) {
	holds, known := s.decided(f.cond)
	return ir.Way(f.pc, holds == s.plans[f.thread].Instrs[f.pc].When), known
}

// mayBeNew reports whether a fork may take a way that is not in the result.
func (s *search) mayBeNew(f *fork) bool {
	taken := s.result.Ways[f.thread]
	if way, known := s.wayOf(f); known {
		return !taken.Has(way)
	}
	return !taken.Has(ir.Way(f.pc, true)) || !taken.Has(ir.Way(f.pc, false))
}

// mayTakeNewWay keeps OneWitness from skipping an execution that reaches its outcome by other code.
func (s *search) mayTakeNewWay() bool {
	for f := s.forks; f != nil; f = f.previous {
		if s.mayBeNew(f) {
			return true
		}
	}
	return false
}

func (s *search) wantForks(d *demand) {
	for f := s.forks; f != nil; f = f.previous {
		if _, known := s.wayOf(f); !known && s.mayBeNew(f) {
			s.want(d, f.cond)
		}
	}
}

// recordWays adds those of a complete and allowed execution to the result.
func (s *search) recordWays() {
	for f := s.forks; f != nil; f = f.previous {
		if way, known := s.wayOf(f); known {
			s.result.Ways[f.thread].Add(way)
		}
	}
}
