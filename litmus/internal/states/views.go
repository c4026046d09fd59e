package states

import (
	"math/bits"

	"github.com/tearfree/tearfree/event"
)

// holders is a set of the things that have a view: first the threads by position, and then the records that
// threads synchronise by.
type holders uint64

// byteSet is a set of the bytes of a range, counted from its start.
type byteSet uint8

func allBytes(r event.Range) byteSet { return 1<<r.Size - 1 }

// seenFrom returns some bytes of one range as bytes of another, which overlaps it.
func (b byteSet) seenFrom(own, other event.Range) byteSet {
	return byteSet(shifted(uint64(b), own.Index-other.Index)) & allBytes(other)
}

// shifted shifts to the left, or by a negative amount to the right.
func shifted(word uint64, by int) uint64 {
	if by < 0 {
		return word >> -by
	}
	return word << by
}

// views is memory under a weak model: the records of a run that can still matter.
type views struct {
	records []record
	// threads is how many positions there are, and holders how many holders are in use.
	threads, holders int
}

// A record is something that has happened, with the holders that know of it.
type record struct {
	*profile
	word uint64
	// bytes are those that a write gives, which is all but for the first contents. old are those that some write
	// which happens after it has replaced, other than a peer.
	bytes, old byteSet
	marks      marks
	// view is the record as a holder, or empty.
	view holders
	sets [overwritten + 8]holders
}

// The sets of a record. Each may lack a holder that belongs in it, but never has one that does not.
const (
	// known has the holders that the record happens before.
	known = iota
	// passed has those that may not read an atomic write as its peer, since they have seen a later one.
	passed
	// sequenced has those whose SeqCst accesses may not, since that would put them before an earlier SeqCst event.
	// Only SeqCst events hand it on.
	sequenced
	// overwritten has those that know of a write which happens after this one and replaces it. A write that is
	// split has one such set for each byte.
	overwritten
)

type marks uint8

const (
	// outdated: an atomic write is not the last of its peers in the modification order.
	outdated marks = 1 << iota
	// updated: an update has read it, and so nothing else can come straight after it.
	updated
	// shut: an atomic write of the same range happens after this plain one.
	shut
	// split: it has an overwritten set for each byte.
	split
	// merged: the record stands for several writes, and a new one can go between them.
	merged
)

func (r *record) is(m marks) bool { return r.marks&m != 0 }

// used returns the sets that the record has.
func (r *record) used() []holders {
	switch {
	case r.kind != write:
		return r.sets[:known+1]
	case r.is(split):
		return r.sets[:overwritten+r.at.Size]
	}
	return r.sets[:overwritten+1]
}

func (r *record) hasWord() bool { return r.kind == write || r.kind == promise || r.kind == unlearnt }

// hasView reports whether a thread can still synchronise by the record.
func (r *record) hasView() bool { return r.holds && (!r.inOrder || !r.is(outdated)) }

func (r *record) knownTo(h holders) bool { return r.first || r.sets[known]&h != 0 }

// isPeerOf reports whether the record is an atomic write of just those bytes.
func (r *record) isPeerOf(at event.Range) bool { return r.kind == write && r.atomic && r.at == at }

// leftFor returns the bytes of a write that none of some holders knows to be overwritten.
func (r *record) leftFor(h holders) byteSet {
	left := r.bytes
	for i, set := range r.used()[overwritten:] {
		switch {
		case set&h == 0:
		case r.is(split):
			left &^= 1 << i
		default:
			return 0
		}
	}
	return left
}

// overwrite tells a holder that some bytes of a write have been replaced.
func (r *record) overwrite(gone byteSet, h holders) {
	if r.bytes&^gone != 0 {
		r.splitUp()
	}
	for i := range r.used()[overwritten:] {
		if !r.is(split) || gone>>i&1 != 0 {
			r.sets[overwritten+i] |= h
		}
	}
}

func (r *record) splitUp() {
	if r.is(split) {
		return
	}
	r.marks |= split
	for i := range r.at.Size {
		r.sets[overwritten+i] = r.sets[overwritten]
	}
}

func threadAt(position int) holders { return 1 << position }

// newView returns a holder that knows nothing. Past the last there is none, and tidy gives up.
func (v *views) newView() holders {
	v.holders++
	return 1 << (v.holders - 1)
}

// tell makes all that happens before one holder happen before another.
func (v *views) tell(from, to holders) {
	for i := range v.records {
		sets := v.records[i].used()
		for k, set := range sets {
			if set&from != 0 && k != sequenced {
				sets[k] |= to
			}
		}
	}
}

// tellAll makes all that has happened happen before a thread.
func (v *views) tellAll(position int) {
	thread := threadAt(position)
	for i := range v.records {
		r := &v.records[i]
		r.sets[known] |= thread
		if r.is(outdated) {
			r.sets[passed] |= thread
		}
		if r.old != 0 {
			r.overwrite(r.old, thread)
		}
	}
}

// findView returns the holder of a critical section or of an ordering, or none if it has no record.
func (v *views) findView(p *profile) holders {
	for i := range v.records {
		if v.records[i].profile == p {
			return v.records[i].view
		}
	}
	return 0
}

// viewOf is findView, but makes the record if need be.
func (v *views) viewOf(p *profile) holders {
	if view := v.findView(p); view != 0 {
		return view
	}
	view := v.newView()
	v.records = append(v.records, record{profile: p, view: view})
	return view
}

// promised reports whether some read has taken a write that is still to come.
func (v *views) promised() bool {
	for i := range v.records {
		if v.records[i].kind == promise {
			return true
		}
	}
	return false
}

// swap swaps the threads at two positions.
func (v *views) swap(a, b int) {
	for i := range v.records {
		sets := v.records[i].used()
		for k, set := range sets {
			if (set>>a^set>>b)&1 != 0 {
				sets[k] ^= 1<<a | 1<<b
			}
		}
	}
}

// compare orders the threads at two positions by what they know.
func (v *views) compare(a, b int) int {
	for i := range v.records {
		for _, set := range v.records[i].used() {
			if order := int(set>>a&1) - int(set>>b&1); order != 0 {
				return order
			}
		}
	}
	return 0
}

func (h holders) count() int { return bits.OnesCount64(uint64(h)) }

// lowest returns the index of the first holder.
func (h holders) lowest() int { return bits.TrailingZeros64(uint64(h)) }
