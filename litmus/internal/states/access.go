package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// writesOn reports whether the model has a thread's access write, if it finds a word.
func (s *search) writesOn(l *local, found uint64) bool {
	if l.instr.Op == ir.CompareExchange {
		return found == l.operand || !s.Model.FailedCASReads
	}
	return l.instr.MayWrite()
}

// access makes the mover's access in one way.
func (s *search) access(m *move, w way) {
	v, thread := &m.next.views, threadAt(m.position)
	l := m.next.threads[m.position]
	if w.peer != none {
		v.tell(v.records[w.peer].view, thread)
	}
	step := s.perform(m, w.word)
	m.lag = w.lag
	s.promise(m, w.ahead)
	if word, writes := step.Leaves(s.Model.FailedCASReads); writes {
		s.leaveFootprint(m, l.profiles.writing)
		s.recordWrite(m, l, word, w)
		s.sequence(m, l, w, true)
		s.keepPromises(m, l.profiles.write, word)
	} else {
		s.leaveFootprint(m, l.profiles.reading)
		s.sequence(m, l, w, false)
	}
	if flow.IsWait(l.instr) {
		s.passSection(m, m.position, l.At)
	}
}

// leaveFootprint looks for the earlier accesses that one races with, and records it for the later ones.
func (s *search) leaveFootprint(m *move, own *profile) {
	v, thread := &m.next.views, threadAt(m.position)
	for i := range v.records {
		r := &v.records[i]
		if r.kind != footprint || !r.at.Overlaps(own.at) {
			continue
		}
		arePeers := r.atomic && own.atomic && r.at == own.at
		switch {
		case !r.knownTo(thread) && !arePeers && (r.writes || own.writes):
			m.races = !s.tolerant()
			s.noteRace(r.profile, own)
			s.noteRace(own, r.profile)
		case r.knownTo(thread) && own.writes && !own.atomic && own.at.Contains(r.at) && r.reader == nil:
			r.sets[known] = ^holders(0) // whatever would race with it races with this write
		}
	}
	if slices.ContainsFunc(own.uses, func(u uses) bool { return u.rival >= 0 }) {
		v.records = append(v.records, record{profile: own})
		v.records[len(v.records)-1].sets[known] = thread
	}
}

// recordWrite adds a write to memory.
func (s *search) recordWrite(m *move, l *local, word uint64, w way) {
	v, thread := &m.next.views, threadAt(m.position)
	made := record{profile: l.profiles.write, word: word, bytes: allBytes(l.At)}
	if !made.atomic || made.watched {
		made.sets[known] = thread
	}
	for i := range v.records {
		r := &v.records[i]
		if r.kind != write || !r.at.Overlaps(l.At) || !r.knownTo(thread) {
			continue
		}
		gone := made.bytes.seenFrom(l.At, r.at) & r.bytes
		switch {
		case !made.atomic || !r.isPeerOf(l.At):
			r.overwrite(gone, thread)
			r.old |= gone
			if made.atomic && r.at == l.At {
				r.marks |= shut
			}
		case made.watched:
			r.overwrite(gone, thread)
		}
	}
	if w.after != none {
		v.insertAfter(&made, w, thread)
	}
	if made.holds {
		made.view = v.newView()
	}
	v.records = append(v.records, made)
	v.tell(thread, made.view)
}

// insertAfter gives an atomic write its place in the modification order.
func (v *views) insertAfter(made *record, w way, thread holders) {
	before := &v.records[w.after]
	made.sets[passed], made.sets[sequenced], made.marks = before.sets[passed], before.sets[sequenced], before.marks&outdated
	for i := range v.records {
		if r := &v.records[i]; r.isPeerOf(made.at) && r.sets[passed]&before.view != 0 {
			r.sets[passed] |= thread
		}
	}
	before.marks |= outdated
	// Of the writes that a merged record stands for, some may come later still.
	if before.is(merged) {
		return
	}
	before.sets[passed] |= thread
	if w.peer == w.after {
		before.marks |= updated
	}
}

// passSection takes the thread at a position through the critical section of a queue.
func (s *search) passSection(m *move, position int, at event.Range) {
	if !s.Weak {
		return
	}
	v := &m.next.views
	both := threadAt(position) | v.viewOf(s.profileOf(sectionOf(at)))
	v.tell(both, both)
}
