package sketch

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// Dice returns a number from 0 up to n. Zeroes give the simplest sketches.
type Dice func(n int) int

func pick[T any](roll Dice, choices ...T) T { return choices[roll(len(choices))] }

// Seed returns a sketch that every sensible model allows and that has no race: atomic accesses of one
// size, with the sources of some interleaving. Each thread starts at the location where the one before it
// ends, so that a few changes of source close a communication cycle.
func Seed(roll Dice, v Vocabulary) *Sketch {
	s := &Sketch{Vocabulary: v}
	threads, locations, size := pick(roll, 2, 2, 2, 3, 3, 4), pick(roll, 1, 2, 2, 1, 2, 3), pick(roll, 1, 2, 4, 1, 2, 8)
	for t := range threads {
		length := pick(roll, 2, 2, 1, 3, 2, 3)
		for i := range length {
			location := roll(locations)
			if i == 0 || i == length-1 {
				location = (t + min(i, 1)) % locations
			}
			action := pick(roll, access.Load, access.Store, access.Load, access.RMW)
			if i == 0 && roll(3) < 2 {
				action = access.Store
			}
			s.Accesses = append(s.Accesses, Access{
				Thread: event.Thread(t), Kind: action.In(event.SeqCst), Range: event.Range{Index: location * size, Size: size}, TearFree: true,
			})
		}
	}
	s.interleave(roll)
	return s
}

func (s *Sketch) interleave(roll Dice) {
	var left []event.ID
	for i := range s.Accesses {
		left = append(left, event.ID(i+1))
	}
	latest := map[event.Range]event.ID{}
	for len(left) > 0 {
		thread := s.At(pick(roll, left...)).Thread
		next := slices.IndexFunc(left, func(id event.ID) bool { return s.At(id).Thread == thread })
		a := s.At(left[next])
		for i := 0; i < a.Range.Size && a.Kind.Reads(); i++ {
			a.From[i] = latest[a.Range]
		}
		if a.Kind.Writes() {
			latest[a.Range] = left[next]
		}
		left = slices.Delete(left, next, next+1)
	}
}

// Mutate returns a sketch that differs from s in one or two respects.
func (s *Sketch) Mutate(roll Dice) *Sketch {
	c := s.Clone()
	for range 1 + roll(3)/2 {
		switch {
		case s.Vocabulary.ordersMore() && roll(4) == 0:
			c.reorder(roll, c.anyAccess(roll))
		case s.Vocabulary.variesBuffers() && roll(12) == 0:
			c.rebufferRandomly(roll)
		default:
			c.mutate(roll)
		}
		c.repairRandomly(roll)
	}
	return c
}

func (s *Sketch) anyAccess(roll Dice) event.ID { return event.ID(1 + roll(len(s.Accesses))) }

func (v Vocabulary) variesBuffers() bool { return v.Filled || v.Buffers }

func (s *Sketch) rebufferRandomly(roll Dice) {
	s.rebuffer(s.anyAccess(roll), event.Block(roll(3)), roll(2) == 0)
}

// ordersMore reports whether the vocabulary has fences or dependencies.
func (v Vocabulary) ordersMore() bool { return v.Fences || v.Dependencies }

// modes returns the modes that an action may have.
func (v Vocabulary) modes(action access.Action) []event.Mode {
	return slices.DeleteFunc([]event.Mode{event.Unordered, event.SeqCst, event.AcqRel}, func(m event.Mode) bool { return !v.Has(action.In(m)) })
}

// reorder changes the fence before an access, or one of its dependencies.
func (s *Sketch) reorder(roll Dice, id event.ID) {
	a, reads := s.At(id), slices.Collect(s.readsBefore(id).All())
	if s.Vocabulary.Dependencies && len(reads) > 0 && (!s.Vocabulary.Fences || roll(2) == 0) {
		a.On[roll(int(Dependencies))] ^= 1 << pick(roll, reads...)
	} else {
		a.Fence = pick(roll, s.Vocabulary.FenceModes()...)
	}
}

