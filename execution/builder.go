package execution

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/rbf"
)

// A Builder assembles an execution. Its methods do not fail: [Builder.Build] reports the first mistake.
// The zero value is ready to use.
type Builder struct {
	draft rbf.Draft
	edges Execution // only its ASW, Addr, Data, Ctrl and MO are used
	tot   []event.ID
}

// A Thread appends events to one thread of a [Builder], in sequenced-before order. Its methods take
// values as raw bits, little-endian and cut to the size of the range. Those of [Array] take typed values.
type Thread struct {
	b  *Builder
	id event.Thread
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder { return new(Builder) }

// Buffer adds a SharedArrayBuffer and its Init event, and returns its range.
func (b *Builder) Buffer(size int) event.Range { return b.draft.Buffer(size) }

// Init returns the Init event of the buffer that r lies in.
func (b *Builder) Init(r event.Range) event.ID { return b.draft.Init(r) }

// Thread adds a thread.
func (b *Builder) Thread() Thread { return Thread{b, b.draft.Thread()} }

// ReadsFrom says that read takes the given bytes from write. The bytes are indexes in the buffer, and none
// means all that the two events share. Call it where several writes have the value that was read.
func (b *Builder) ReadsFrom(read, write event.ID, bytes ...int) {
	b.draft.ReadsFrom(read, write, bytes)
}

// Synchronize says that the host orders one event before another, as postMessage or the start of a worker
// does. It adds an additional-synchronizes-with (asw) edge.
func (b *Builder) Synchronize(from, to event.ID) {
	b.edges.ASW = append(b.edges.ASW, event.Pair{From: from, To: to})
}

// Addr makes the index of an access depend on a read.
func (b *Builder) Addr(read, access event.ID) {
	b.edges.Addr = append(b.edges.Addr, event.Pair{From: read, To: access})
}

// Data makes the value of a write depend on a read.
func (b *Builder) Data(read, write event.ID) {
	b.edges.Data = append(b.edges.Data, event.Pair{From: read, To: write})
}

// Ctrl puts each of the later events after a branch on a read.
func (b *Builder) Ctrl(read event.ID, later ...event.ID) {
	for _, e := range later {
		b.edges.Ctrl = append(b.edges.Ctrl, event.Pair{From: read, To: e})
	}
}

// MO puts each write before the next in the modification order.
func (b *Builder) MO(writes ...event.ID) {
	for i := 1; i < len(writes); i++ {
		b.edges.MO = append(b.edges.MO, event.Pair{From: writes[i-1], To: writes[i]})
	}
}

// SetMode gives events another mode, such as AcqRel for an RMW. Each becomes tear-free if an integer typed
// array's access in that mode would be.
func (b *Builder) SetMode(mode event.Mode, events ...event.ID) {
	if b.draft.Exists(events...) {
		for _, id := range events {
			e := &b.draft.Events[id]
			e.Mode, e.TearFree = mode, event.TearFree(mode, e.Range)
		}
	}
}

// Tearing marks events as not tear-free, as those of float arrays and DataViews are.
func (b *Builder) Tearing(events ...event.ID) {
	if b.draft.Exists(events...) {
		for _, id := range events {
			b.draft.Events[id].TearFree = false
		}
	}
}

// Tot fixes the total order tot, so that a model tries no other. Init events that it omits come first.
func (b *Builder) Tot(order ...event.ID) { b.tot = slices.Clone(order) }

// Build returns the execution, or an [*Error].
//
// It finds a source for the bytes that [Builder.ReadsFrom] left open. If one write has all the open bytes of
// a read, that is their source, but for a byte that the reader's thread has since stored again. Otherwise each
// byte takes the write that has its value. If several writes fit, or none, that is an error.
//
// So a narrower write of another thread is passed over if it stores what a wider write has there already. If
// the read may have seen it, say so with ReadsFrom.
func (b *Builder) Build() (*Execution, error) {
	sources, fault := b.draft.Infer()
	if fault != nil {
		return nil, (*Error)(fault)
	}
	x := b.edges
	x.Events, x.RBF = b.draft.Events, sources
	for id, e := range x.Events {
		if len(b.tot) > 0 && e.Mode == event.Init && !slices.Contains(b.tot, event.ID(id)) {
			x.Tot = append(x.Tot, event.ID(id))
		}
	}
	x.Tot = append(x.Tot, b.tot...)
	if err := x.WellFormed(); err != nil {
		return nil, err
	}
	return x.Clone(), nil
}

// Load appends a read that returns value. It is tear-free if an integer typed array's would be.
func (t Thread) Load(mode event.Mode, r event.Range, value uint64) event.ID {
	return t.add(event.Event{Mode: mode, Range: r, Reads: event.ValueOf(value, r.Size)})
}

// Store appends a write. It is tear-free if an integer typed array's would be.
func (t Thread) Store(mode event.Mode, r event.Range, value uint64) event.ID {
	return t.add(event.Event{Mode: mode, Range: r, Writes: event.ValueOf(value, r.Size)})
}

// RMW appends a SeqCst read-modify-write.
func (t Thread) RMW(r event.Range, read, written uint64) event.ID {
	return t.add(event.Event{
		Mode: event.SeqCst, Range: r, Reads: event.ValueOf(read, r.Size), Writes: event.ValueOf(written, r.Size),
	})
}

// FailedCompareExchange appends a compareExchange that finds an unexpected value. In the paper's
// models it writes that value back, so pass true for writesBack. In today's standard it only reads.
func (t Thread) FailedCompareExchange(r event.Range, value uint64, writesBack bool) event.ID {
	e := failedCompareExchange(event.ValueOf(value, r.Size), writesBack)
	e.Range = r
	return t.add(e)
}

func failedCompareExchange(found event.Value, writesBack bool) event.Event {
	e := event.Event{Mode: event.SeqCst, Reads: found, Failed: true}
	if writesBack {
		e.Writes = found
	}
	return e
}

// Fence appends a fence, which is SeqCst or AcqRel.
func (t Thread) Fence(mode event.Mode) event.ID {
	id := t.add(event.Event{Mode: mode})
	if t.b != nil && !mode.IsAtomic() {
		t.b.draft.Fail(id, -1, "a fence is SeqCst or AcqRel")
	}
	return id
}

// Mark appends an event that accesses no memory, such as a notify, to carry asw edges.
func (t Thread) Mark(label string) event.ID { return t.add(event.Event{Label: label}) }

func (t Thread) add(e event.Event) event.ID {
	if t.b == nil {
		return rbf.None
	}
	e.Thread = t.id
	e.TearFree = event.TearFree(e.Mode, e.Range)
	return t.b.draft.Add(e)
}
