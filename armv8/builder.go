package armv8

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/rbf"
)

// A Builder assembles an execution, as [execution.Builder] does for JavaScript. The zero value is ready to use.
type Builder struct {
	draft rbf.Draft
	x     Execution
}

// A Thread appends events to one thread of a [Builder], in program order.
type Thread struct {
	b  *Builder
	id event.Thread
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder { return new(Builder) }

// Buffer adds a block of memory and its initial write, and returns its range.
func (b *Builder) Buffer(size int) event.Range {
	r := b.draft.Buffer(size)
	b.x.Events = append(b.x.Events, Event{Thread: event.NoThread, Op: event.Initial, Range: r})
	return r
}

// Init returns the initial write of the block that r lies in.
func (b *Builder) Init(r event.Range) event.ID { return b.draft.Init(r) }

// Thread adds a thread.
func (b *Builder) Thread() Thread { return Thread{b, b.draft.Thread()} }

// ReadsFrom makes write the source of the given bytes of read, or of every byte that the two share.
func (b *Builder) ReadsFrom(read, write event.ID, bytes ...int) {
	b.draft.ReadsFrom(read, write, bytes)
}

// Coherence puts each write before the next, which it must overlap.
func (b *Builder) Coherence(writes ...event.ID) { b.x.CO = append(b.x.CO, hardware.Chain(writes)...) }

// Addr adds an address dependency.
func (b *Builder) Addr(read, access event.ID) {
	b.x.Addr = append(b.x.Addr, event.Pair{From: read, To: access})
}

// Data adds a data dependency.
func (b *Builder) Data(read, write event.ID) {
	b.x.Data = append(b.x.Data, event.Pair{From: read, To: write})
}

// Ctrl adds a control dependency to each of the later events.
func (b *Builder) Ctrl(read event.ID, later ...event.ID) {
	for _, e := range later {
		b.x.Ctrl = append(b.x.Ctrl, event.Pair{From: read, To: e})
	}
}

// Pair makes a load-exclusive and a store-exclusive an rmw pair.
func (b *Builder) Pair(read, write event.ID) {
	b.x.RMW = append(b.x.RMW, event.Pair{From: read, To: write})
}

// Build returns the execution, or an [*execution.Error]. It infers the sources that values leave in no doubt.
func (b *Builder) Build() (*Execution, error) {
	sources, fault := b.draft.Infer()
	if fault != nil {
		return nil, (*execution.Error)(fault)
	}
	x := &Execution{
		slices.Clone(b.x.Events), sources,
		slices.Clone(b.x.Addr), slices.Clone(b.x.Data), slices.Clone(b.x.Ctrl), slices.Clone(b.x.RMW), slices.Clone(b.x.CO),
	}
	if err := x.WellFormed(); err != nil {
		return nil, err
	}
	return x, nil
}

// Access appends a load that returns value, or a store of it.
func (t Thread) Access(op event.Op, r event.Range, value uint64) event.ID {
	if t.b == nil {
		return rbf.None
	}
	e := Event{Thread: t.id, Op: op, Range: r, Value: event.ValueOf(value, r.Size)}
	t.b.x.Events = append(t.b.x.Events, e)
	return t.b.draft.Add(e.access())
}

// Barrier appends a DMB or an ISB.
func (t Thread) Barrier(op event.Op) event.ID { return t.Access(op, event.Range{}, 0) }
