// Package rbf checks and infers reads-byte-from, for both JavaScript and ARMv8 executions. That relation is a
// table of sources: for each byte of each read, the write that it takes the byte from.
package rbf

import (
	"fmt"
	"math"

	"github.com/tearfree/tearfree/event"
)

// None stands for a byte whose source is not chosen yet.
const None event.ID = -1

// A Fault is a flaw in an event, or in one byte of it. Byte is -1 if no byte is at fault.
type Fault struct {
	Event  event.ID
	Byte   int
	Reason string
}

func fault(id, k int, reason string) *Fault { return &Fault{event.ID(id), k, reason} }

// Check checks the ranges and values of the events, and that each byte read has one fitting source.
// It does not allocate unless it finds a fault.
func Check(events []event.Event, sources [][]event.ID) *Fault {
	for id := range events {
		if reason := checkEvent(events, id); reason != "" {
			return fault(id, -1, reason)
		}
	}
	if len(sources) > len(events) {
		return fault(len(events), -1, "it has sources but does not exist")
	}
	for id := range events {
		e := &events[id]
		var from []event.ID
		if id < len(sources) {
			from = sources[id]
		}
		if len(from) > len(e.Reads) {
			return fault(id, -1, fmt.Sprintf("it reads %d bytes but has %d sources", len(e.Reads), len(from)))
		}
		for i := range e.Reads {
			reason := "it has no source"
			if i < len(from) && from[i] != None {
				reason = misfit(events, from[i], id, i)
			}
			if reason != "" {
				return fault(id, e.Range.Index+i, reason)
			}
		}
	}
	return nil
}

func checkEvent(events []event.Event, id int) string {
	e := &events[id]
	r := e.Range
	switch {
	case r.Block < 0 || r.Index < 0 || r.Size < 0 || r.Size > math.MaxInt-r.Index:
		return "its range is negative or too large"
	case e.Mode == event.Init:
		return checkInit(events, id)
	case e.Thread < 0:
		return "it has no thread"
	case len(e.Reads) > 0 && len(e.Reads) != r.Size, len(e.Writes) > 0 && len(e.Writes) != r.Size,
		r.Size > 0 && len(e.Reads)+len(e.Writes) == 0:
		return fmt.Sprintf("its value does not have the %d bytes of its range", r.Size)
	case r.Size == 0:
		return ""
	}
	for i := range events {
		if init := &events[i]; init.Mode == event.Init && init.Range.Block == r.Block {
			if !init.Range.Contains(r) {
				return fmt.Sprintf("%v lies outside its block, %v", r, init.Range)
			}
			return ""
		}
	}
	return fmt.Sprintf("block %v has no initial write", r.Block)
}

func checkInit(events []event.Event, id int) string {
	e := &events[id]
	switch {
	case e.Thread != event.NoThread:
		return "an initial write belongs to no thread"
	case e.Range.Index != 0:
		return "an initial write covers its block from byte 0"
	case len(e.Reads)+len(e.Writes) > 0:
		return "an initial write lists no value: it writes zeroes"
	}
	for i := range events[:id] {
		if events[i].Mode == event.Init && events[i].Range.Block == e.Range.Block {
			return fmt.Sprintf("event %d initialises block %v already", i, e.Range.Block)
		}
	}
	return ""
}

// misfit says why w cannot be the source of the i'th byte of a read, or returns "".
func misfit(events []event.Event, w event.ID, read, i int) string {
	if w < 0 || int(w) >= len(events) {
		return fmt.Sprintf("its source, event %d, does not exist", w)
	}
	r, source := &events[read], &events[w]
	switch at := r.Range.Slice(i, 1); {
	case int(w) == read:
		return "it is its own source"
	case !source.IsWrite() || !source.Range.Contains(at):
		return fmt.Sprintf("its source, event %d, does not write it", w)
	case written(source, at.Index) != r.Reads[i]:
		return fmt.Sprintf("it reads %d, but its source, event %d, writes %d", r.Reads[i], w, written(source, at.Index))
	}
	return ""
}

func written(w *event.Event, k int) byte {
	if w.Mode == event.Init {
		return 0
	}
	return w.Writes[k-w.Range.Index]
}
