// Package access defines the kinds of event that JavaScript code can make. Graphs, schemes, searches and
// front ends all read this one definition.
package access

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
)

// An Action is what an event does, whatever its mode.
type Action uint8

// The actions.
const (
	Load Action = iota
	Store
	RMW
	CompareExchange // that succeeds
	FailedCompareExchange
	Fence
	// A marker touches no memory, and exists to carry asw edges. No scheme compiles one.
	StartOrJoin // the marker at which a thread starts, or at which the threads are joined
	Notify      // a marker in a critical section: a notify, or the end of a wait
)

var actions = [...]struct {
	name string
	op   event.Op
}{
	Load:                  {"load", event.Read},
	Store:                 {"store", event.Write},
	RMW:                   {"rmw", event.Read | event.Write},
	CompareExchange:       {"compare-exchange", event.Read | event.Write},
	FailedCompareExchange: {"failed-compare-exchange", event.Read},
	Fence:                 {"fence", event.Fence},
	StartOrJoin:           {"start", 0},
	Notify:                {"notify", 0},
}

var modes = [...]struct {
	name string
	op   event.Op
}{
	event.Unordered: {"plain", attr.Unordered},
	event.SeqCst:    {"seqcst", attr.SeqCst},
	event.Init:      {"init", attr.Init},
	event.AcqRel:    {"acqrel", attr.AcqRel},
}

// Reads reports whether the action reads.
func (a Action) Reads() bool { return actions[a].op.Has(event.Read) }

// Writes reports whether the action writes on hardware. In some models a failed compareExchange does too.
func (a Action) Writes() bool { return actions[a].op.Has(event.Write) }

// Compares reports whether the action is a compareExchange, successful or not.
func (a Action) Compares() bool { return a == CompareExchange || a == FailedCompareExchange }

// IsMarker reports whether the action is a marker.
func (a Action) IsMarker() bool { return a == StartOrJoin || a == Notify }

// In returns the kind with the action and a mode.
func (a Action) In(mode event.Mode) Kind { return Kind{a, mode} }

// A Kind is an action in a mode. A scheme has a row for each.
type Kind struct {
	Action
	Mode event.Mode
}

// Kinds lists every kind of access and fence that a thread can make: today's, and then the proposed ones.
var Kinds = [...]Kind{
	{Load, event.Unordered}, {Store, event.Unordered},
	{Load, event.SeqCst}, {Store, event.SeqCst}, {RMW, event.SeqCst},
	{CompareExchange, event.SeqCst}, {FailedCompareExchange, event.SeqCst},

	{Load, event.AcqRel}, {Store, event.AcqRel}, {RMW, event.AcqRel},
	{CompareExchange, event.AcqRel}, {FailedCompareExchange, event.AcqRel},
	{Fence, event.SeqCst}, {Fence, event.AcqRel},
}

// Index returns the place of a kind in Kinds, or -1 if no thread can make it.
func (k Kind) Index() int { return slices.Index(Kinds[:], k) }

// IsProposed reports whether today's standard lacks the kind.
func (k Kind) IsProposed() bool { return k.Mode == event.AcqRel || k.Action == Fence }

// String returns the name of the kind's row in a scheme file, such as "seqcst-load".
func (k Kind) String() string { return modes[k.Mode].name + "-" + actions[k.Action].name }

// Op returns the attributes that the axioms see in an event of the kind, but for being tear-free.
func (k Kind) Op() event.Op { return actions[k.Action].op | modes[k.Mode].op }

// Of returns the kind of an access or a fence.
func Of(e *event.Event) Kind {
	action := Store
	switch {
	case e.IsFence():
		action = Fence
	case e.Failed:
		action = FailedCompareExchange
	case e.Compared:
		action = CompareExchange
	case e.IsRead() && e.IsWrite():
		action = RMW
	case e.IsRead():
		action = Load
	}
	return action.In(e.Mode)
}

// Mark gives an event the mode of the kind, and the marks that its values cannot show.
func (k Kind) Mark(e *event.Event) {
	e.Mode = k.Mode
	e.Failed = k.Action == FailedCompareExchange
	e.Compared = k.Action == CompareExchange
	if k.IsMarker() {
		e.Label = actions[k.Action].name
	}
}

// Op returns the attributes of a JavaScript access.
func Op(mode event.Mode, reads, writes, tearFree bool) event.Op {
	op := modes[mode].op
	if reads {
		op |= event.Read
	}
	if writes {
		op |= event.Write
	}
	if tearFree {
		op |= attr.TearFree
	}
	return op
}

// OpOf returns the attributes of an event. A marker has none.
func OpOf(e *event.Event) event.Op {
	switch {
	case e.IsRead() || e.IsWrite():
		return Op(e.Mode, e.IsRead(), e.IsWrite(), e.TearFree)
	case e.IsFence():
		return Fence.In(e.Mode).Op()
	}
	return 0
}

// ModeOf returns the mode among some attributes, or Unordered if they have none.
func ModeOf(op event.Op) event.Mode {
	for mode, m := range modes {
		if op.Has(m.op) {
			return event.Mode(mode)
		}
	}
	return event.Unordered
}

// Ops returns the attributes of every event that a JavaScript execution can have.
func Ops() []event.Op {
	ops := []event.Op{Op(event.Init, false, true, true)}
	for _, k := range Kinds {
		if k.Action == Fence {
			ops = append(ops, k.Op())
		} else {
			ops = append(ops, k.Op()|attr.TearFree)
		}
	}
	return ops
}

// A Language says which proposed events a model can tell from today's.
type Language struct{ AcqRel, Fences bool }

// Present returns an event's attributes as the language sees them. JavaScript ignores an extra argument,
// so without the order an event is SeqCst. Without fences, a fence is a marker.
func (l Language) Present(op event.Op) event.Op {
	switch {
	case op.Has(event.Fence) && !l.Fences:
		return 0
	case op.Has(attr.AcqRel) && !l.AcqRel:
		return op&^attr.AcqRel | attr.SeqCst
	}
	return op
}
