package states

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// mostRecords bounds the records of one state.
const mostRecords = 1024

// tidy forgets what can no longer matter, and puts the rest in order.
func (s *search) tidy(st *state) {
	v := &st.views
	if v.holders > 64 || len(v.records) > mostRecords {
		s.fail(errTooWide)
		v.records, v.holders = v.records[:0], v.threads
		return
	}
	var live holders
	for position, l := range st.threads {
		if l.isLive() {
			live |= threadAt(position)
		}
	}
	order := s.order[:0]
	for i := range v.records {
		if r := &v.records[i]; !s.uses(Forgetting) || s.matters(st, r, live) {
			order = append(order, r)
		}
	}
	if s.proposed && s.uses(Forgetting) {
		order = dropEmptyOrderings(order)
	}
	slices.SortStableFunc(order, func(a, b *record) int {
		if c := compareRecords(a, b); c != 0 || a.kind == write {
			return c
		}
		return cmp.Compare((a.sets[known] & live).count(), (b.sets[known] & live).count())
	})
	if s.uses(Merging) {
		order = mergeWrites(order)
	}
	s.order = order
	kept := s.spare[:0]
	for _, r := range order {
		kept = append(kept, *r)
	}
	v.records, s.spare = kept, v.records
	v.renumber(live)
	v.dropImplied()
}

// compareRecords orders records by all but their sets. The latest write of a range comes first.
func compareRecords(a, b *record) int {
	if a.profile != b.profile {
		return cmp.Compare(a.id, b.id)
	}
	rank := func(r *record) int { return int(r.marks&^(split|merged))<<16 | int(r.old)<<8 | int(r.bytes) }
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.word, b.word))
}

// matters reports whether any thread can still make use of a record.
func (s *search) matters(st *state, r *record, live holders) bool {
	isLatest := r.atomic && !r.is(outdated) || !r.atomic && r.bytes&^r.old != 0
	if r.kind >= promise || r.kind == write && isLatest {
		return true
	}
	for ; live != 0; live &= live - 1 {
		position := live.lowest()
		pc, u, thread := st.threads[position].pc, &r.uses[position], threadAt(position)
		if r.kind == footprint && pc <= u.rival && !r.knownTo(thread) {
			return true
		}
		if r.kind == write && (pc <= u.peer && mayFollow(r, r.profile, thread, false) || pc <= u.stale && s.visible(r, thread) != 0) {
			return true
		}
	}
	return false
}

// mergeWrites makes one record of neighbours that differ only in their sets and views. It is in a set only if all
// of them were, and its view has only what all of theirs had.
func mergeWrites(order []*record) []*record {
	for i := len(order) - 1; i > 0; i-- {
		a, b := order[i-1], order[i]
		if a.kind != write || compareRecords(a, b) != 0 {
			continue
		}
		if a.is(split) || b.is(split) {
			a.splitUp()
			b.splitUp()
		}
		if a.atomic && !a.inOrder && !a.is(updated) { // only a write that goes after it cares
			a.marks |= merged
		}
		for k := range a.used() {
			a.sets[k] &= b.sets[k]
		}
		order = slices.Delete(order, i, i+1)
		for _, r := range order {
			for k, set := range r.used() {
				if set&b.view == 0 {
					r.sets[k] &^= a.view
				}
			}
		}
	}
	return order
}

// renumber gives the records their views in order, and takes the holders that are gone out of every set.
func (v *views) renumber(live holders) {
	var renamed [64]holders
	var views holders
	v.holders = v.threads
	for i := range v.records {
		if r := &v.records[i]; !r.hasView() {
			r.view = 0
		} else {
			views |= r.view
			old := r.view.lowest()
			r.view = v.newView()
			renamed[old] = r.view
		}
	}
	for i := range v.records {
		sets := v.records[i].used()
		for k, set := range sets {
			sets[k] = set & live
			if set&live == live { // nobody is left to be told
				sets[k] = live
				continue
			}
			for rest := set & views; rest != 0; rest &= rest - 1 {
				sets[k] |= renamed[rest.lowest()]
			}
		}
	}
}

// dropImplied drops a footprint that is known wherever another of its profile is, since the other races whenever it
// does. Of two such promises it drops the other, which is kept whenever this one is.
func (v *views) dropImplied() {
	for i := len(v.records) - 1; i > 0; i-- {
		for j := i - 1; j >= 0 && v.records[i].kind != write && compareRecords(&v.records[j], &v.records[i]) == 0; j-- {
			a, b := &v.records[j].sets[known], v.records[i].sets[known]
			if *a&^b != 0 && b&^*a != 0 {
				continue
			}
			if v.records[i].kind == promise {
				*a |= b
			} else {
				*a &= b
			}
			v.records = slices.Delete(v.records, i, i+1)
			break
		}
	}
}

// appendTo encodes views that are tidy.
func (v *views) appendTo(key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(v.records)))
	for i := range v.records {
		r := &v.records[i]
		key = binary.AppendUvarint(key, uint64(r.id))
		if r.kind == write {
			key = append(key, byte(r.marks), byte(r.bytes), byte(r.old))
		}
		if r.hasWord() {
			key = binary.AppendUvarint(key, r.word)
		}
		for _, set := range r.used() {
			key = binary.AppendUvarint(key, uint64(set))
		}
	}
	return key
}

// decodeViews undoes appendTo, and returns the rest of the key.
func (s *search) decodeViews(key []byte, v *views) []byte {
	next := func() uint64 {
		n, size := binary.Uvarint(key)
		key = key[size:]
		return n
	}
	s.clearViews(v)
	for range next() {
		r := record{profile: s.profiles[next()]}
		if r.kind == write {
			r.marks, r.bytes, r.old = marks(key[0]), byteSet(key[1]), byteSet(key[2])
			key = key[3:]
		}
		if r.hasWord() {
			r.word = next()
		}
		for k := range r.used() {
			r.sets[k] = holders(next())
		}
		if r.hasView() {
			r.view = v.newView()
		}
		v.records = append(v.records, r)
	}
	return key
}

func (s *search) clearViews(v *views) {
	*v = views{records: v.records[:0], threads: len(s.classOf), holders: len(s.classOf)}
}
