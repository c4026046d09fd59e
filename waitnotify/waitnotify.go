// Package waitnotify lists the orders in which calls of Atomics.wait and Atomics.notify can take effect, with
// what each call then returns and which calls synchronise (the paper's §7). It is for studying those two calls
// alone. To ask about a program that uses them, use package litmus.
//
// Describe each thread as a list of [Wait], [TimedWait] and [Notify], and pass the threads to [Schedules].
//
// Each byte index of a buffer has a queue of waiters, first in and first out. A lock, which the standard calls
// a critical section, guards the queue. A wait enters the section, reads, joins the queue if the value is the
// expected one, and leaves. Once it is woken or times out, it enters again. A notify enters, removes waiters,
// and leaves. No thread wakes without a cause.
//
// Only the memory model can say which value a wait reads. So Schedules tries both cases for each wait: that it
// finds the expected value, and that it does not.
package waitnotify

import (
	"math"

	"github.com/tearfree/tearfree/event"
)

// An Op is one call of Atomics.wait or Atomics.notify.
type Op struct {
	at     event.Range
	notify bool
	timed  bool
	count  int
}

// All is the count of a notify that wakes every waiter.
const All = math.MaxInt

// Wait returns a wait with no timeout on an Int32Array or BigInt64Array element.
func Wait(at event.Range) Op { return Op{at: at} }

// TimedWait returns a wait with a finite timeout. Time is not modelled: it may expire at any moment.
func TimedWait(at event.Range) Op { return Op{at: at, timed: true} }

// Notify returns a notify that wakes up to count waiters.
func Notify(at event.Range, count int) Op { return Op{at: at, notify: true, count: count} }

// Equal reports whether o and other are the same operation.
func (o Op) Equal(other Op) bool { return o == other }

// Semantics says whether critical sections synchronise.
type Semantics uint8

// The two semantics.
const (
	Repaired   Semantics = iota // every exit synchronises with every later entry of its section
	Unrepaired                  // no edges, as before the paper
)

// A Status is how a call ends.
type Status uint8

// The statuses. Those of a wait print as the strings that JavaScript returns.
const (
	Unreached Status = iota // an earlier wait of the thread is blocked
	Blocked                 // a wait that nobody wakes
	OK
	NotEqual
	TimedOut
	Notified // a notify
)

func (s Status) String() string {
	if s > Notified {
		return "unknown"
	}
	return [...]string{"unreached", "blocked", "ok", "not-equal", "timed-out", "notified"}[s]
}

// A Result is what one call returns.
type Result struct {
	Status Status
	Woken  int // by a notify
}

// An Entry is one passage through a critical section.
type Entry struct {
	Thread event.Thread
	Op     int  // the index of the call in its thread
	Resume bool // the second passage of a wait
}

// An Edge is an additional-synchronizes-with edge from the exit of one passage to the entry of another.
type Edge struct{ From, To Entry }

// A Schedule is one order of entry into the critical sections, and what follows from it.
type Schedule struct {
	Entries []Entry
	Results [][]Result // by thread and call
	Blocked []event.Thread
	// Edges joins passages of different threads. Within a thread, sequenced-before says as much.
	Edges []Edge
}
