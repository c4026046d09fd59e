package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// A kind is what a record is for.
type kind uint8

const (
	// A write may still be read.
	write kind = iota
	// A footprint is an access that a later one may race with.
	footprint
	// A promise is a write that has been read but not yet made. It is known to all that the read happens before.
	promise
	// An unlearnt write has been made by a run that still has a promise.
	unlearnt
	// A section holds the view of the critical section of a wait queue.
	section
	// An ordering holds what comes before the SeqCst accesses of a range so far, in the order of SeqCst events. The
	// fences and all the ranges that are inOrder share the one that has no range.
	ordering
)

// A form is what the records of one profile have in common.
type form struct {
	kind                     kind
	at                       event.Range
	atomic, tearFree, writes bool
	// first marks the contents of memory when the threads start, which happen before all that they do.
	first bool
	// reader is the instruction that left a footprint, if a race with it would make it racy.
	reader *ir.Instr
}

// A profile is the one copy of a form, with what the program's code says about it.
type profile struct {
	form
	id int
	// inOrder: atomic accesses of the range take effect in the order of the run.
	inOrder bool
	// watched: for some access other than its peers, it matters who knows of the write.
	watched bool
	// readStale: some such access may read it although a later write has been made.
	readStale bool
	// exposed: a racy read could take it.
	exposed bool
	// chained: every write to its bytes is an update of just those bytes, and so happens after all the earlier ones.
	chained bool
	// holds: its records have a view.
	holds bool
	uses  []uses // by position
}

// uses has, for each use of a record, the last instruction from which a thread can come to make it, or -1.
type uses struct {
	// peer reads an outdated write, or writes straight after it. stale reads an old one without being its peer.
	peer, stale int
	// rival races with a footprint.
	rival int
	// keeper makes the write of a promise.
	keeper int
}

func (s *search) profileOf(f form) *profile {
	if p := s.profileIDs[f]; p != nil {
		return p
	}
	p := &profile{form: f, id: len(s.profiles), inOrder: true, chained: f.atomic}
	p.holds = f.kind >= section || f.kind == write && !f.first && f.atomic
	for position, c := range s.classOf {
		u := uses{-1, -1, -1, -1}
		for i := range c.sites {
			site := &c.sites[i]
			switch {
			case site.Op == ir.Notify || !site.Reach.Overlaps(f.at):
			case position == len(s.Program.Threads): // the code after the threads knows of all but its own writes
				p.watched = p.watched || site.MayWrite()
			default:
				s.noteUse(p, &u, site)
			}
		}
		p.uses = append(p.uses, u)
	}
	p.watched = p.watched || p.readStale && (!p.chained || s.fences)
	s.profileIDs[f], s.profiles = p, append(s.profiles, p)
	const profileBytes, usesBytes = 256, 32
	s.localBytes += profileBytes + usesBytes*len(p.uses)
	return p
}

// noteUse takes in an instruction that may touch the bytes of a profile.
func (s *search) noteUse(p *profile, u *uses, site *ir.Site) {
	atomic := site.Access.Mode().IsAtomic()
	// Atomic accesses are aligned, so two of one size that overlap have the same range.
	isPeer := atomic && p.atomic && site.Access.Size == p.at.Size
	p.inOrder = p.inOrder && !s.breaksOrder(site)
	p.chained = p.chained && (!site.MayWrite() || isPeer && site.Op != ir.Store)
	if site.MayWrite() && atomic == p.atomic && site.Access.Size == p.at.Size {
		u.keeper = max(u.keeper, site.Until)
	}
	if isPeer {
		u.peer = max(u.peer, site.Until)
		return
	}
	racy := s.racy[site.Instr]
	readsStale := racy && !s.guesses(site.Instr) || site.Reads() && atomic && s.proposed && !p.atomic
	if readsStale {
		u.stale = max(u.stale, site.Until)
	}
	p.exposed = p.exposed || racy
	p.watched = p.watched || site.MayWrite()
	p.readStale = p.readStale || readsStale
	conflicts := site.MayWrite() || p.writes
	if s.tolerant() { // all that is left to learn is which reads race
		conflicts = site.MayWrite() && p.reader != nil || p.writes && site.Reads() && !racy
	}
	if conflicts {
		u.rival = max(u.rival, site.Until)
	}
}

// breaksOrder reports whether an instruction could let happens-before reach or leave a SeqCst access of its bytes
// in a way that the draft's order of SeqCst events need not follow.
func (s *search) breaksOrder(site *ir.Site) bool {
	return s.proposed && (site.Access.AcqRel || flow.IsWait(site.Instr))
}

// profiles are those of the records that a thread's next access makes.
type profiles struct{ write, first, reading, writing, section, ordering *profile }

func (s *search) profilesFor(l *local) *profiles {
	if l.profiles != nil {
		return l.profiles
	}
	a := &l.instr.Access
	atomic := a.Mode().IsAtomic()
	trace := form{kind: footprint, at: l.At, atomic: atomic}
	if s.tolerant() && l.instr.Reads() && !s.racy[l.instr] {
		trace.reader = l.instr
	}
	l.profiles = &profiles{
		write:   s.profileOf(form{kind: write, at: l.At, atomic: atomic, tearFree: a.TearFree()}),
		first:   s.profileOf(form{kind: write, at: l.At, atomic: atomic, first: true}),
		reading: s.profileOf(trace),
	}
	trace.writes = true
	l.profiles.writing = s.profileOf(trace)
	if flow.EntersSection(l.instr) {
		l.profiles.section = s.profileOf(sectionOf(l.At))
	}
	if s.sequences(l) {
		shared := form{kind: ordering}
		if !l.profiles.write.inOrder {
			shared.at = l.At
		}
		l.profiles.ordering = s.profileOf(shared)
	}
	return l.profiles
}

// hasInstr reports whether any code of a program has an instruction of some sort.
func hasInstr(p *ir.Program, is func(ir.Instr) bool) bool {
	return slices.ContainsFunc(p.Codes(), func(c *ir.Code) bool { return slices.ContainsFunc(c.Instrs, is) })
}
