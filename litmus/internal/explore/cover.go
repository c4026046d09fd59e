package explore

import "github.com/tearfree/tearfree/litmus/internal/ir"

// A branching is a branch on the present path, whose way no recorded execution may have taken yet. Its condition
// can still be unknown, if both ways lead to the same instruction. Branchings form a list, the latest first.
type branching struct {
	thread, pc int
	cond       nodeID
	previous   *branching
}

func (s *search) noteBranching(thread, pc int, cond nodeID) {
	b := branching{thread, pc, cond, s.branchings}
	if s.Cover && s.mayBeNew(&b) {
		s.branchings = new(b)
	}
}

// wayOf returns the way that a branching takes, if that is known.
func (s *search) wayOf(b *branching) (way int, known bool) {
	holds, known := s.decided(b.cond)
	return ir.Way(b.pc, holds == s.plans[b.thread].Instrs[b.pc].When), known
}

// mayBeNew reports whether a branching may take a way that is not in the result.
func (s *search) mayBeNew(b *branching) bool {
	taken := s.result.Ways[b.thread]
	if way, known := s.wayOf(b); known {
		return !taken.Has(way)
	}
	return !taken.Has(ir.Way(b.pc, true)) || !taken.Has(ir.Way(b.pc, false))
}

// mayTakeNewWay keeps OneWitness from skipping an execution that reaches its outcome by other code.
func (s *search) mayTakeNewWay() bool {
	for b := s.branchings; b != nil; b = b.previous {
		if s.mayBeNew(b) {
			return true
		}
	}
	return false
}

func (s *search) wantBranchings(d *demand) {
	for b := s.branchings; b != nil; b = b.previous {
		if _, known := s.wayOf(b); !known && s.mayBeNew(b) {
			s.want(d, b.cond)
		}
	}
}

// recordWays adds those of a complete and allowed execution to the result.
func (s *search) recordWays() {
	for b := s.branchings; b != nil; b = b.previous {
		if way, known := s.wayOf(b); known {
			s.result.Ways[b.thread].Add(way)
		}
	}
}
