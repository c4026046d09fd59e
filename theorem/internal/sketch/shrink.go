package sketch

import (
	"iter"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// Shrink simplifies a sketch for as long as it keeps some property, and returns one that no single step
// simplifies further.
func Shrink(s *Sketch, keeps func(*Sketch) bool) *Sketch {
	for improved := true; improved; {
		improved = false
		for simpler := range s.simplifications() {
			if keeps(simpler) {
				s, improved = simpler, true
				break
			}
		}
	}
	return s
}

func (s *Sketch) simplifications() iter.Seq[*Sketch] {
	return func(yield func(*Sketch) bool) {
		var edits []func(*Sketch)
		for id := event.ID(len(s.Accesses)); id > Init; id-- {
			for heir := range event.ID(len(s.Accesses) + 1) {
				edits = append(edits, func(c *Sketch) { c.remove(id, heir) })
			}
		}
		for i := range s.ASW {
			edits = append(edits, func(c *Sketch) { c.ASW = slices.Delete(c.ASW, i, i+1) })
		}
		edits = append(edits, (*Sketch).compact)
		for i, a := range s.Accesses {
			edits = append(edits, func(c *Sketch) { c.rebuffer(event.ID(i+1), c.firstWideBuffer(), false) })
			for _, offset := range []int{0, a.Range.Size / 2} {
				edits = append(edits, func(c *Sketch) { c.halveAll(a.Range, offset) })
			}
			for _, simpler := range a.simplifications(s.Vocabulary) {
				edits = append(edits, func(c *Sketch) { c.Accesses[i] = simpler })
			}
		}
		for _, edit := range edits {
			c := s.Clone()
			edit(c)
			c.Repair(func([]event.ID) event.ID { return Init })
			if (!slices.Equal(c.Accesses, s.Accesses) || len(c.ASW) < len(s.ASW)) && !yield(c) {
				return
			}
		}
	}
}

// weaker returns the kinds that are one step simpler than k.
func weaker(k access.Kind) []access.Kind {
	kinds := []access.Kind{k.In(event.Unordered)}
	if k.Mode == event.SeqCst {
		kinds = append(kinds, k.In(event.AcqRel))
	}
	switch k.Action {
	case access.RMW:
		kinds = append(kinds, access.Load.In(k.Mode), access.Store.In(k.Mode))
	case access.CompareExchange:
		kinds = append(kinds, access.RMW.In(k.Mode))
	case access.FailedCompareExchange:
		kinds = append(kinds, access.Load.In(k.Mode))
	}
	return kinds
}

func (a Access) simplifications(v Vocabulary) (simpler []Access) {
	for _, kind := range weaker(a.Kind) {
		if kind != a.Kind && v.Has(kind) {
			b := a
			b.Kind, b.TearFree = kind, event.TearFree(kind.Mode, a.Range)
			simpler = append(simpler, b)
		}
	}
	fences := v.FenceModes()
	for _, fence := range fences[:slices.Index(fences, a.Fence)] {
		b := a
		b.Fence = fence
		simpler = append(simpler, b)
	}
	for d, reads := range a.On {
		for read := range reads.All() {
			b := a
			b.On[d] &^= 1 << read
			simpler = append(simpler, b)
		}
	}
	simpler = append(simpler, a.half(0), a.half(a.Range.Size/2))
	whole := a
	whole.TearFree = event.TearFree(a.Kind.Mode, a.Range)
	return append(simpler, whole)
}

// half returns the half of an access that starts at an offset. One byte stays whole.
func (a Access) half(offset int) Access {
	a.Range = a.Range.Slice(offset, (a.Range.Size+1)/2)
	copy(a.From[:], a.From[offset:])
	return a
}

// halveAll narrows all the accesses of a range at once, so that they still synchronise.
func (s *Sketch) halveAll(r event.Range, offset int) {
	for i, a := range s.Accesses {
		if a.Range == r {
			s.Accesses[i] = a.half(offset)
		}
	}
}

// remove takes an access out. Its readers read from its heir instead.
func (s *Sketch) remove(id, heir event.ID) {
	thread := s.At(id).Thread
	s.Accesses = slices.Delete(s.Accesses, int(id-1), int(id))
	s.ASW = slices.DeleteFunc(s.ASW, func(p event.Pair) bool { return p.From == id || p.To == id })
	emptied := !slices.ContainsFunc(s.Accesses, func(a Access) bool { return a.Thread == thread })
	for j := range s.Accesses {
		a := &s.Accesses[j]
		for d := range a.On {
			a.On[d] &^= 1 << id
		}
		if emptied && a.Thread > thread {
			a.Thread--
		}
	}
	s.renumber(func(other event.ID) event.ID {
		if other == id {
			other = heir
		}
		if other > id {
			other--
		}
		return other
	})
}

// compact gives each distinct range one byte, from 0 up.
func (s *Sketch) compact() {
	var seen []event.Range
	for i := range s.Accesses {
		a := &s.Accesses[i]
		if a.Kind.IsMarker() {
			continue
		}
		if !slices.Contains(seen, a.Range) {
			seen = append(seen, a.Range)
		}
		a.Range, a.TearFree = event.Range{Index: slices.Index(seen, a.Range), Size: 1}, true
	}
}
