package sketch

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// IDs returns the ID in [Sketch.Execution] of Init and of each access. Its fence has the one before.
func (s *Sketch) IDs() []event.ID {
	ids := make([]event.ID, len(s.Accesses)+1)
	for i, a := range s.Accesses {
		ids[i+1] = ids[i] + 1
		if a.Fence != NoFence {
			ids[i+1]++
		}
	}
	return ids
}

// stored returns the value that each event writes to each of its bytes.
func (s *Sketch) stored() []byte {
	values := make([]byte, len(s.Accesses)+1)
	var writes byte
	for i, a := range s.Accesses {
		if a.Kind.Writes() {
			writes++
			values[i+1] = writes
		}
	}
	return values
}

// Execution gives the sketch values: the n'th write stores n in each of its bytes, so that a read's value
// tells its sources. The Init of the first buffer is event 0, and those of the others come last.
func (s *Sketch) Execution() *execution.Execution {
	ids, stored, buffers := s.IDs(), s.stored(), s.buffers()
	last := ids[len(s.Accesses)]
	count := int(last) + len(buffers)
	x := &execution.Execution{Events: make([]event.Event, count), RBF: make([][]event.ID, count)}
	inits := make([]event.ID, len(buffers))
	for b, bytes := range buffers {
		if b > 0 {
			inits[b] = last + event.ID(b)
		}
		whole := event.Range{Block: event.Block(b), Size: bytes.Size}
		x.Events[inits[b]] = event.Event{Thread: event.NoThread, Mode: event.Init, Range: whole, TearFree: true}
	}
	for i, a := range s.Accesses {
		id := ids[i+1]
		e := &x.Events[id]
		*e = event.Event{Thread: a.Thread, TearFree: a.TearFree}
		a.Kind.Mark(e)
		if !a.Kind.IsMarker() {
			e.Range = event.Range{Block: a.Buffer, Index: a.Range.Index - buffers[a.Buffer].Index, Size: a.Range.Size}
		}
		if a.Kind.Writes() {
			e.Writes = slices.Repeat(event.Value{stored[i+1]}, a.Range.Size)
		}
		if a.Kind.Reads() {
			x.RBF[id], e.Reads = make([]event.ID, a.Range.Size), make(event.Value, a.Range.Size)
			for k, w := range a.From[:a.Range.Size] {
				x.RBF[id][k], e.Reads[k] = ids[w], stored[w]
				if w == Init {
					x.RBF[id][k] = inits[a.Buffer]
				}
			}
		}
		if e.Failed && s.Vocabulary.WritesBack {
			e.Writes = slices.Clone(e.Reads)
		}
		if a.Fence != NoFence {
			x.Events[id-1] = event.Event{Thread: a.Thread, Mode: a.Fence}
			x.Ctrl = appendEdges(x.Ctrl, ids, a.On[Ctrl], id-1)
		}
		x.Addr = appendEdges(x.Addr, ids, a.On[Addr], id)
		x.Data = appendEdges(x.Data, ids, a.On[Data], id)
		x.Ctrl = appendEdges(x.Ctrl, ids, a.On[Ctrl], id)
	}
	for _, p := range s.ASW {
		x.ASW = append(x.ASW, event.Pair{From: ids[p.From], To: ids[p.To]})
		if to := &x.Events[ids[p.To]]; to.IsRead() {
			to.Label = waitLabel
		}
	}
	return x
}

func appendEdges(edges []event.Pair, ids []event.ID, from Reads, to event.ID) []event.Pair {
	for read := range from.All() {
		edges = append(edges, event.Pair{From: ids[read], To: to})
	}
	return edges
}
