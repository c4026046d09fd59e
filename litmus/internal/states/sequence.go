package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// sequences reports whether the search follows a thread's next access in the order of SeqCst events. It need
// not if the order of the run is that order already.
func (s *search) sequences(l *local) bool {
	return s.mixesOrders && l.instr.Access.Mode() == event.SeqCst
}

// barred returns the holders that may not read an atomic write as its peer, or write straight after it.
func (r *record) barred(seqCst bool) holders {
	if seqCst {
		return r.sets[passed] | r.sets[sequenced]
	}
	return r.sets[passed]
}

// order puts one holder before some others, in the order of SeqCst events.
func (v *views) order(from, to holders) {
	for i := range v.records {
		if set := &v.records[i].sets[sequenced]; *set&from != 0 {
			*set |= to
		}
	}
}

// sequence gives a SeqCst access its place among the SeqCst events. Its write, if it has one, must be the last record.
func (s *search) sequence(m *move, l *local, w way, writes bool) {
	if !s.sequences(l) || w.peer == none && !writes { // a read of anything but a peer need not precede later writes
		return
	}
	v, thread, inOrder := &m.next.views, threadAt(m.position), l.profiles.write.inOrder
	soFar := l.profiles.ordering
	// Out of order, only the last write is sure to follow every access of its range so far.
	if inOrder || writes && !w.early {
		v.order(v.findView(soFar), thread)
	}
	var later holders // those that come after this access, although they have moved before it
	if w.peer != none {
		v.order(v.records[w.peer].view, thread)
		later = v.records[w.peer].sets[sequenced]
	}
	if writes && !inOrder {
		made := &v.records[len(v.records)-1]
		later |= made.sets[sequenced] | made.view
		for i := range v.records {
			if r := &v.records[i]; r.isPeerOf(l.At) && r.sets[passed]&thread != 0 { // it comes before this write
				r.sets[sequenced] |= thread
				v.order(r.view, thread)
			}
		}
	}
	v.order(thread, later|v.viewOf(soFar))
}

// fence makes the mover's fence. With a SeqCst one, its thread passes every write that is barred to it or to an
// earlier one, and all those are barred to the SeqCst events that follow.
func (s *search) fence(m *move) {
	v, thread := &m.next.views, threadAt(m.position)
	l := m.next.threads[m.position]
	if !l.instr.Access.AcqRel {
		both := thread | v.viewOf(s.profileOf(form{kind: ordering}))
		for i := range v.records {
			if r := &v.records[i]; r.barred(true)&both != 0 {
				r.sets[passed] |= both
				if s.mixesOrders {
					r.sets[sequenced] |= both
				}
			}
		}
	}
	m.steps = append(m.steps, story.Step{Thread: event.Thread(m.position), PC: l.pc, Action: story.Fence})
	m.next.threads[m.position] = s.successor(l, value.Value{})
}

// dropEmptyOrderings drops those that have nothing to hand on.
func dropEmptyOrderings(records []*record) []*record {
	var inUse holders
	for _, r := range records {
		inUse |= r.barred(true)
	}
	return slices.DeleteFunc(records, func(r *record) bool { return r.kind == ordering && r.view&inUse == 0 })
}
