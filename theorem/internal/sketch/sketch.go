// Package sketch holds executions without values. Searches and generators work on sketches, since no axiom
// looks at a value. A sketch turns into an execution, and into a program that has that execution.
package sketch

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// An Access is an event of a thread. It may also be a marker, which has no range.
type Access struct {
	Thread event.Thread
	Kind   access.Kind
	// Range lies in one row of bytes, in which all the buffers stand side by side.
	Range    event.Range
	TearFree bool
	// Buffer numbers the buffers as they first appear, and Fills says that the range is the whole buffer.
	// A buffer that no access fills is wider than any access.
	Buffer event.Block
	Fills  bool
	// From holds the source of each byte of a read.
	From [8]event.ID
	// Fence is the mode of a fence between the access and the one before it in its thread, or NoFence.
	Fence event.Mode
	// On holds the earlier reads of the thread that the access depends on. A branch comes before the
	// fence, and controls the rest of the thread.
	On [Dependencies]Reads
}

// A Sketch is an execution. Event 0 stands for the Init of each buffer, and event i+1 is Accesses[i], which are in order of thread.
// Fences have no IDs here.
type Sketch struct {
	Accesses []Access
	ASW      []event.Pair
	// Vocabulary is what changes to the sketch may use.
	Vocabulary Vocabulary
}

// Init is the ID of the initial write.
const Init event.ID = 0

// At returns the access with an ID.
func (s *Sketch) At(id event.ID) *Access { return &s.Accesses[id-1] }

// Clone returns a copy of s.
func (s *Sketch) Clone() *Sketch {
	return &Sketch{slices.Clone(s.Accesses), slices.Clone(s.ASW), s.Vocabulary}
}

// Writers returns the events that could be the source of a read's i'th byte.
func (s *Sketch) Writers(read event.ID, i int) []event.ID {
	writers, at := []event.ID{Init}, s.At(read).Range.Slice(i, 1)
	for j, w := range s.Accesses {
		if id := event.ID(j + 1); id != read && w.Kind.Writes() && w.Range.Contains(at) {
			writers = append(writers, id)
		}
	}
	return writers
}

// startsThread reports whether an access is the first of its thread.
func (s *Sketch) startsThread(id event.ID) bool {
	return id == 1 || s.At(id-1).Thread != s.At(id).Thread
}

// readsBefore returns the reads that an access could depend on.
func (s *Sketch) readsBefore(id event.ID) (reads Reads) {
	for ; !s.startsThread(id); id-- {
		if s.At(id - 1).Kind.Reads() {
			reads |= 1 << (id - 1)
		}
	}
	return reads
}

// Repair makes an edited sketch well-formed. Each byte whose source no longer writes it gets another,
// picked from those that do.
func (s *Sketch) Repair(pick func(writers []event.ID) event.ID) {
	s.repairMarkers()
	s.repairBuffers()
	for id := Init + 1; int(id) <= len(s.Accesses); id++ {
		a := s.At(id)
		for i := range a.From {
			if !a.Kind.Reads() || i >= a.Range.Size {
				a.From[i] = Init
			} else if writers := s.Writers(id, i); !slices.Contains(writers, a.From[i]) {
				a.From[i] = pick(writers)
			}
		}
		if s.startsThread(id) {
			a.Fence = NoFence
		} else {
			a.On[Ctrl] |= s.At(id - 1).On[Ctrl]
		}
		if !a.Kind.Writes() {
			a.On[Data] = 0
		}
		for d := range a.On {
			a.On[d] &= s.readsBefore(id)
		}
	}
}
