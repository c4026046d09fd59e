package states

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/waitq"
)

// A state is all that the future of a run depends on.
//
// Each thread has a position in it. Symmetric threads are sorted by their local states, so that states that
// differ by a swap are one. So a position need not hold the same thread from one state to the next, and inside
// the search an event.Thread is a position. Only a teller turns positions back into threads.
type state struct {
	memory  image
	imageID int   // or -1 once the memory has been written
	views   views // which stand for the memory in a Weak search
	threads []*local
	queues  waitq.Queues
	mail    *mailbox // or nil
	// movedFrom holds, for each position, the one that its thread had before this move and the sorting.
	movedFrom []uint8
}

func (st *state) copyFrom(other *state) {
	st.imageID, st.views.threads, st.views.holders = other.imageID, other.views.threads, other.views.holders
	st.mail = other.mail
	assign(&st.memory, other.memory)
	assign(&st.views.records, other.views.records)
	assign(&st.threads, other.threads)
	assign(&st.queues, other.queues)
	assign(&st.movedFrom, other.movedFrom)
}

// assign copies a slice into the storage of another. It is much cheaper than append where the lengths agree.
func assign[S ~[]E, E any](to *S, from S) {
	if len(*to) != len(from) {
		*to = append((*to)[:0], from...)
	} else if len(from) > 0 {
		copy(*to, from)
	}
}

func (st *state) swap(a, b int) {
	st.threads[a], st.threads[b] = st.threads[b], st.threads[a]
	st.movedFrom[a], st.movedFrom[b] = st.movedFrom[b], st.movedFrom[a]
	st.views.swap(a, b)
	for i := range st.queues {
		switch w := &st.queues[i]; int(w.Thread) {
		case a:
			w.Thread = event.Thread(b)
		case b:
			w.Thread = event.Thread(a)
		}
	}
}

// compare orders the threads at two positions of a class. It gives 0 only if swapping them would change nothing.
func (st *state) compare(a, b int) int {
	if x, y := st.threads[a], st.threads[b]; x != y {
		return cmp.Compare(x.id, y.id)
	}
	if a == b {
		return 0
	}
	for i := range st.queues { // the one that waits first comes first
		switch int(st.queues[i].Thread) {
		case a:
			return -1
		case b:
			return 1
		}
	}
	return st.views.compare(a, b)
}

// joined reports whether the code after the threads has started. It can tell the threads apart by their
// variables, so from then on each thread's position is its number.
func (s *search) joined(st *state) bool {
	return s.Program.After != nil && st.threads[len(st.threads)-1].status != unstarted
}

// normalise puts a state in the one form that it shares with those that mean the same.
func (s *search) normalise(st *state) {
	// Only the order within each queue matters.
	slices.SortStableFunc(st.queues, func(a, b waitq.Waiter) int {
		return cmp.Or(cmp.Compare(a.At.Block, b.At.Block), cmp.Compare(a.At.Index, b.At.Index))
	})
	if s.Weak {
		s.tidy(st)
	}
	if s.joined(st) {
		return
	}
	for _, c := range s.classes {
		positions := c.members
		for i := 1; i < len(positions); i++ {
			for j := i; j > 0 && st.compare(positions[j-1], positions[j]) > 0; j-- {
				st.swap(positions[j-1], positions[j])
			}
		}
	}
}

// The bits beside the position in an encoded wait.
const (
	notifiedBit = 1 << iota
	asyncBit
	positionShift = iota
)

// encode normalises a state, and returns it as bytes that last until the next call.
func (s *search) encode(st *state) []byte {
	s.normalise(st)
	if st.imageID < 0 {
		st.imageID, _ = s.images.add(st.memory.trimmed())
	}
	key := binary.AppendUvarint(s.key[:0], uint64(st.imageID))
	if st.mail != nil {
		st.mail = s.internMailbox(st.mail)
		key = binary.AppendUvarint(key, uint64(st.mail.id))
	}
	if s.Weak {
		key = st.views.appendTo(key)
	}
	for _, l := range st.threads {
		key = binary.AppendUvarint(key, uint64(l.id))
	}
	for i := range st.queues {
		w := &st.queues[i]
		head := uint64(w.Thread) << positionShift
		if w.Notified {
			head |= notifiedBit
		}
		if w.Slot == waitq.Blocking { // its thread is inside the call, and so has the rest
			key = binary.AppendUvarint(key, head)
			continue
		}
		key = binary.AppendUvarint(key, head|asyncBit)
		for _, n := range [...]int{int(w.Slot), int(w.At.Block), w.At.Index, w.At.Size, int(w.Timeout)} {
			key = binary.AppendUvarint(key, uint64(n))
		}
	}
	s.key = key
	return key
}

// decode makes st the state with a number.
func (s *search) decode(id int, st *state) {
	key := s.store.at(id)
	next := func() int {
		n, size := binary.Uvarint(key)
		key = key[size:]
		return int(n)
	}
	st.imageID = next()
	if s.Program.Mail != nil {
		st.mail = *s.mailboxes.at(next())
	}
	if s.Weak {
		key = s.decodeViews(key, &st.views)
	}
	st.memory = append(st.memory[:0], s.images.at(st.imageID)...)
	st.threads, st.movedFrom, st.queues = st.threads[:0], st.movedFrom[:0], st.queues[:0]
	for position := range s.classOf {
		st.threads = append(st.threads, *s.locals.at(next()))
		st.movedFrom = append(st.movedFrom, uint8(position))
	}
	for len(key) > 0 {
		head := next()
		w := waitq.Waiter{Thread: event.Thread(head >> positionShift), Slot: waitq.Blocking, Notified: head&notifiedBit != 0}
		if head&asyncBit == 0 {
			w.At, w.Timeout = st.threads[w.Thread].At, st.threads[w.Thread].Timeout
		} else {
			w.Slot = waitq.Slot(next())
			w.At = event.Range{Block: event.Block(next()), Index: next(), Size: next()}
			w.Timeout = waitq.Timeout(next())
		}
		st.queues.Join(w)
	}
}
