package asmfront

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/limit"
)

// An architecture is all that the reader needs to know of an instruction set.
type architecture struct {
	arch.Architecture
	wordBytes int    // of a register
	base      uint64 // the address of the first variable
	// sizesSymbolic says that a symbolic register may have W or X before it, for its size.
	sizesSymbolic bool
	// marksRegisters says that % comes before the machine's own registers, and so makes no symbolic one.
	marksRegisters bool

	registers string // in words, for an error
	// register takes a name in upper case, and show gives the one that herd7 prints.
	register func(name string) (register, bool)
	show     func(number int) string
	// instruction reads the operands of a mnemonic, which is in upper case, and lowers it.
	instruction func(t *thread, mnemonic string)
}

// architectureCalled returns the architecture that the first word of a file selects, or nil.
func architectureCalled(word string) *architecture {
	if strings.EqualFold(word, x86Architecture.Traits().HerdUniSize) {
		return &x86Architecture
	}
	for _, a := range []*architecture{&aarch64Architecture, &armArchitecture, &powerArchitecture, &riscvArchitecture, &x64Architecture} {
		if strings.EqualFold(word, a.Traits().Herd) {
			return a
		}
	}
	return nil
}

// lowBase is the base for the architectures whose tests keep addresses in 32 bits.
const lowBase = 0x7b57 << 16

// The numbers of registers, past those of any architecture.
const (
	zeroRegister = 32 + iota
	flagsRegister
	reservationRegister // holds the dependencies of the reservation
	symbolicRegisters

	maxSymbolic = 64
)

// A register is as many of the low bytes of one as an instruction names.
type register struct{ number, size int }

func (r register) narrow() bool { return r.size < 8 }

// numbered returns the register with a number, if that is in range.
func numbered(digits string, last, size int) (register, bool) {
	n, err := strconv.Atoi(digits)
	return register{n, size}, err == nil && n <= last
}

// prefixed returns a function that knows registers such as R0 to R12.
func prefixed(prefix string, last, size int) func(string) (register, bool) {
	return func(name string) (register, bool) {
		digits, hasPrefix := strings.CutPrefix(name, prefix)
		r, ok := numbered(digits, last, size)
		return r, ok && hasPrefix
	}
}

// A symbolicRegister is one such as %x0, which the initial state names and every thread has.
type symbolicRegister struct {
	name    string
	initial uint64
}

func (p *parser) register() register {
	start, size := p.here(), p.arch.wordBytes
	if p.arch.sizesSymbolic && p.accept("W%") {
		size = 4
	} else if !p.arch.sizesSymbolic || !p.accept("X%") {
		p.accept("%")
	}
	marked := p.pos > start
	name := p.word()
	if i := slices.IndexFunc(p.symbolic, func(s symbolicRegister) bool { return s.name == name }); marked && i >= 0 {
		return register{symbolicRegisters + i, size}
	}
	if name != "" && (!marked || p.arch.marksRegisters) {
		if r, ok := p.arch.register(strings.ToUpper(name)); ok {
			return r
		}
	}
	if marked && name != "" && !p.arch.marksRegisters {
		return register{p.newSymbolic(start, name), size}
	}
	p.pos = start
	p.expected("a register, " + p.arch.registers)
	return register{}
}

func (p *parser) newSymbolic(at int, name string) (number int) {
	if len(p.symbolic) == maxSymbolic {
		p.check(at, limit.Exceeded(maxSymbolic, "symbolic registers"))
	}
	p.symbolic = append(p.symbolic, symbolicRegister{name: name})
	return symbolicRegisters + len(p.symbolic) - 1
}

func (p *parser) initialSymbolic() {
	start, r := p.here(), p.register()
	if r.number < symbolicRegisters {
		p.failAt(start, "a register needs its thread, as in 0:%s", p.show(r))
	}
	p.expect("=")
	p.symbolic[r.number-symbolicRegisters].initial, _ = p.constant()
}

func (p *parser) show(r register) string {
	if r.number >= symbolicRegisters {
		return "%" + p.symbolic[r.number-symbolicRegisters].name
	}
	return p.arch.show(r.number)
}
