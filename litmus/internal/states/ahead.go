package states

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// lessons are what the passes so far have found that a program can do. A pass reads one copy and adds to another,
// so that the moves of a state stay the same while it lasts.
type lessons struct {
	// racy has the instructions whose read races with a write in some run.
	racy map[*ir.Instr]bool
	// writes has the writes that some run makes, and that such a read could take.
	writes []learntWrite
}

type learntWrite struct {
	form
	word uint64
}

// mostValues bounds the learnt writes of one range.
const mostValues = 48

func (l *lessons) clone() *lessons {
	c := &lessons{racy: map[*ir.Instr]bool{}, writes: slices.Clone(l.writes)}
	maps.Copy(c.racy, l.racy)
	return c
}

// hasLearnt reports whether this pass has found that it leaves something out.
func (s *search) hasLearnt() bool {
	return s.Weak && (len(s.learnt.racy) > len(s.racy) || len(s.learnt.writes) > len(s.writes))
}

// tolerant reports whether the search goes on past a race.
func (s *search) tolerant() bool { return s.StopAt&Race == 0 }

// guesses reports whether an instruction may give whatever any run writes, without regard to order.
func (s *search) guesses(in *ir.Instr) bool {
	return s.uses(Guessing) && s.racy[in] && !in.Access.Mode().IsAtomic() && !slices.Contains(s.careful, in) && (s.onlyGuess == nil || s.onlyGuess == in)
}

// wildGuesses returns the instructions that guess, in a run, something other than what was last written.
func (s *search) wildGuesses(run *story.Run) (wild []*ir.Instr) {
	memory := maps.Clone(s.setup)
	for i := range run.Steps {
		step := &run.Steps[i]
		word, writes := step.Leaves(s.Model.FailedCASReads)
		for k := range step.At.Size {
			in, at := &s.classOf[step.Thread].Instrs[step.PC], step.At.Slice(k, 1)
			if s.guesses(in) && byte(step.Read>>(8*k)) != memory[at] && !slices.Contains(wild, in) {
				wild = append(wild, in)
			}
			if writes {
				memory[at] = byte(word >> (8 * k))
			}
		}
	}
	return wild
}

// noteRace takes in that an access races with another.
func (s *search) noteRace(access, other *profile) {
	if access.reader != nil && other.writes {
		s.learnt.racy[access.reader] = true
	}
}

// as returns the form of another kind of record for the same write.
func (f form) as(k kind) form {
	f.kind = k
	return f
}

// offerLaterWrites adds the offers of the writes that a racy read could take before they are made.
func (s *search) offerLaterWrites(st *state, position int) {
	l := st.threads[position]
	guesses := s.guesses(l.instr)
	for i := range s.promises {
		w := &s.promises[i]
		if !w.at.Overlaps(l.At) || w.atomic && l.profiles.write.atomic && w.at == l.At {
			continue
		}
		o := offerOf(&w.form, w.word, allBytes(w.at), l)
		switch {
		case guesses:
		case s.onlyGuess == nil && canKeep(st, w, threadAt(position)):
			o.promise = w
		default:
			continue
		}
		s.offers = append(s.offers, o)
	}
}

// canKeep reports whether a thread other than some could still make a promised write. The read happens
// before what the excluded holders know.
func canKeep(st *state, promised *record, excluded holders) bool {
	// Each write of a chain happens after the latest so far. If the read happens before that, it does before all.
	for i := 0; promised.chained && promised.inOrder && i < len(st.views.records); i++ {
		if r := &st.views.records[i]; r.isPeerOf(promised.at) && !r.is(outdated) && r.view&excluded != 0 {
			return false
		}
	}
	for position, l := range st.threads {
		if excluded&threadAt(position) == 0 && l.isLive() && l.pc <= promised.uses[position].keeper {
			return true
		}
	}
	return false
}

// promise records that the mover has taken the offers of some later writes.
func (s *search) promise(m *move, offers offerSet) {
	for i := 0; offers != 0; i, offers = i+1, offers>>1 {
		if offers&1 != 0 {
			r := *s.offers[i].promise
			r.sets[known] = threadAt(m.position)
			m.next.views.records, m.promises = append(m.next.views.records, r), true
		}
	}
}

// keepPromises takes in a write that a racy read could take. It keeps the promises of the reads that do not
// happen before it. A new write is learnt only once the run has no promise left, or else a counter that races
// would count without end.
func (s *search) keepPromises(m *move, own *profile, word uint64) {
	v := &m.next.views
	if !own.exposed || m.position == len(s.Program.Threads) {
		return
	}
	before, promised := len(v.records), own.as(promise)
	v.records = slices.DeleteFunc(v.records, func(r record) bool {
		return r.word == word && r.form == promised && !r.knownTo(threadAt(m.position))
	})
	m.keeps = m.keeps || len(v.records) < before
	if !slices.Contains(s.writes, learntWrite{own.form, word}) {
		v.records = append(v.records, record{profile: s.profileOf(own.as(unlearnt)), word: word})
	}
	if v.promised() {
		return
	}
	v.records = slices.DeleteFunc(v.records, func(r record) bool {
		if r.kind == unlearnt {
			s.learn(learntWrite{r.as(write), r.word})
		}
		return r.kind == unlearnt
	})
}

func (s *search) learn(w learntWrite) {
	values := 0
	for _, other := range s.learnt.writes {
		if other == w {
			return
		}
		if other.at == w.at {
			values++
		}
	}
	if values == mostValues {
		s.fail(errTooWide)
		return
	}
	s.learnt.writes = append(s.learnt.writes, w)
}

// isDoomed reports whether a state has a promise that no thread can keep.
func isDoomed(st *state) bool {
	for i := range st.views.records {
		if r := &st.views.records[i]; r.kind == promise && !canKeep(st, r, r.sets[known]) {
			return true
		}
	}
	return false
}
