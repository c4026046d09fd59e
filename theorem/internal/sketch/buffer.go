package sketch

import (
	"slices"

	"github.com/tearfree/tearfree/event"
)

// repairBuffers makes Buffer and Fills agree with the ranges. Accesses that overlap share a buffer, and a
// buffer that an access fills has nothing outside that access.
func (s *Sketch) repairBuffers() {
	if !s.Vocabulary.Filled && !s.Vocabulary.Buffers {
		return
	}
	filled := s.filledRanges()
	// Until the end a filled buffer has a negative number, to keep it apart from the wider ones.
	for i := range s.Accesses {
		a := &s.Accesses[i]
		a.Fills = slices.Contains(filled, a.Range)
		if n := slices.IndexFunc(filled, a.Range.Overlaps); n >= 0 {
			a.Buffer = event.Block(-1 - n)
		} else if !s.Vocabulary.Buffers {
			a.Buffer = 0
		}
	}
	for i := range s.Accesses {
		for j := range i {
			if a, b := &s.Accesses[i], &s.Accesses[j]; a.Range.Overlaps(b.Range) {
				s.moveBuffer(a.Buffer, b.Buffer)
			}
		}
	}
	s.numberBuffers()
}

// filledRanges returns the ranges that are said to fill a buffer, and that can.
func (s *Sketch) filledRanges() (filled []event.Range) {
	for _, a := range s.Accesses {
		sticksOut := func(b Access) bool { return b.Range.Overlaps(a.Range) && !a.Range.Contains(b.Range) }
		if a.Fills && s.Vocabulary.Filled && a.Range.IsAligned() && !slices.ContainsFunc(s.Accesses, sticksOut) {
			filled = append(filled, a.Range)
		}
	}
	return filled
}

func (s *Sketch) moveBuffer(from, to event.Block) {
	for i := range s.Accesses {
		if a := &s.Accesses[i]; a.Buffer == from {
			a.Buffer = to
		}
	}
}

// numberBuffers numbers the buffers as they first appear.
func (s *Sketch) numberBuffers() {
	var seen []event.Block
	for i := range s.Accesses {
		a := &s.Accesses[i]
		if a.Kind.IsMarker() {
			a.Buffer = 0
			continue
		}
		if !slices.Contains(seen, a.Buffer) {
			seen = append(seen, a.Buffer)
		}
		a.Buffer = event.Block(slices.Index(seen, a.Buffer))
	}
}

// buffers returns the bytes that each buffer stands for, in the row that the accesses share.
func (s *Sketch) buffers() []event.Range {
	const wide = 16
	buffers := []event.Range{{Size: wide}}
	for _, a := range s.Accesses {
		if int(a.Buffer) == len(buffers) {
			buffers = append(buffers, event.Range{Size: wide})
		}
		buffers[a.Buffer].Size = max(buffers[a.Buffer].Size, (a.Range.End()+7)&^7)
	}
	for _, a := range s.Accesses {
		if a.Fills {
			buffers[a.Buffer] = a.Range
		}
	}
	return buffers
}

// rebuffer moves the accesses that overlap one access to another buffer, which it may fill.
func (s *Sketch) rebuffer(id event.ID, buffer event.Block, fills bool) {
	at := s.At(id).Range
	for i := range s.Accesses {
		if a := &s.Accesses[i]; a.Range.Overlaps(at) {
			a.Buffer, a.Fills = buffer, fills
		}
	}
}

// firstWideBuffer returns the first buffer that no access fills. It may be a new one.
func (s *Sketch) firstWideBuffer() (buffer event.Block) {
	for slices.ContainsFunc(s.Accesses, func(a Access) bool { return a.Buffer == buffer && a.Fills }) {
		buffer++
	}
	return buffer
}
