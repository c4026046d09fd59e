package ir

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// Indexing is how an access turns its index into an address.
type Indexing uint8

// The ways of indexing.
const (
	Property Indexing = iota // x[i]: out of bounds, a read is undefined and a write does nothing
	Atomic                   // Atomics: an element index, checked
	ByteView                 // DataView: a byte offset, checked
	Pointer                  // a machine address
)

// An Access is what is known of a memory instruction before it runs.
type Access struct {
	Window   event.Range // the bytes that the typed array or DataView covers
	Size     int
	Indexing Indexing
	Element  value.Element
	Op       event.Op // of a machine instruction
	AcqRel   bool     // an Atomic access, or a JavaScript fence, has the proposed order
}

// Mode returns the mode of a JavaScript access.
func (a *Access) Mode() event.Mode {
	switch {
	case a.AcqRel:
		return event.AcqRel
	case a.Indexing == Atomic:
		return event.SeqCst
	}
	return event.Unordered
}

var actions = [WaitAsync + 1]access.Action{
	Store: access.Store, Update: access.RMW, CompareExchange: access.CompareExchange, Fence: access.Fence,
}

// Kind returns that of a JavaScript access or fence, supposing that a compareExchange succeeds. A wait is a
// load. A fence has Atomic indexing, though it has no index.
func (in *Instr) Kind() access.Kind { return actions[in.Op].In(in.Access.Mode()) }

// TearFree reports whether a JavaScript access is tear-free.
func (a *Access) TearFree() bool {
	return a.Indexing == Atomic || a.Indexing == Property && a.Element.IsInteger() && a.Size <= 4
}

// Machine addresses start at a number that no test would use as data, so that one can be shown by name.
const (
	AddressBase = 0x7e57 << 32
	SymbolSpace = 1 << 16 // between variables
)

// Locate returns the bytes that an access touches: none if it is ignored.
func (p *Program) Locate(a *Access, index value.Value) (event.Range, error) {
	r, err := p.locate(a, index)
	if len(p.Stacks) > 0 && slices.ContainsFunc(WordsOf(r), func(w event.Range) bool { return p.Stacks[w] }) {
		return event.Range{}, fmt.Errorf("%s is on a thread's stack, and reaching it by an address that is computed in this way is not supported", p.Place(r))
	}
	return r, err
}

// WordsOf returns the aligned words of 4 bytes that a range overlaps.
func WordsOf(r event.Range) (words []event.Range) {
	for at := r.Index &^ 3; r.Size > 0 && at < r.End(); at += 4 {
		words = append(words, event.Range{Block: r.Block, Index: at, Size: 4})
	}
	return words
}

func (p *Program) locate(a *Access, index value.Value) (event.Range, error) {
	switch a.Indexing {
	case Pointer:
		return p.dereference(a, index.Bits)
	case Property:
		f, ok := index.NumericKey()
		if !ok {
			return event.Range{}, fmt.Errorf("%q is not an index, and other properties of a typed array are not supported", index)
		}
		if f != math.Trunc(f) || f < 0 || f >= float64(a.Window.Size/a.Size) {
			return event.Range{}, nil
		}
		return a.Window.Slice(int(f)*a.Size, a.Size), nil
	}
	f, err := index.ToInteger()
	if a.Indexing == Atomic {
		f *= float64(a.Size)
	}
	if err == nil && (f < 0 || f > float64(a.Window.Size-a.Size)) {
		err = value.Throw("RangeError", "index %v is out of bounds", index)
	}
	if err != nil {
		return event.Range{}, err
	}
	return a.Window.Slice(int(f), a.Size), nil
}

func (p *Program) dereference(a *Access, address uint64) (event.Range, error) {
	offset := address - cmp.Or(p.Base, AddressBase)
	if offset/SymbolSpace >= uint64(len(p.Symbols)) {
		return event.Range{}, fmt.Errorf("the address %#x is not that of a variable", address)
	}
	r, s := event.Range{Index: int(offset), Size: a.Size}, &p.Symbols[offset/SymbolSpace]
	if !s.Range.Contains(r) {
		return event.Range{}, fmt.Errorf("an access of %d bytes at offset %d overruns %s, which has %d bytes",
			a.Size, r.Index-s.Range.Index, s.Name, s.Range.Size)
	}
	if a.Op != event.Read && a.Op != event.Write && !r.IsAligned() {
		return event.Range{}, fmt.Errorf("an acquire, release or exclusive access to %s must be aligned", s.Name)
	}
	return r, nil
}

// Symbol returns the variable whose address a word is, or nil.
func (p *Program) Symbol(word uint64) *Symbol {
	if offset := word - cmp.Or(p.Base, AddressBase); offset%SymbolSpace == 0 && offset/SymbolSpace < uint64(len(p.Symbols)) {
		return &p.Symbols[offset/SymbolSpace]
	}
	return nil
}

// Narrow returns the value of a variable as an outcome has it: a word is cut to the variable's width,
// unless it is an address.
func (p *Program) Narrow(v *Var, x value.Value) value.Value {
	if v.Bytes > 0 && v.Bytes < 8 && p.Symbol(x.Bits) == nil {
		x.Bits &= 1<<(8*v.Bytes) - 1
	}
	return x
}

// Show returns a value as an outcome prints it.
func (p *Program) Show(x value.Value) string {
	if x.Kind == value.Word {
		if s := p.Symbol(x.Bits); s != nil {
			return s.Name
		}
	}
	return x.String()
}

// Place names some bytes as the source does: "x[0..3]", or for a whole machine variable, "x".
func (p *Program) Place(r event.Range) string {
	if p.Variable != nil && p.Variable(r) != "" {
		return p.Variable(r)
	}
	name := p.Blocks[r.Block].Name
	if p.Machine {
		if r.Size == p.Blocks[0].Size {
			return "memory"
		}
		s := p.Symbols[r.Index/SymbolSpace]
		if s.Range == r {
			return s.Name
		}
		name, r.Index = s.Name, r.Index-s.Range.Index
	}
	r.Block = 0
	return name + r.String()[1:]
}

// ShowSigned rewrites the shown value of a machine variable with a sign, if its type has one.
func (p *Program) ShowSigned(name, shown string) string {
	i := slices.IndexFunc(p.Vars, func(v Var) bool { return v.Name == name && v.Signed })
	word, err := strconv.ParseUint(shown, 10, 64)
	if i < 0 || err != nil {
		return shown
	}
	spare := 64 - 8*p.Vars[i].Bytes
	return strconv.FormatInt(int64(word<<spare)>>spare, 10)
}
