package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
)

// A way is one choice of the writes that an access reads, and of where its own write goes.
type way struct {
	word uint64
	// peer is the record of the peer that an atomic read takes. whole is the offer of another tear-free write of
	// the same range. after is the record that an atomic write directly follows. Each may be none.
	peer, whole, after int
	// ahead has the offers that are promises.
	ahead offerSet
	lag
}

// An offerSet has a bit for each of s.offers.
type offerSet uint64

const none = -1

// An offer is what one write could give to a read. Its word and bytes are placed as the read has them.
type offer struct {
	word       uint64
	bytes, old byteSet
	// whole says that both are tear-free and have one range. A read takes at most one such write.
	whole   bool
	record  int     // or none
	promise *record // or nil
}

// The bounds on the offers and the ways of one read.
const mostOffers, mostWays = 64, 1024

func offerOf(f *form, word uint64, bytes byteSet, l *local) offer {
	return offer{
		word: shifted(word, 8*(f.at.Index-l.At.Index)), bytes: bytes.seenFrom(f.at, l.At), record: none,
		whole: f.tearFree && f.at == l.At && l.instr.Access.TearFree(),
	}
}

// listWays makes s.ways those of the access that the thread at a position is at. There is always one.
func (s *search) listWays(st *state, position int) {
	l, v, thread := st.threads[position], &st.views, threadAt(position)
	own := s.profilesFor(l).write
	s.ways, s.offers = s.ways[:0], s.offers[:0]
	if !l.instr.Reads() {
		s.place(v, thread, l, way{peer: none, whole: none})
		return
	}
	s.listOffers(st, position)
	if len(s.offers) > mostOffers {
		s.offers = s.offers[:0]
		s.fail(errTooWide)
	}
	for i := 0; own.atomic && i < len(v.records); i++ {
		if mayFollow(&v.records[i], own, thread, s.sequences(l)) {
			s.combine(v, thread, l, i)
		}
	}
	s.combine(v, thread, l, none)
	if len(s.ways) == 0 { // any way will do to end the move
		s.fail(errNoWay)
		s.ways = append(s.ways, way{peer: none, whole: none, after: none})
	}
}

// mayFollow reports whether an atomic access may read a record as its peer, or write straight after it.
func mayFollow(r *record, access *profile, thread holders, seqCst bool) bool {
	return r.isPeerOf(access.at) && r.barred(seqCst)&thread == 0 && (!access.inOrder || !r.is(outdated))
}

// listOffers makes s.offers those of the writes that are not peers of a read.
func (s *search) listOffers(st *state, position int) {
	l, v, thread := st.threads[position], &st.views, threadAt(position)
	own, racy := l.profiles.write, s.racy[l.instr]
	untouched := allBytes(l.At)
	records := v.records
	if racy && s.guesses(l.instr) {
		records = nil
	}
	for i := range records {
		r := &records[i]
		if r.kind != write || !r.at.Overlaps(l.At) {
			continue
		}
		untouched &^= r.bytes.seenFrom(r.at, l.At)
		var left byteSet
		switch {
		case own.atomic && r.isPeerOf(l.At):
		case !racy && r.is(outdated): // without a race, the read knows of the later peer
		case !racy && (!own.atomic || own.inOrder):
			left = r.bytes &^ r.old
		case own.atomic && own.inOrder && r.is(shut) && r.at == l.At && r.knownTo(thread):
		default:
			left = s.visible(r, thread)
		}
		if o := offerOf(&r.form, r.word, left, l); o.bytes != 0 {
			o.record = i
			if own.atomic { // a plain read may stay stale for ever
				o.old = r.old.seenFrom(r.at, l.At)
			}
			s.offers = append(s.offers, o)
		}
	}
	if untouched != 0 {
		s.offers = append(s.offers, offer{word: s.read(nil, l), bytes: untouched, record: none})
	}
	if racy {
		s.offerLaterWrites(st, position)
	}
}

// visible returns the bytes of a write that a thread may read without being its peer.
func (s *search) visible(r *record, thread holders) byteSet {
	// A fence passes writes without making the later one happen before anything, which this rule needs.
	if !s.fences && (r.chained || r.knownTo(thread)) && r.sets[passed]&thread != 0 {
		return 0
	}
	return r.leftFor(thread)
}

