package sketch

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// A Vocabulary is what sketches may have beyond plain and SeqCst loads, stores and RMWs.
type Vocabulary struct {
	CompareExchange, FailedCompareExchange bool
	// WritesBack says that a failed compareExchange is an RMW. No read of a sketch takes its value from
	// one: on hardware the read sees the write before it.
	WritesBack bool

	// ASW adds markers, and the asw edges that lead to them or to a wait.
	ASW, AcqRel, Fences, Dependencies bool

	// Filled adds buffers that are exactly as wide as an access. Buffers adds any number of wider ones,
	// where there is otherwise one.
	Filled, Buffers bool
	// CountsFences makes a fence an access of its own, in place of one before an access. Only the context of a
	// rewrite has that.
	CountsFences bool
}

// Has reports whether the vocabulary has a kind.
func (v Vocabulary) Has(k access.Kind) bool {
	switch {
	case k.IsMarker():
		return v.ASW && k.Mode == event.Unordered
	case k.Index() < 0 || k.Mode == event.AcqRel && !v.AcqRel:
		return false
	case k.Action == access.CompareExchange:
		return v.CompareExchange
	case k.Action == access.FailedCompareExchange:
		return v.FailedCompareExchange
	case k.Action == access.Fence:
		return v.Fences
	}
	return true
}

// Kinds returns the kinds of access and of marker.
func (v Vocabulary) Kinds() []access.Kind {
	return slices.DeleteFunc(slices.Concat(access.Kinds[:], []access.Kind{startOrJoin, notify}), func(k access.Kind) bool { return k.Action == access.Fence && !v.CountsFences || !v.Has(k) })
}

// NoFence is the mode of the fence that an access lacks.
const NoFence = event.Unordered

// FenceModes returns NoFence, and the mode of each fence, weakest first.
func (v Vocabulary) FenceModes() []event.Mode {
	return slices.DeleteFunc([]event.Mode{NoFence, event.AcqRel, event.SeqCst}, func(m event.Mode) bool {
		return m != NoFence && !v.Has(access.Fence.In(m))
	})
}

// A Dependency is a way in which an access may depend on a read.
type Dependency int

// The dependencies.
const (
	Addr Dependency = iota
	Data
	Ctrl
	Dependencies // how many there are
)

// Reads is a set of accesses: bit i stands for the one with the ID i.
type Reads uint64

// Has reports whether an access is in the set.
func (r Reads) Has(id event.ID) bool { return r>>id&1 != 0 }

// All yields the accesses in the set.
func (r Reads) All() iter.Seq[event.ID] {
	return func(yield func(event.ID) bool) {
		for rest := uint64(r); rest != 0; rest &= rest - 1 {
			if !yield(event.ID(bits.TrailingZeros64(rest))) {
				return
			}
		}
	}
}
