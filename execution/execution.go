// Package execution describes one run of a program: its events, and the write that each read takes its
// bytes from. The paper calls that a candidate execution (Fig. 3). A model, from package jsmm, says whether
// it is valid.
//
// To record a run, take a [Builder], add a buffer and some threads, and append each thread's accesses in
// order. An [Array] does that with typed values such as int32 or float64, and a [Thread] with raw bits.
// [Builder.Build] then works out from the values which write each read saw, and returns the [Execution].
//
// A model answers with a [Verdict]. If the execution is invalid, the verdict's [Violation] names the axiom
// and the events that break it. An Execution can be stored as JSON, and package draw makes a picture of one.
package execution

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/rbf"
)

// An Execution is a JavaScript candidate execution. An event's ID is its index in Events, and
// sequenced-before (sb) orders the events of a thread as they stand there.
//
// Each block has one Init event. A model that initialises byte by byte splits that event itself.
type Execution struct {
	Events []event.Event
	// RBF is reads-byte-from: RBF[r][i] is the write that gives read r its i'th byte.
	RBF [][]event.ID
	// ASW is additional-synchronizes-with: order that the host gives, as by starting a worker or waking one.
	ASW []event.Pair
	// Tot lists every event in the total order tot. If it is empty, a model asks whether any order will do.
	Tot []event.ID
	// Addr, Data and Ctrl lead from a read to the later events of its thread whose index, written value
	// or being reached depends on it. No built-in JavaScript model looks at them.
	Addr, Data, Ctrl []event.Pair
	// MO holds pairs of overlapping writes that must come in this order in the modification order, which is
	// the order in which writes take effect. Most models have no such order. One that has asks whether any
	// order with these pairs will do.
	MO []event.Pair
}

// An Error says why an execution is not well-formed.
type Error struct {
	Event  event.ID
	Byte   int // the index in the block of the byte at fault, or -1
	Reason string
}

func (e *Error) Error() string {
	if e.Byte >= 0 {
		return fmt.Sprintf("event %d, byte %d: %s", e.Event, e.Byte, e.Reason)
	}
	return fmt.Sprintf("event %d: %s", e.Event, e.Reason)
}

func eventError(id event.ID, reason string) error { return &Error{id, -1, reason} }

// WellFormed returns an [*Error] for the first flaw of x, or nil.
//
// In a well-formed execution, every byte of every read has exactly one source: another event, which writes
// that value there. Also, an RMW is atomic, atomic accesses are aligned, dependencies lie within sb, MO has
// no cycle, and Tot is empty or lists each event once. Whether it is valid is for a model to say.
func (x *Execution) WellFormed() error {
	if x == nil {
		return eventError(0, "the execution is nil")
	}
	if f := rbf.Check(x.Events, x.RBF); f != nil {
		return (*Error)(f)
	}
	for id := range x.Events {
		if reason := flaw(&x.Events[id]); reason != "" {
			return eventError(event.ID(id), reason)
		}
	}
	if err := x.checkEdges(); err != nil {
		return err
	}
	return x.checkTot()
}

func flaw(e *event.Event) string {
	switch {
	case e.Mode > event.AcqRel:
		return "its mode is unknown"
	case e.Mode == event.Init && !e.TearFree:
		return "an initial write is tear-free"
	case e.IsRead() && e.IsWrite() && !e.Mode.IsAtomic():
		return "a read-modify-write is SeqCst or AcqRel"
	case e.Mode.IsAtomic() && !e.IsFence() && !e.Range.IsAligned():
		return "a SeqCst event has 1, 2, 4 or 8 bytes and is aligned, as is an AcqRel one"
	case e.Failed && (!e.Mode.IsAtomic() || !e.IsRead() || e.IsWrite() && !bytes.Equal(e.Reads, e.Writes)):
		return "a failed compareExchange is an atomic read that writes nothing new"
	case e.Compared && (e.Failed || !e.IsRead() || !e.IsWrite()):
		return "a successful compareExchange reads and writes"
	}
	return ""
}

func (x *Execution) has(id event.ID) bool { return id >= 0 && int(id) < len(x.Events) }

func (x *Execution) checkTot() error {
	if len(x.Tot) == 0 {
		return nil
	}
	for i, id := range x.Tot {
		if !x.has(id) {
			return eventError(id, "it is in tot but does not exist")
		}
		if slices.Contains(x.Tot[:i], id) {
			return eventError(id, "it is in tot twice")
		}
	}
	for id := range event.ID(len(x.Events)) {
		if len(x.Tot) < len(x.Events) && !slices.Contains(x.Tot, id) {
			return eventError(id, "it is missing from tot")
		}
	}
	return nil
}

// Clone returns a deep copy of x.
func (x *Execution) Clone() *Execution {
	if x == nil {
		return nil
	}
	c := &Execution{Events: slices.Clone(x.Events), RBF: rbf.Clone(x.RBF), Tot: slices.Clone(x.Tot)}
	for _, list := range edgeLists {
		*list.of(c) = slices.Clone(*list.of(x))
	}
	for i := range c.Events {
		e := &c.Events[i]
		e.Reads, e.Writes = slices.Clone(e.Reads), slices.Clone(e.Writes)
	}
	return c
}

// Equal reports whether x and other have the same events, sources, edges and tot, in the same order.
func (x *Execution) Equal(other *Execution) bool {
	if x == nil || other == nil {
		return x == other
	}
	for _, list := range edgeLists {
		if !slices.Equal(*list.of(x), *list.of(other)) {
			return false
		}
	}
	return slices.EqualFunc(x.Events, other.Events, event.Event.Equal) && rbf.Equal(x.RBF, other.RBF) &&
		slices.Equal(x.Tot, other.Tot)
}

// String lists the events, a line each, with the sources of each read.
func (x *Execution) String() string {
	if x == nil {
		return "<nil>"
	}
	var b strings.Builder
	for id, e := range x.Events {
		b.WriteString(rbf.Line(id, e.Thread, e, x.RBF))
	}
	for _, list := range edgeLists {
		for _, p := range *list.of(x) {
			fmt.Fprintf(&b, "%d %s %d\n", p.From, list.name, p.To)
		}
	}
	if len(x.Tot) > 0 {
		fmt.Fprintln(&b, "tot", x.Tot)
	}
	return b.String()
}
