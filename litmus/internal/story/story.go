// Package story is the form in which both searches tell of a run: its steps in time order, and the
// threads that never finish.
package story

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An Outcome is the final values of a program's Vars, and the threads that never finish.
type Outcome struct {
	Values []value.Value
	Hangs  []Hang
	// Holds is the truth of the program's condition.
	Holds bool
	// Err is an error that the condition meets.
	Err error
}

// Spins reports whether a thread runs for ever.
func (o *Outcome) Spins() bool {
	return slices.ContainsFunc(o.Hangs, func(h Hang) bool { return h.Spins })
}

// Violates reports whether the outcome makes a forall false, or any other condition true.
func (o *Outcome) Violates(c *ir.Condition) bool {
	return c != nil && o.Holds != (c.Quantifier == ir.Forall)
}

// Blocked returns the threads that sleep for ever.
func (o *Outcome) Blocked() (threads []event.Thread) {
	for _, h := range o.Hangs {
		if !h.Spins {
			threads = append(threads, h.Thread)
		}
	}
	return threads
}

// AppendKey appends bytes that tell an outcome from every other.
func AppendKey(key []byte, values []value.Value, hangs []Hang) []byte {
	key = append(key, byte(len(hangs)))
	for _, h := range hangs {
		key = binary.AppendUvarint(key, uint64(h.Thread))
		key = binary.AppendUvarint(key, uint64(h.PC))
	}
	for _, v := range values {
		key = v.AppendKey(key)
	}
	return key
}

// A Hang is a thread that never finishes.
type Hang struct {
	Thread event.Thread
	// PC is the wait in which it sleeps, or if it spins, the Repeat of its loop.
	PC    int
	Spins bool
}

// AddHangs adds to a set of hangs, which it keeps in order of thread and place.
func AddHangs(set []Hang, hangs ...Hang) []Hang {
	for _, h := range hangs {
		i, found := slices.BinarySearchFunc(set, h, func(a, b Hang) int {
			return cmp.Or(cmp.Compare(a.Thread, b.Thread), cmp.Compare(a.PC, b.PC))
		})
		if !found {
			set = slices.Insert(set, i, h)
		}
	}
	return set
}

// An Action is what a step does.
type Action uint8

// The actions.
const (
	Read Action = iota
	Write
	Update
	FailedUpdate // a compareExchange that finds another value
	Fence
	Sleep    // a wait that finds its value
	Enqueue  // a waitAsync that finds its value
	NotEqual // a wait that does not
	Expired  // a waitAsync that finds its value, but has no time to wait
	Notify
	Wake
	Timeout
	Timer
	GoOn // an Await that ends with no time passing
	Loop // a turn of a loop that touches no memory
	Throw

	// These have Mail.
	Send
	Receive
	NoMessage // a look at a port that finds none
	Shut
	Exit
	Stop // by terminate
)

// Mail is what a step does with messages.
type Mail struct {
	// Message is the one that its instruction sends or receives, or undefined.
	Message value.Value
	// Sent has the port of each message that the step leaves, and Joined the workers that end with it.
	Sent   []ir.Port
	Joined []event.Thread
}

// A Step is one thing that a thread does. Words are as memory holds them.
type Step struct {
	Thread        event.Thread
	PC            int
	Action        Action
	At            event.Range
	Read, Written uint64
	Woken         []event.Thread
	Mail          *Mail
	// Sources are the steps that a read takes its bytes from. They may be left out if it reads the latest value.
	Sources []int
	// Precedes has the earlier steps whose writes follow this one's in the modification order.
	Precedes []int
	// Late marks a timeout or a timer that came only because nothing else could move.
	Late bool
}

// The sources that are no step.
const (
	// Start gives the bytes that memory holds when the threads start.
	Start = -1
	// Beyond is a write that the run ends too soon to have. So is any index past its steps.
	Beyond = math.MaxInt32
)

// Leaves returns the word that a model has the step write, if it has it write.
func (s *Step) Leaves(failedCASReads bool) (word uint64, writes bool) {
	if s.Action == FailedUpdate {
		return s.Read, !failedCASReads
	}
	return s.Written & (^uint64(0) >> (64 - 8*s.At.Size)), s.Writes()
}

// Reads reports whether the step reads memory.
func (s *Step) Reads() bool {
	switch s.Action {
	case Read, Update, FailedUpdate, Sleep, Enqueue, NotEqual, Expired:
		return true
	}
	return false
}

// Writes reports whether the step changes memory.
func (s *Step) Writes() bool { return s.Action == Write || s.Action == Update }

// A Run is an execution in time order.
type Run struct {
	Steps []Step
	// Cycle is how many of the last steps repeat for ever.
	Cycle int
	Hangs []Hang
	// Outcome is nil unless every thread has finished or sleeps.
	Outcome *Outcome
	// Races are pairs of indexes into Steps.
	Races [][2]int
	// Err is the exception of a last step that throws.
	Err error
}

// OrderWrites takes in a modification order, as indexes into Steps.
func (r *Run) OrderWrites(order []int) {
	for i, w := range order {
		step := &r.Steps[w]
		for _, next := range order[i+1:] {
			if other := &r.Steps[next]; next < w && other.At == step.At && other.Writes() && step.Writes() {
				step.Precedes = append(step.Precedes, next)
			}
		}
	}
}

// UntilRace returns the part of a run that ends with its first race.
func (r *Run) UntilRace() *Run {
	first := slices.MinFunc(r.Races, func(a, b [2]int) int { return cmp.Compare(a[1], b[1]) })
	return &Run{Steps: r.Steps[:first[1]+1], Races: [][2]int{first}}
}
