package sketch

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/relation"
)

// A program makes asw edges in two ways. Starting and joining threads gives an edge from any event to a
// marker. And wait and notify give a wait edge, between two entries to a critical section, if the model has
// that convention. An entry is a marker too, or else the SeqCst load with which a wait begins.

var (
	startOrJoin = access.StartOrJoin.In(event.Unordered)
	notify      = access.Notify.In(event.Unordered)
)

// waitLabel marks a load at which a wait edge ends.
const waitLabel = "wait"

// MayEnter reports whether an event of a kind could be an entry to a critical section.
func MayEnter(kind access.Kind) bool { return kind == notify || kind == access.Load.In(event.SeqCst) }

// IsWaitEdge reports whether an asw edge ends at an entry to a critical section, as its label shows.
func IsWaitEdge(x *execution.Execution, edge event.Pair) bool {
	return slices.Contains([]string{waitLabel, "notify", "wake", "timeout"}, x.Events[edge.To].Label)
}

// mayLink reports whether a program could have an asw edge, beside sb and some others.
func (s *Sketch) mayLink(edge event.Pair, others []event.Pair) bool {
	from, to := s.At(edge.From), s.At(edge.To)
	fits := to.Kind == startOrJoin || MayEnter(from.Kind) && MayEnter(to.Kind)
	if !fits || from.Thread == to.Thread || slices.Contains(others, edge) {
		return false
	}
	// Each edge leads forward in time, so there is no cycle.
	before := s.sequencedBefore()
	for _, p := range others {
		before.Add(int(p.From), int(p.To))
	}
	before.Closure(before)
	return !before.Has(int(edge.To), int(edge.From))
}

func (s *Sketch) sequencedBefore() *relation.Relation {
	sb := relation.New(len(s.Accesses) + 1)
	for j, later := range s.Accesses {
		for i, earlier := range s.Accesses[:j] {
			if earlier.Thread == later.Thread {
				sb.Add(i+1, j+1)
			}
		}
	}
	return sb
}

// repairMarkers takes from each marker what only an access has, and drops the edges that no program makes.
func (s *Sketch) repairMarkers() {
	for i := range s.Accesses {
		if a := &s.Accesses[i]; a.Kind.IsMarker() {
			a.Range, a.TearFree, a.On[Addr] = event.Range{}, false, 0
		}
	}
	var kept []event.Pair
	for _, edge := range s.ASW {
		if s.mayLink(edge, kept) {
			kept = append(kept, edge)
		}
	}
	s.ASW = kept
}

// link puts one access before another by an asw edge, and inserts the markers that the edge needs.
func (s *Sketch) link(from, to event.ID, marker access.Kind) {
	if marker == startOrJoin || !MayEnter(s.At(to).Kind) {
		s.insert(to, Access{Thread: s.At(to).Thread, Kind: marker})
		if from >= to {
			from++
		}
	}
	if marker == notify && !MayEnter(s.At(from).Kind) {
		s.insert(from+1, Access{Thread: s.At(from).Thread, Kind: marker})
		from++
		if to >= from {
			to++
		}
	}
	s.ASW = append(s.ASW, event.Pair{From: from, To: to})
}

// insert gives a new access an ID, and renumbers those from that ID on.
func (s *Sketch) insert(id event.ID, a Access) {
	s.renumber(func(other event.ID) event.ID {
		if other >= id {
			return other + 1
		}
		return other
	})
	s.Accesses = slices.Insert(s.Accesses, int(id-1), a)
}

// renumber changes every mention of an access.
func (s *Sketch) renumber(newID func(event.ID) event.ID) {
	for j := range s.Accesses {
		a := &s.Accesses[j]
		for i, source := range a.From {
			a.From[i] = newID(source)
		}
		for d, reads := range a.On {
			a.On[d] = 0
			for read := range reads.All() {
				a.On[d] |= 1 << newID(read)
			}
		}
	}
	for i, edge := range s.ASW {
		s.ASW[i] = event.Pair{From: newID(edge.From), To: newID(edge.To)}
	}
}
