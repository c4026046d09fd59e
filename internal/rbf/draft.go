package rbf

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
)

// A Draft is the part of a builder that holds events and their sources. It keeps its first fault.
type Draft struct {
	Events  []event.Event
	Sources [][]event.ID
	Fault   *Fault
	blocks  event.Block
	threads event.Thread
}

// Buffer adds a block with its initial write, and returns its range.
func (d *Draft) Buffer(size int) event.Range {
	r := event.Range{Block: d.blocks, Size: size}
	d.blocks++
	d.Add(event.Event{Thread: event.NoThread, Mode: event.Init, Range: r, TearFree: true})
	return r
}

// Init returns the initial write of the block that r lies in, or None.
func (d *Draft) Init(r event.Range) event.ID {
	return event.ID(slices.IndexFunc(d.Events, func(e event.Event) bool {
		return e.Mode == event.Init && e.Range.Block == r.Block
	}))
}

// Thread returns the next thread.
func (d *Draft) Thread() event.Thread {
	d.threads++
	return d.threads - 1
}

// Add appends an event, with no sources yet.
func (d *Draft) Add(e event.Event) event.ID {
	d.Events = append(d.Events, e)
	d.Sources = append(d.Sources, slices.Repeat([]event.ID{None}, len(e.Reads)))
	return event.ID(len(d.Events) - 1)
}

// Fail records a fault, unless there is one already.
func (d *Draft) Fail(id event.ID, k int, reason string) {
	if d.Fault == nil {
		d.Fault = &Fault{id, k, reason}
	}
}

// Exists reports whether the events exist, and records a fault if one does not.
func (d *Draft) Exists(ids ...event.ID) bool {
	for _, id := range ids {
		if id < 0 || int(id) >= len(d.Events) {
			d.Fail(id, -1, "it does not exist")
			return false
		}
	}
	return true
}

// ReadsFrom makes write the source of the given bytes of read, or of every byte that they share.
func (d *Draft) ReadsFrom(read, write event.ID, bytes []int) {
	if !d.Exists(read, write) {
		return
	}
	r, w := d.Events[read], d.Events[write]
	if len(bytes) == 0 {
		for i := range r.Reads {
			if w.Range.Contains(r.Range.Slice(i, 1)) {
				bytes = append(bytes, r.Range.Index+i)
			}
		}
	}
	if len(bytes) == 0 {
		d.Fail(read, -1, fmt.Sprintf("it reads no byte of event %d", write))
	}
	for _, k := range bytes {
		if i := k - r.Range.Index; i >= 0 && i < len(r.Reads) {
			d.Sources[read][i] = write
		} else {
			d.Fail(read, k, "it does not read this byte")
		}
	}
}

// Infer returns the sources, with those not yet chosen, the open ones, inferred from values. A write explains
// a byte if it writes the value that was read there. If one write explains all the open bytes of a read, it is
// their source. Otherwise each byte takes the write that explains it. If several do, that is a fault.
func (d *Draft) Infer() ([][]event.ID, *Fault) {
	if d.Fault != nil {
		return nil, d.Fault
	}
	for id := range d.Events {
		if reason := checkEvent(d.Events, id); reason != "" {
			return nil, fault(id, -1, reason)
		}
	}
	sources := make([][]event.ID, len(d.Events))
	for id, chosen := range d.Sources {
		var open []int
		for i, w := range chosen {
			sources[id] = append(sources[id], w)
			if w == None {
				open = append(open, i)
			}
		}
		whole := d.explaining(id, open)
		for _, i := range open {
			fits := whole
			if len(fits) == 0 {
				fits = d.explaining(id, []int{i})
			}
			switch k := d.Events[id].Range.Index + i; len(fits) {
			case 0:
				return nil, fault(id, k, fmt.Sprintf("no event writes %d there", d.Events[id].Reads[i]))
			case 1:
				sources[id][i] = d.unhidden(fits[0], id, i)
			default:
				return nil, fault(id, k, fmt.Sprintf("any of events %v could be its source: choose with ReadsFrom", fits))
			}
		}
	}
	return sources, nil
}

// unhidden returns a write that explains a byte of a read. If the reader's own thread has since stored the
// same value there, it returns that later write instead, since the earlier one can no longer be seen.
func (d *Draft) unhidden(write event.ID, read, offset int) event.ID {
	thread := d.Events[read].Thread
	for _, later := range d.explaining(read, []int{offset}) {
		first := &d.Events[write]
		follows := first.Mode == event.Init || first.Thread == thread && write < later
		if follows && d.Events[later].Thread == thread && int(later) < read {
			write = later
		}
	}
	return write
}

// explaining returns the writes that explain the bytes of a read at all the given offsets.
func (d *Draft) explaining(read int, offsets []int) (writes []event.ID) {
	if len(offsets) == 0 {
		return nil
	}
	for w := range event.ID(len(d.Events)) {
		source := &d.Events[w]
		if source.IsWrite() && source.Range.Overlaps(d.Events[read].Range) &&
			!slices.ContainsFunc(offsets, func(i int) bool { return misfit(d.Events, w, read, i) != "" }) {
			writes = append(writes, w)
		}
	}
	return writes
}

// Equal reports whether two tables of sources agree. Missing rows are empty.
func Equal(a, b [][]event.ID) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	return slices.EqualFunc(a[:len(b)], b, slices.Equal) &&
		!slices.ContainsFunc(a[len(b):], func(row []event.ID) bool { return len(row) > 0 })
}

// Clone returns a deep copy of a table of sources.
func Clone(sources [][]event.ID) [][]event.ID {
	c := slices.Clone(sources)
	for i := range c {
		c[i] = slices.Clone(c[i])
	}
	return c
}
