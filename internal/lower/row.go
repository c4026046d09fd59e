package lower

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/model"
)

// This file says what a row of instructions means. The translation, the explorer, the SAT encoding, the
// prover and the litmus printer all take that meaning from a Row, so a row has an edge in all of them or
// in none. It has an edge only if its instructions make one:
//
//   - rmw, from its read to its write, if the hardware keeps other writes from between them (bondOf);
//   - ctrl, from its read to all that follows a branch, which the row either states or needs in order to
//     compare (branchToCompare);
//   - data, from its read to its write, if it stores the register that it loaded (Row.WritesBack).
//
// The loop that retries a store-exclusive is not part of a row. The row stands for the turn that succeeds.

// MaxSteps bounds the length of a row. Callers of Emit space sequence numbers by it.
const MaxSteps = 16

// A Slot is a place in a layout that all rows share, so that a solver can speak of the read of an access
// before it knows the kind. The layout is: fences, the read, fences, the write, fences. A step that both
// reads and writes takes the write's slot.
type Slot int

// The slots of the read and the write, and how many slots there are.
const (
	ReadSlot  Slot = MaxSteps
	WriteSlot Slot = 2*MaxSteps + 1
	Slots     Slot = WriteSlot + MaxSteps + 1
)

// A Step is one event that a row makes.
type Step struct {
	Op   event.Op
	Slot Slot
	// Controlled says that a branch on the row's read comes before the step.
	Controlled bool
}

// A Bond is what makes the read and the write of a row atomic together.
type Bond uint8

// The bonds.
const (
	// NoBond is that of separate instructions, between which another thread may write.
	NoBond Bond = iota
	// Reservation is that of a load-exclusive and a store-exclusive.
	Reservation
	// OneInstruction is that of an atomic instruction, such as SWPAL, amoadd or LOCK XADD.
	OneInstruction
)

// A Row is what one kind of access compiles to.
type Row struct {
	// Written is the row as its author gave it, with any event.Branch or event.Nop.
	Written []event.Op
	Steps   []Step
	// Reads and Writes say what the steps do, which may be more than the access does: an atomic load may
	// write back what it read, and an atomic store may be an exchange.
	Reads, Writes bool
	Bond          Bond
	// WritesBack says that the row is that of a load, and stores the value that it has read.
	WritesBack bool
	// Branches says that all which follows the access in its thread comes after a branch on its read.
	Branches bool
	// Compares says that the row is that of a compareExchange, and branches on whether it found the expected
	// value. Then Branches holds too.
	Compares bool
	// beforeComparison is the number of steps before that branch.
	beforeComparison int
}

// At returns the step in a slot. Its Op is 0 if there is none.
func (r *Row) At(slot Slot) Step {
	if i := slices.IndexFunc(r.Steps, func(s Step) bool { return s.Slot == slot }); i >= 0 {
		return r.Steps[i]
	}
	return Step{}
}

// IsPair reports whether the row reads in one step and writes in another.
func (r *Row) IsPair() bool { return r.At(ReadSlot).Op != 0 && r.At(WriteSlot).Op != 0 }

// IsInterruptible reports whether another thread may write between the row's read and its write. Such a
// pair has no rmw edge.
func (r *Row) IsInterruptible() bool { return r.IsPair() && r.Bond == NoBond }

// Exceeds reports whether the row reads or writes where its access does not.
func (r *Row) Exceeds(kind access.Kind) bool {
	return r.Reads != kind.Reads() || r.Writes != kind.Writes()
}

// IsCAS reports whether the row of a compareExchange is the CAS instruction of AArch64.
func (r *Row) IsCAS() bool { return !r.Compares && r.At(ReadSlot).Op.Has(attr.Amo) }

// MayWriteOnFailure reports whether it matters that the row's CAS, if it fails, may write back what it found.
// That write only adds order, unless it stands between a later read and a write that depends on something. A
// read that acquires orders the later read anyway.
func (r *Row) MayWriteOnFailure() bool { return r.IsCAS() && !r.At(ReadSlot).Op.Has(attr.Acquire) }

// parseRow returns the meaning of one alternative of a row.
func parseRow(target *model.Semantics, kind access.Kind, written []event.Op) (*Row, error) {
	row, err := placeSteps(target, kind, written)
	if err != nil {
		return nil, err
	}
	row.Bond = bondOf(written)
	row.WritesBack = row.Writes && kind.Action == access.Load
	// One instruction, such as CAS or LOCK CMPXCHG, compares by itself.
	if kind.Action == access.CompareExchange && row.Bond != OneInstruction {
		row.branchToCompare(slices.IndexFunc(row.Steps, func(s Step) bool { return s.Slot == WriteSlot }))
	}
	return row, nil
}

