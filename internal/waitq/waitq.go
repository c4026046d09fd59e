// Package waitq holds the wait queues of Atomics.wait and Atomics.notify.
package waitq

import (
	"slices"

	"github.com/tearfree/tearfree/event"
)

// Queues are the sleeping threads of every location, oldest first. Methods return a new value and leave
// the old one intact, so a search can go back to it.
type Queues []waiter

type waiter struct {
	thread event.Thread
	at     event.Range
}

// SameSection reports whether two accesses share a queue and its critical section. Sizes do not matter.
func SameSection(a, b event.Range) bool { return a.Block == b.Block && a.Index == b.Index }

// Join puts a thread at the back of a queue.
func (q Queues) Join(thread event.Thread, at event.Range) Queues {
	return append(slices.Clip(q), waiter{thread, at})
}

// Has reports whether a thread is asleep.
func (q Queues) Has(thread event.Thread) bool {
	return slices.ContainsFunc(q, func(w waiter) bool { return w.thread == thread })
}

// Leave removes a thread, if it is asleep.
func (q Queues) Leave(thread event.Thread) Queues {
	return slices.DeleteFunc(slices.Clone(q), func(w waiter) bool { return w.thread == thread })
}

// Notify removes up to count threads from the front of a queue, and says how many.
func (q Queues) Notify(at event.Range, count int) (rest Queues, woken int) {
	for _, w := range q {
		if woken < count && SameSection(w.at, at) {
			woken++
		} else {
			rest = append(rest, w)
		}
	}
	return rest, woken
}
