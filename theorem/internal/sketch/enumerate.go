package sketch

import (
	"iter"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// All yields every sketch of a division, reusing one. If canonical, it skips those that a symmetry of
// threads or of memory turns into another that it yields.
func All(division Division, space Space, canonical bool) iter.Seq[*Sketch] {
	return func(yield func(*Sketch) bool) {
		e := enumerator{division: division, ranges: space.Ranges(), yield: yield, canonical: canonical, swaps: space.Swaps()}
		e.Vocabulary, e.kinds, e.fences = space.Vocabulary, space.Kinds(), space.FenceModes()
		for _, t := range division.Threads() {
			e.Accesses = append(e.Accesses, Access{Thread: t})
		}
		e.chooseAccess(0)
	}
}

type enumerator struct {
	Sketch
	division  Division
	ranges    []event.Range
	kinds     []access.Kind
	fences    []event.Mode
	swaps     []Swap
	canonical bool
	yield     func(*Sketch) bool
}

func (e *enumerator) chooseAccess(i int) bool {
	if i == len(e.Accesses) {
		return e.canonical && !e.isCanonical() || e.chooseBuffer(0)
	}
	a := &e.Accesses[i]
	for _, a.Kind = range e.kinds {
		ranges := e.ranges
		if a.Kind.IsMarker() {
			ranges = []event.Range{{}}
		}
		for _, a.Range = range ranges {
			// A DataView can make any plain access one that tears; an atomic one never does.
			for _, a.TearFree = range [...]bool{true, false} {
				mode := a.Kind.Mode
				if a.TearFree && !event.TearFree(mode, a.Range) || !a.TearFree && mode.IsAtomic() {
					continue
				}
				if !e.chooseOrdering(event.ID(i + 1)) {
					return false
				}
			}
		}
	}
	return true
}

// chooseOrdering chooses the fence and the dependencies of an access.
func (e *enumerator) chooseOrdering(id event.ID) bool {
	if e.startsThread(id) {
		return e.chooseAccess(int(id))
	}
	a := e.At(id)
	for _, a.Fence = range e.fences {
		if !e.chooseDependency(id, Addr) {
			return false
		}
	}
	return true
}

func (e *enumerator) chooseDependency(id event.ID, d Dependency) bool {
	if d == Dependencies || !e.Vocabulary.Dependencies {
		return e.chooseAccess(int(id))
	}
	a, free, forced := e.At(id), e.readsBefore(id), Reads(0)
	switch {
	case d == Data && !a.Kind.Writes(), d == Addr && a.Kind.IsMarker():
		free = 0
	case d == Ctrl:
		forced = e.At(id - 1).On[Ctrl]
		free &^= forced
	}
	for subset := free; ; subset = (subset - 1) & free {
		a.On[d] = forced | subset
		if !e.chooseDependency(id, d+1) {
			return false
		}
		if subset == 0 {
			return true
		}
	}
}

// chooseBuffer chooses the buffer of each access from the given one on.
func (e *enumerator) chooseBuffer(i int) bool {
	if !e.Vocabulary.variesBuffers() {
		return e.chooseASW(0)
	}
	if i == len(e.Accesses) {
		repaired := e.Clone()
		repaired.repairBuffers()
		return !slices.Equal(repaired.Accesses, e.Accesses) || e.chooseASW(0)
	}
	a := &e.Accesses[i]
	for a.Buffer = range event.Block(i + 1) {
		for _, a.Fills = range [...]bool{false, true} {
			if e.fitsEarlierBuffers(i) && !e.chooseBuffer(i+1) {
				return false
			}
		}
	}
	return true
}

// fitsEarlierBuffers cuts short most choices of a buffer that the repair would undo.
func (e *enumerator) fitsEarlierBuffers(i int) bool {
	a := e.Accesses[i]
	return !slices.ContainsFunc(e.Accesses[:i], func(b Access) bool {
		return a.Range.Overlaps(b.Range) && a.Buffer != b.Buffer || a.Range == b.Range && a.Fills != b.Fills
	})
}

// chooseASW decides whether each pair of accesses from the given one on has an asw edge.
func (e *enumerator) chooseASW(pair int) bool {
	n := len(e.Accesses)
	if pair == n*n || !e.Vocabulary.ASW {
		return e.chooseSource(1, 0)
	}
	if !e.chooseASW(pair + 1) {
		return false
	}
	edge := event.Pair{From: event.ID(1 + pair/n), To: event.ID(1 + pair%n)}
	if !e.mayLink(edge, e.ASW) {
		return true
	}
	e.ASW = append(e.ASW, edge)
	more := e.chooseASW(pair + 1)
	e.ASW = e.ASW[:len(e.ASW)-1]
	return more
}

func (e *enumerator) isCanonical() bool {
	for _, swap := range e.swaps {
		first := slices.IndexFunc(e.Accesses, func(a Access) bool { return swap.Low.Contains(a.Range) || swap.High.Contains(a.Range) })
		if first >= 0 && swap.High.Contains(e.Accesses[first].Range) {
			return false
		}
	}
	for starts, length := range e.division.EqualThreads() {
		if slices.CompareFunc(e.Accesses[starts[0]:][:length], e.Accesses[starts[1]:][:length],
			func(a, b Access) int { return a.Kind.Index() - b.Kind.Index() }) > 0 {
			return false
		}
	}
	return true
}

func (e *enumerator) chooseSource(read event.ID, i int) bool {
	if int(read) > len(e.Accesses) {
		return e.yield(&e.Sketch)
	}
	a := e.At(read)
	if !a.Kind.Reads() || i == a.Range.Size {
		clear(a.From[i:])
		return e.chooseSource(read+1, 0)
	}
	for _, a.From[i] = range e.Writers(read, i) {
		if !e.chooseSource(read, i+1) {
			return false
		}
	}
	return true
}