// combine adds the ways in which a read takes bytes from a peer, unless that is none, and the rest from offers.
func (s *search) combine(v *views, thread holders, l *local, peer int) {
	var source record
	if peer != none {
		source = v.records[peer]
		source.bytes = source.leftFor(thread)
		if source.is(outdated) {
			source.old = source.bytes
		}
	}
	begun := append(s.begun[:0], way{peer: none, whole: none})
	if len(s.offers) == 0 { // as in most atomic reads
		if source.bytes == allBytes(l.At) {
			s.place(v, thread, l, way{word: source.word, peer: peer, whole: none, lag: lag{stale: source.old}})
		}
		return
	}
	for i := 0; i < l.At.Size && len(begun) <= mostWays; i++ {
		bit, mask, longer := byteSet(1)<<i, uint64(0xff)<<(8*i), s.longer[:0]
		if i > 0 && !l.profiles.write.atomic && s.offersAgree(bit, mask) { // each way has a source for this byte already
			for k := range begun {
				begun[k].word |= s.offers[0].word & mask
			}
			continue
		}
		for _, w := range begun {
			if source.bytes&bit != 0 {
				next := w
				next.word, next.peer = w.word|source.word&mask, peer
				next.stale |= source.old & bit
				longer = addWay(longer, next)
			}
			for k := range s.offers {
				o := &s.offers[k]
				tears := o.whole && (w.whole != none && w.whole != k || peer != none && !source.first)
				// The read synchronises with its peer, and so knows what that has overwritten.
				hidden := o.record != none && v.records[o.record].leftFor(source.view).seenFrom(v.records[o.record].at, l.At)&bit == 0
				if o.bytes&bit != 0 && !tears && !hidden {
					longer = addWay(longer, w.taking(o, k, mask, bit))
				}
			}
		}
		begun, s.longer = longer, begun
	}
	s.begun = begun
	if len(begun) > mostWays {
		s.fail(errTooWide)
		return
	}
	s.finishWays(v, thread, l, peer)
}

// offersAgree reports whether every offer has some bytes, and all have the same bits under a mask.
func (s *search) offersAgree(bytes byteSet, mask uint64) bool {
	return !slices.ContainsFunc(s.offers, func(o offer) bool { return bytes&^o.bytes != 0 || (o.word^s.offers[0].word)&mask != 0 })
}

func (w way) taking(o *offer, index int, mask uint64, bit byteSet) way {
	w.word |= o.word & mask
	w.stale |= o.old & bit
	if o.whole {
		w.whole = index
	}
	if o.promise != nil {
		w.ahead |= 1 << index
	}
	return w
}

// finishWays places the ways that have all their bytes.
func (s *search) finishWays(v *views, thread holders, l *local, peer int) {
	distinct := s.longer[:0]
	for _, w := range s.begun {
		w.whole = none // no byte is left to tear
		if w.peer == peer {
			distinct = addWay(distinct, w)
		}
	}
	s.longer = distinct
	for _, w := range distinct {
		s.place(v, thread, l, w)
	}
}

// addWay adds a way to a list that keeps only those which no other outdoes.
func addWay(ways []way, w way) []way {
	if slices.ContainsFunc(ways, func(other way) bool { return other.outdoes(w) }) {
		return ways
	}
	return append(slices.DeleteFunc(ways, w.outdoes), w)
}

// outdoes reports whether a way gives what another does, and asks for no more.
func (w way) outdoes(other way) bool {
	same := w.word == other.word && w.peer == other.peer && (w.whole == other.whole || w.whole == none)
	return same && w.ahead&^other.ahead == 0 && w.stale&^other.stale == 0
}

// place adds a way, once for each place that its write can have in the modification order.
func (s *search) place(v *views, thread holders, l *local, w way) {
	own := l.profiles.write
	w.after = none
	if !own.atomic || !s.writesOn(l, w.word) {
		s.ways = append(s.ways, w)
		return
	}
	for i := range v.records {
		r := &v.records[i]
		if mayFollow(r, own, thread, s.sequences(l)) && !r.is(updated) && (w.peer == none || w.peer == i) {
			placed := w
			placed.after, placed.early = i, r.is(outdated)
			s.ways = append(s.ways, placed)
		}
	}
}

// recordFirstContents makes a record of the bytes that a thread may be the first to write. For an atomic write
// that record starts the modification order, and so is made even if it has no bytes.
func (s *search) recordFirstContents(v *views, l *local) {
	first := record{profile: s.profilesFor(l).first, bytes: allBytes(l.At)}
	for i := range v.records {
		r := &v.records[i]
		if first.atomic && r.isPeerOf(l.At) {
			return
		}
		if r.kind == write && r.at.Overlaps(l.At) {
			first.bytes &^= r.bytes.seenFrom(r.at, l.At)
		}
	}
	if first.atomic || first.bytes != 0 {
		first.word = s.read(nil, l)
		v.records = append(v.records, first)
	}
}

func sectionOf(at event.Range) form {
	return form{kind: section, at: event.Range{Block: at.Block, Index: at.Index}}
}
