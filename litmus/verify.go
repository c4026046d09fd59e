package litmus

import (
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/driver"
	"github.com/tearfree/tearfree/litmus/internal/prose"
	"github.com/tearfree/tearfree/litmus/internal/states"
)

// VerifyOptions say what counts as a fault, and bound the search. The zero value is right for most programs.
type VerifyOptions struct {
	// Options apply only where the search is that of [Explore]; see [Verify].
	Options
	// TimeoutsLast lets a timeout expire only when no thread can move otherwise, rather than at any moment.
	// A timeout of zero still expires at any moment. A wait or a yield takes no more time than it must.
	TimeoutsLast bool
	// AllowRaces makes a data race no fault. The other faults are then looked for in all that races allow.
	AllowRaces bool
	// MemoryMiB bounds the memory that states may take. If it is 0, the bound is 1024.
	MemoryMiB int
	// Progress, if not nil, is called many times a second during a long search, on the caller's goroutine.
	Progress func(Progress)
}

// Progress is how far a search has come.
type Progress struct {
	// States and Bytes are what a search over states holds. One over executions counts Steps instead.
	States, Bytes, Steps int
}

// A Fault is a way in which a program is wrong.
type Fault uint8

// The faults.
const (
	NoFault Fault = iota
	DataRace
	// Deadlock: no thread can move, and some thread sleeps.
	Deadlock
	// Livelock: some thread runs for ever, although every thread that can move gets its turns, and atomic
	// loads see the latest write in the end.
	Livelock
	// Exception: one is not caught, or an assert fails.
	Exception
	// FailedCondition: a forall is false, or an exists, which here describes what must not happen, is true.
	FailedCondition
)

// String returns "race", "deadlock", "livelock", "throw", "condition", or "" for NoFault.
func (f Fault) String() string {
	if f > FailedCondition {
		return fmt.Sprintf("Fault(%d)", uint8(f))
	}
	return [...]string{"", "race", "deadlock", "livelock", "throw", "condition"}[f]
}

// A Verification is the answer to "is my code right?". [Verification.String] puts it in words.
type Verification struct {
	Fault Fault
	// Message says in a line what is wrong, and Trace is a run that shows it. Both are zero without a Fault.
	Message string
	Trace   *Trace
	// Incomplete says why a search that found no fault did not cover the whole program, or is nil.
	Incomplete error
	// Assumptions are what the answer takes for granted, a sentence each.
	Assumptions []string
	// Unreached has, if the program is OK, the statements that no execution reached, in functions that some
	// execution entered. A run of such statements is given by its first.
	Unreached []Position
	// Warnings are reasons to doubt that the answer is about the program that its author meant.
	Warnings []Warning
	// States is how many states were visited, or 0 if the search was over executions.
	States int
	// Unroll is the bound that a search over executions used.
	Unroll int

	file, model string
	naming      prose.Naming
}

// OK reports whether the program is known to have no fault.
func (v *Verification) OK() bool { return v != nil && v.Fault == NoFault && v.Incomplete == nil }

// String returns the answer, the trace if there is one, and the assumptions.
func (v *Verification) String() string {
	if v == nil {
		return ""
	}
	words := prose.Verification{
		File: v.file, Model: v.model, Fault: v.Fault.String(), Message: v.Message, Trace: v.Trace.words(),
		Incomplete: v.Incomplete, Assumptions: v.Assumptions, States: v.States, Unroll: v.Unroll,
	}
	words.Unseen = v.unseenInWords()
	return words.String()
}

// Verify looks for a data race, a deadlock, a livelock, an uncaught exception and a failed condition in p,
// and stops at the first.
//
// Under a model that is known to be SC-DRF it searches the states of p's interleavings. That needs no bound
// on loops, and scales to many threads, but leaves out executions that justify themselves. For acquire-release
// atomics, and if races are allowed, the states also hold the writes that each thread can still read. Under any
// other model, or where those states cannot decide, it searches executions as [Explore] does.
//
// If ctx ends or a limit is passed, it returns that error together with an incomplete result. With any other
// error there is no result.
func Verify(ctx context.Context, p *Program, m Model, options VerifyOptions) (*Verification, error) {
	t, err := newTask(p, m, options.Options)
	if err != nil {
		return nil, err
	}
	if options.MemoryMiB < 0 {
		return nil, fmt.Errorf("the memory limit of %d MiB is negative", options.MemoryMiB)
	}
	t.TimeoutsLast = options.TimeoutsLast
	request := driver.Request{Task: t, Goal: driver.FirstFault, AllowRaces: options.AllowRaces || t.Program.Racy, MemoryMiB: options.MemoryMiB}
	if report := options.Progress; report != nil {
		request.Progress = func(steps int) { report(Progress{Steps: steps}) }
		request.ProgressOfStates = func(count, bytes int) { report(Progress{States: count, Bytes: bytes}) }
	}
	found, err := driver.Run(ctx, request)
	if err != nil && !stopsShort(ctx, err) {
		return nil, err
	}
	v := &Verification{Fault: faults[found.Fault], States: found.States, Unroll: found.Unroll, file: p.Name(), model: m.String()}
	switch {
	case v.Fault != NoFault:
		v.Trace, v.Message = newTrace(t.Program, found.Run), prose.Fault(t.Program, found.Fault, found.Run)
		if found.FaultByThinAir {
			v.Message += ", by a value out of thin air"
		}
	case err != nil:
		v.Incomplete = err
	case found.Cut != nil && found.Declined != nil:
		v.Incomplete = fmt.Errorf("%w; and %w", found.Declined, found.Cut)
	case found.Cut != nil:
		v.Incomplete = found.Cut
	case found.Ungrounded:
		v.Assumptions = append(v.Assumptions, prose.NoSelfJustification)
	case found.ThinAir:
		v.Assumptions = append(v.Assumptions, prose.OnlyConstants)
	}
	if found.ExtraWays && v.OK() {
		v.Assumptions = append(v.Assumptions, prose.ExtraWays)
	}
	if options.TimeoutsLast {
		v.Assumptions = append(v.Assumptions, prose.TimeoutsLast)
	}
	v.Assumptions = slices.Concat(v.Assumptions, t.Program.Assumptions)
	v.addUnseen(t.Program, found.Ways, options.TimeoutsLast)
	return v, err
}

var faults = map[states.Faults]Fault{
	states.Race: DataRace, states.Deadlock: Deadlock, states.Livelock: Livelock, states.Throw: Exception, states.Condition: FailedCondition,
}
