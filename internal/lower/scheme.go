// Package lower expands JavaScript accesses into hardware events, by a compilation scheme.
package lower

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
)

// A Scheme has the fields of compile.Scheme, which converts to it.
type Scheme struct {
	Name   string
	Target interface {
		model.Holder
		fmt.Stringer
	}
	Load, Store, AtomicLoad, AtomicStore, RMW, CompareExchange []event.Op
}

// A Kind is a row of a scheme.
type Kind uint8

// The kinds.
const (
	Load Kind = iota
	Store
	AtomicLoad
	AtomicStore
	RMW
	CompareExchange
	FailedCompareExchange
	Kinds
)

func (k Kind) String() string {
	return [...]string{"Load", "Store", "AtomicLoad", "AtomicStore", "RMW", "CompareExchange", "CompareExchange"}[k]
}

// Reads reports whether accesses of the kind read.
func (k Kind) Reads() bool { return k != Store && k != AtomicStore }

// Writes reports whether accesses of the kind write.
func (k Kind) Writes() bool { return k != Load && k != AtomicLoad && k != FailedCompareExchange }

// Mode returns the JavaScript mode of the kind.
func (k Kind) Mode() event.Mode {
	if k <= Store {
		return event.Unordered
	}
	return event.SeqCst
}

// KindOf returns the kind of an access. An execution does not tell a successful compareExchange from
// another RMW.
func KindOf(e event.Event) Kind {
	switch {
	case e.Failed:
		return FailedCompareExchange
	case e.IsRead() && e.IsWrite():
		return RMW
	case e.Mode == event.SeqCst && e.IsRead():
		return AtomicLoad
	case e.Mode == event.SeqCst:
		return AtomicStore
	case e.IsRead():
		return Load
	}
	return Store
}

// MaxSteps bounds the length of a row. Callers of Emit space sequence numbers by it.
const MaxSteps = 16

// A Table is a scheme that has been checked.
type Table struct {
	Name   string
	Target *model.Semantics
	Steps  [Kinds][]event.Op
}

// Table checks the scheme.
func (s Scheme) Table() (*Table, error) {
	t := &Table{Name: s.Name, Target: model.Of(s.Target)}
	if _, err := t.Target.Compiled(); err != nil {
		return nil, fmt.Errorf("scheme %q: target: %w", s.Name, err)
	}
	if t.Target.Family == model.JavaScript {
		return nil, fmt.Errorf("scheme %q: target %s is not a hardware model", s.Name, t.Target.Name)
	}
	cas := s.CompareExchange
	if len(cas) == 0 {
		cas = s.RMW
	}
	failed := slices.DeleteFunc(slices.Clone(cas), func(op event.Op) bool { return op.Has(event.Write) })
	t.Steps = [Kinds][]event.Op{s.Load, s.Store, s.AtomicLoad, s.AtomicStore, s.RMW, cas, failed}
	for kind := range Kinds {
		if flaw := t.flaw(kind); flaw != "" {
			return nil, fmt.Errorf("scheme %q: %v %s", s.Name, kind, flaw)
		}
	}
	return t, nil
}

func (t *Table) flaw(kind Kind) string {
	if len(t.Steps[kind]) > MaxSteps {
		return fmt.Sprintf("has more than %d steps", MaxSteps)
	}
	toRead, toWrite := kind.Reads(), kind.Writes()
	for _, op := range t.Steps[kind] {
		switch {
		case op == event.Branch && kind.Reads() && !toRead:
			continue
		case op.Has(event.Branch):
			return "branches without a value read"
		case !t.Target.Knows(op) || op.Has(event.Initial):
			return fmt.Sprintf("uses %v, which %s lacks", op, t.Target.Name)
		case op.Has(event.Read) && !toRead, op.Has(event.Write) && (!toWrite || toRead && !op.Has(event.Read)):
			return fmt.Sprintf("has %v out of place", op)
		}
		toRead, toWrite = toRead && !op.Has(event.Read), toWrite && !op.Has(event.Write)
	}
	if toRead || toWrite {
		return "lacks its read or its write"
	}
	return ""
}

// A Span is a run of events in a graph.
type Span struct{ First, End int }

// At returns the event of a span that has the i'th byte of its access.
func (s Span) At(i int) int {
	if s.End-s.First == 1 {
		return s.First
	}
	return s.First + i
}

// Emitted says which events of a graph one access became.
type Emitted struct {
	All, Reads, Writes Span
	// Branches says that the access ends by branching on what it read.
	Branches bool
}

// Emit appends the events for an access, given as a prototype. An unaligned access becomes one event a
// byte, unordered among themselves.
func Emit(g *graph.Graph, steps []event.Op, access graph.Event) (out Emitted) {
	out.All.First = len(g.Events)
	for i, op := range steps {
		if op == event.Branch {
			out.Branches = true
			continue
		}
		e, made := access, Span{First: len(g.Events)}
		switch e.Op, e.Seq = op, access.Seq+i; {
		case op.Has(event.Fence):
			e.Range = event.Range{}
			g.Events = append(g.Events, e)
		case e.Range.IsAligned():
			g.Events = append(g.Events, e)
		default:
			for k := range access.Range.Size {
				e.Range = access.Range.Slice(k, 1)
				g.Events = append(g.Events, e)
			}
		}
		if made.End = len(g.Events); out.Branches {
			Link(g, graph.Ctrl, out.Reads, made)
		}
		if op.Has(event.Write) {
			out.Writes = made
			Link(g, graph.RMW, out.Reads, made)
		}
		if op.Has(event.Read) {
			out.Reads = made
		}
	}
	out.All.End = len(g.Events)
	return out
}

// Link adds an edge from each event of one span to each of another.
func Link(g *graph.Graph, kind graph.Input, from, to Span) {
	for a := from.First; a < from.End; a++ {
		for b := to.First; b < to.End; b++ {
			g.Links = append(g.Links, graph.Link{Kind: kind, From: a, To: b})
		}
	}
}
