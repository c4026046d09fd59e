package herd

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
	kinds "github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An isa is an instruction set, as templates. {0}, {1} and so on stand for operands, the result first,
// and "; " separates instructions.
type isa struct {
	arch.Architecture
	mixedSize bool   // the file may mix sizes
	wordBytes int    // of a register, as the file declares it
	registers string // in the order of use

	set                              func(word) string
	move, jump                       string
	branchIfEqual, branchUnlessEqual string                 // compare {0} with {1}, and go to {2}
	flipIfEqual                      string                 // {0} ^= {3} if {1} is {2}, with no control dependency
	extend                           func(bits word) string // {0} is the low bits of {1}, with their sign; may be nil
	// afterLoad follows a load of a word that may be negative, where hardware or herd7 would zero-extend it.
	afterLoad string
	operators map[value.Operator]string
	// steps access memory at {1}, to or from {0}. A store-exclusive that fails makes {2} other than zero.
	steps map[event.Op]string
	// amos start the template of a step that reads and writes, whose operand is {2}.
	amos map[value.Operator]string
	// comparesAndSwaps says that one instruction can do a compareExchange.
	comparesAndSwaps bool
}

// holds reports whether code may rely on a register holding w.
func (s *isa) holds(w word) bool { return s.mixedSize || w == word(int32(w)) }

// width returns the bytes that the file gives an element.
func (s *isa) width(size int) int {
	if s.mixedSize {
		return size
	}
	return s.wordBytes
}

// instruction returns the template of a step. In those of AArch64, ? is the suffix for the size.
func (s *isa) instruction(op event.Op, size int) string {
	template := strings.Replace(s.steps[op], "?", map[int]string{1: "B", 2: "H"}[size], 1)
	if !s.mixedSize || size == 8 {
		return template
	}
	if op.Has(event.Read | event.Write) {
		template = strings.Replace(template, "{2}", "{w2}", 1)
	}
	return strings.Replace(template, "{0}", "{w0}", 1)
}

// instructions returns the steps of a row as written, with the two halves of an atomic instruction as one.
func instructions(row *lower.Row) (ops []event.Op) {
	for _, op := range row.Written {
		switch {
		case op == event.Nop:
		case row.Bond == lower.OneInstruction && op.Has(event.Write) && !op.Has(event.Read):
			ops[len(ops)-1] |= op
		default:
			ops = append(ops, op)
		}
	}
	return ops
}

// name returns the first word of a file.
func (s *isa) name() string { return s.Traits().Herd }

// isaFor returns the instruction set of a scheme's target. A target of no architecture may be named after one.
func isaFor(scheme *lower.Table) (*isa, error) {
	wanted := cmp.Or(scheme.Target.Architecture, arch.Architecture(scheme.Target.Name))
	for _, s := range []*isa{&aarch64ISA, &x86ISA, &powerISA, &armv7ISA, &riscvISA} {
		if s.Architecture == wanted {
			return s, nil
		}
	}
	return nil, fmt.Errorf("scheme %q: there is no litmus format for the target %s", scheme.Name, scheme.Target.Name)
}

// expresses reports whether the instruction set has each instruction of a row.
func (s *isa) expresses(kind kinds.Kind, row *lower.Row) bool {
	for _, op := range instructions(row) {
		switch {
		case op == event.Branch:
		case s.steps[op] == "":
			return false
		case op.Has(event.Write|attr.Exclusive) && row.Bond != lower.Reservation:
			return false // it would never succeed
		case op.Has(event.Read|event.Write) && kind.Action == kinds.CompareExchange && !s.comparesAndSwaps:
			return false
		}
	}
	return true
}