func (s *Sketch) mutate(roll Dice) {
	id, other := s.anyAccess(roll), s.anyAccess(roll)
	a := s.At(id)
	switch n := roll(24); {
	case n < 10 && a.Kind.Reads():
		source := pick(roll, s.Writers(id, roll(a.Range.Size))...)
		for i := range a.Range.Size {
			if slices.Contains(s.Writers(id, i), source) {
				a.From[i] = source
			}
		}
	case n < 15 && len(s.Vocabulary.modes(a.Kind.Action)) > 1:
		others := slices.DeleteFunc(s.Vocabulary.modes(a.Kind.Action), func(m event.Mode) bool { return m == a.Kind.Mode })
		a.Kind.Mode = pick(roll, others...)
		a.retype()
	case n < 17:
		a.Kind = pick(roll, s.Vocabulary.Kinds()...)
		a.retype()
	case n < 19:
		a.Range = s.At(other).Range
		a.retype()
	case n < 20 && a.Kind.Reads():
		i := roll(a.Range.Size)
		a.From[i] = pick(roll, s.Writers(id, i)...)
	case n < 22:
		a.Range = event.Range{Index: s.At(other).Range.Index + roll(max(s.At(other).Range.Size, 1)), Size: pick(roll, 1, 2, 4, 2, 8)}
		if roll(2) == 0 {
			a.Range.Index &^= a.Range.Size - 1
		} else if !a.Range.IsAligned() { // only a DataView can do that
			a.Kind = pick(roll, access.Load, access.Store).In(event.Unordered)
		}
		a.retype()
	case n < 23:
		a.TearFree = a.Kind.Mode.IsAtomic()
	case len(s.ASW) > 0 && roll(2) == 0:
		s.ASW = s.ASW[1:]
	case s.Vocabulary.ASW && s.At(other).Thread != a.Thread:
		s.link(id, other, pick(roll, startOrJoin, notify))
	}
}

// repairRandomly lets bytes that have lost their source share a new one where they can, so that few reads
// tear by accident.
func (s *Sketch) repairRandomly(roll Dice) {
	last := event.ID(-1)
	s.Repair(func(writers []event.ID) event.ID {
		if !slices.Contains(writers, last) {
			last = pick(roll, writers...)
		}
		return last
	})
}

// retype makes an access one that a typed array, or if it is unaligned a DataView, would make.
func (a *Access) retype() {
	a.Range.Size = max(a.Range.Size, 1) // it may have been a marker
	if a.Kind.Mode.IsAtomic() {
		a.Range.Index &^= a.Range.Size - 1
	}
	a.TearFree = event.TearFree(a.Kind.Mode, a.Range)
}

// Random returns any sketch of a division within a space, with no regard for what a model allows.
func Random(roll Dice, division Division, space Space) *Sketch {
	s := &Sketch{Vocabulary: space.Vocabulary}
	ranges := space.Ranges()
	usual := pick(roll, ranges...)
	for _, thread := range division.Threads() {
		a := Access{Thread: thread, Kind: pick(roll, space.Kinds()...), Range: pick(roll, usual, pick(roll, ranges...))}
		a.retype()
		a.TearFree = a.TearFree && (a.Kind.Mode.IsAtomic() || roll(4) > 0)
		for k := range a.From {
			a.From[k] = -1 // to be repaired
		}
		s.Accesses = append(s.Accesses, a)
	}
	for id := Init + 1; int(id) <= len(s.Accesses); id++ {
		for i := roll(3); i > 0 && space.ordersMore(); i-- {
			s.reorder(roll, id)
		}
		if space.ASW {
			s.ASW = append(s.ASW, event.Pair{From: id, To: s.anyAccess(roll)}) // the repair keeps it if it fits
		}
		if space.variesBuffers() && roll(2) == 0 {
			s.rebufferRandomly(roll)
		}
	}
	s.repairRandomly(roll)
	// Now and then a read tears for no reason.
	if id := s.anyAccess(roll); s.At(id).Kind.Reads() {
		s.At(id).From[0] = pick(roll, s.Writers(id, 0)...)
	}
	return s
}
