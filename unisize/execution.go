package unisize

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/rbf"
)

// A Location is an abstract memory location. Locations are numbered from 0.
type Location int

// An Event is an access to a whole location, a fence, or the [event.Initial] write that zeroes a location.
type Event struct {
	Thread   event.Thread
	Op       event.Op
	Location Location
	// Read and Written are the values of an event that reads or writes.
	Read, Written uint64
	// Source is the write that a read takes its value from.
	Source event.ID
}

// String returns the paper's notation, such as "W_SC x0=1".
func (e Event) String() string {
	switch reads, writes := e.Op.Has(event.Read), e.Op.Has(event.Write); {
	case reads && writes:
		return fmt.Sprintf("%v x%d=%d/%d", e.Op, e.Location, e.Read, e.Written)
	case reads:
		return fmt.Sprintf("%v x%d=%d", e.Op, e.Location, e.Read)
	case writes:
		return fmt.Sprintf("%v x%d=%d", e.Op, e.Location, e.Written)
	case e.Op == 0:
		return "E"
	}
	return e.Op.String()
}

// An Execution is a uni-size candidate execution. An event's ID is its index in Events, and program
// order orders the events of a thread as they stand there. Each location has one initial write.
type Execution struct {
	Events []Event

	// For [JavaScript], as in [execution.Execution].
	ASW []event.Pair
	Tot []event.ID

	// For hardware models: dependencies, atomic pairs, and as much of the coherence order as is given.
	Addr, Data, Ctrl, RMW, CO []event.Pair
}

func (x *Execution) edges() hardware.Edges {
	return hardware.Edges{Addr: x.Addr, Data: x.Data, Ctrl: x.Ctrl, RMW: x.RMW, CO: x.CO}
}

// WellFormed returns an [*execution.Error] for the first flaw of x, or nil.
func (x *Execution) WellFormed() error {
	_, err := x.graph()
	return err
}

// widened returns x with each location as a block of size bytes.
func (x *Execution) widened(size int) *execution.Execution {
	wide := &execution.Execution{ASW: x.ASW, Tot: x.Tot, RBF: make([][]event.ID, len(x.Events))}
	for id, e := range x.Events {
		w := event.Event{Thread: e.Thread}
		if e.Op&(event.Read|event.Write) != 0 {
			w.Range, w.TearFree = event.Range{Block: event.Block(e.Location), Size: size}, true
		}
		if e.Op.Has(event.Read) {
			w.Reads, wide.RBF[id] = event.ValueOf(e.Read, size), slices.Repeat([]event.ID{e.Source}, size)
		}
		if e.Op.Has(event.Write) && (e.Op != event.Initial || e.Written != 0) {
			w.Writes = event.ValueOf(e.Written, size)
		}
		if e.Op == event.Initial {
			w.Mode = event.Init
		} else if e.Op.Has(AtomicLoad) || e.Op.Has(AtomicStore) || e.Op.Has(event.Read|event.Write) {
			w.Mode = event.SeqCst
		}
		wide.Events = append(wide.Events, w)
	}
	return wide
}

func (x *Execution) graph() (*graph.Graph, error) {
	if x == nil {
		return nil, hardware.Flaw(0, "the execution is nil")
	}
	wide := x.widened(8)
	if err := wide.WellFormed(); err != nil {
		return nil, err
	}
	g := new(graph.Graph)
	g.SetExecution(wide)
	for id, e := range x.Events {
		if g.Events[id].Op = e.Op; e.Op != event.Initial && e.Op.Has(event.Initial) {
			return nil, hardware.Flaw(event.ID(id), "an initial write has no other attribute")
		}
	}
	return g, x.edges().Attach(g)
}

// Equal reports whether x and other have the same events and edges, in the same order.
func (x *Execution) Equal(other *Execution) bool {
	if x == nil || other == nil {
		return x == other
	}
	return slices.Equal(x.Events, other.Events) && slices.Equal(x.ASW, other.ASW) && slices.Equal(x.Tot, other.Tot) &&
		x.edges().Equal(other.edges())
}

// String lists the events with their sources, and then the edges.
func (x *Execution) String() string {
	if x == nil {
		return "<nil>"
	}
	var b strings.Builder
	sources := x.widened(1).RBF
	for id, e := range x.Events {
		b.WriteString(rbf.Line(id, e.Thread, e, sources))
	}
	for _, p := range x.ASW {
		fmt.Fprintf(&b, "%d asw %d\n", p.From, p.To)
	}
	return b.String() + x.edges().String()
}
