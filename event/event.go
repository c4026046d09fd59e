// Package event describes one access to shared memory: who made it, to which bytes, and with what value.
// Package execution puts events together, and its builder makes them for you.
//
// An [Event] is a read, a write or both at once (the paper's Fig. 3). Its [Mode] says whether it is plain or
// atomic, its [Range] says which bytes it touches, and a [Value] holds those bytes. [Encode] and [Decode]
// convert between a value and a Go number such as an int32 or a float64.
//
// [Op] describes the events of a processor. Only hardware models and compilation schemes need it.
package event

import (
	"bytes"
	"fmt"
)

// An ID is the index of an event in its execution.
type ID int

// A Pair is an edge between two events.
type Pair struct {
	From ID `json:"from"`
	To   ID `json:"to"`
}

// A Thread identifies a thread. Threads are numbered from 0.
type Thread int

// NoThread is the thread of initial writes.
const NoThread Thread = -1

// An Event is a JavaScript read, write or read-modify-write (RMW). An RMW has both Reads and Writes.
//
// An Init event lists no Writes: it writes zero to its whole range, so a large buffer costs nothing.
// An event with an empty range is a fence if its mode is atomic. Otherwise it is a marker, such as a
// notify or the start of a thread, which exists to carry additional-synchronizes-with edges.
type Event struct {
	Thread   Thread `json:"thread"`
	Mode     Mode   `json:"mode"`
	Range    Range  `json:"range,omitzero"`
	Reads    Value  `json:"reads,omitempty"`
	Writes   Value  `json:"writes,omitempty"`
	TearFree bool   `json:"tear_free,omitempty"`
	// Failed marks a compareExchange whose comparison failed: an atomic read, or an RMW that writes back
	// what it read. The models ignore the mark; compilation does not.
	Failed bool `json:"failed,omitempty"`
	// Label says what a marker stands for. The read of an Atomics.wait may have the label "wait".
	Label string `json:"label,omitempty"`
	// Compared marks an RMW that is a successful compareExchange, which a compilation scheme may treat
	// apart from other RMWs. The models ignore this mark too.
	Compared bool `json:"compared,omitempty"`
}

// IsRead reports whether e reads.
func (e Event) IsRead() bool { return len(e.Reads) > 0 }

// IsWrite reports whether e writes.
func (e Event) IsWrite() bool { return len(e.Writes) > 0 || e.Mode == Init }

// IsFence reports whether e is a fence.
func (e Event) IsFence() bool { return e.Mode.IsAtomic() && e.Range.Size == 0 }

// Equal reports whether e and other agree in every field.
func (e Event) Equal(other Event) bool {
	return e.Thread == other.Thread && e.Mode == other.Mode && e.Range == other.Range &&
		bytes.Equal(e.Reads, other.Reads) && bytes.Equal(e.Writes, other.Writes) &&
		e.TearFree == other.TearFree && e.Failed == other.Failed && e.Label == other.Label && e.Compared == other.Compared
}

// String returns the paper's notation, such as "W_SC b[0..3]=1" or "RMW_SC b[0]=1/2".
func (e Event) String() string {
	switch {
	case e.IsRead() && e.IsWrite():
		return fmt.Sprintf("RMW_%v %v=%v/%v", e.Mode, e.Range, e.Reads, e.Writes)
	case e.IsRead():
		return fmt.Sprintf("R_%v %v=%v", e.Mode, e.Range, e.Reads)
	case e.IsWrite():
		return fmt.Sprintf("W_%v %v=%v", e.Mode, e.Range, e.Writes)
	case e.IsFence():
		return fmt.Sprintf("F_%v", e.Mode)
	}
	return "E_" + e.Label
}

// TearFree reports whether an integer typed array's access is tear-free: an atomic one always, and a
// plain one up to 32 bits. Accesses through float arrays and DataViews never are. A tear-free read cannot
// mix the bytes of two tear-free writes to exactly its range.
func TearFree(mode Mode, r Range) bool { return r.IsAligned() && (mode.IsAtomic() || r.Size <= 4) }