// bondOf returns what joins the read and the write of a well-formed row. Each bond needs both of them: a
// load-exclusive does not guard a plain store, and a store-exclusive has no reservation from a plain load.
func bondOf(written []event.Op) Bond {
	steps := slices.DeleteFunc(slices.Clone(written), func(op event.Op) bool { return op == event.Nop })
	read := slices.IndexFunc(steps, func(op event.Op) bool { return op.Has(event.Read) })
	write := slices.IndexFunc(steps, func(op event.Op) bool { return op.Has(event.Write) })
	if read < 0 || write < 0 {
		return NoBond
	}
	shared := steps[read] & steps[write]
	switch {
	case read == write:
		return OneInstruction
	case shared.Has(attr.Exclusive):
		return Reservation
	// A fence or a branch cannot stand inside an instruction, so with one between them these are two.
	case write == read+1 && (shared.Has(attr.Amo) || shared.Has(attr.Locked)):
		return OneInstruction
	}
	return NoBond
}

// branchToCompare adds the branch by which a compareExchange decides whether to write. It skips the write and
// nothing else, so it stands just before the write: a fence between the read and the write is not controlled.
func (r *Row) branchToCompare(stepsBefore int) {
	r.Compares, r.beforeComparison = true, stepsBefore
	r.Branches = true
	for i := stepsBefore; i < len(r.Steps); i++ {
		r.Steps[i].Controlled = true
	}
}

// failing returns what the row of a compareExchange does when the comparison fails: it skips the write,
// and no other step. One instruction that would read and write only reads, and so releases nothing.
func (r *Row) failing(target *model.Semantics, kind access.Kind) (*Row, error) {
	var written []event.Op
	for _, op := range r.Written {
		switch {
		case op.Has(event.Read | event.Write):
			written = append(written, op&^(event.Write|attr.Release))
		case !op.Has(event.Write):
			written = append(written, op)
		}
	}
	failed, err := placeSteps(target, kind, written)
	if err != nil {
		return nil, err
	}
	if r.Compares {
		failed.branchToCompare(r.beforeComparison)
	}
	return failed, nil
}

// placeSteps checks a row, and gives each of its steps a slot.
func placeSteps(target *model.Semantics, kind access.Kind, written []event.Op) (*Row, error) {
	if len(written) > MaxSteps {
		return nil, fmt.Errorf("has more than %d steps", MaxSteps)
	}
	row := &Row{Written: written}
	for _, op := range written {
		if err := row.append(target, kind, op); err != nil {
			return nil, err
		}
	}
	switch {
	case kind.Reads() && !row.Reads, kind.Writes() && !row.Writes:
		return nil, errors.New("lacks its read or its write")
	case len(written) == 0:
		return nil, errors.New("has an empty alternative")
	}
	return row, nil
}

// append adds one written step to the row.
func (r *Row) append(target *model.Semantics, kind access.Kind, op event.Op) error {
	reads, writes := op.Has(event.Read), op.Has(event.Write)
	switch {
	case op == event.Nop:
		return nil
	case op == event.Branch && r.Reads:
		// An instruction such as STADD puts its read in no register, so no branch can depend on it.
		r.Branches = !r.At(ReadSlot).Op.Has(attr.NoReturn)
		return nil
	case op.Has(event.Branch):
		return errors.New("branches without a value read")
	case !target.Knows(op), op.Has(event.Initial), op.Has(event.Fence) == (reads || writes):
		return fmt.Errorf("uses %v, which %s lacks", op, target.Name)
	case reads && !r.mayRead(kind), writes && !r.mayWrite(kind, op):
		return fmt.Errorf("has %s out of place", target.Mnemonic(op))
	}
	r.Steps = append(r.Steps, Step{Op: op, Slot: r.slotFor(op), Controlled: r.Branches})
	r.Reads = r.Reads || reads
	r.Writes = r.Writes || writes
	return nil
}

// mayDoBoth reports whether a kind may be compiled as an RMW, whatever the access itself does.
func mayDoBoth(kind access.Kind) bool { return kind.Mode.IsAtomic() && kind.Action != access.Fence }

// mayRead reports whether a read can come next: a row reads at most once, and before it writes.
func (r *Row) mayRead(kind access.Kind) bool {
	return !r.Reads && !r.Writes && (kind.Reads() || mayDoBoth(kind))
}

// mayWrite reports whether a step that writes can come next: a row writes at most once, and not before
// the read that its access needs.
func (r *Row) mayWrite(kind access.Kind, op event.Op) bool {
	awaitsRead := kind.Reads() && !r.Reads && !op.Has(event.Read)
	return !r.Writes && !awaitsRead && (kind.Writes() || mayDoBoth(kind))
}

// slotFor returns the slot of the next step. A fence follows the step before it.
func (r *Row) slotFor(op event.Op) Slot {
	switch {
	case op.Has(event.Write):
		return WriteSlot
	case op.Has(event.Read):
		return ReadSlot
	case len(r.Steps) == 0:
		return 0
	}
	return r.Steps[len(r.Steps)-1].Slot + 1
}
