package fragment

import (
	"fmt"
	"math/big"
)

// An Op is an operator on integers of any size. The bitwise ones take them in two's complement.
type Op uint8

// The operators. Those that test give 1 or 0.
const (
	Constant  Op = iota
	Parameter    // number N
	Read         // the bytes that step N has read
	Opaque       // some function of the arguments, which is known only by its Name
	Add
	Subtract
	Multiply
	And
	Or
	Xor
	ShiftLeft  // by a count below 64
	ShiftRight // likewise, rounding down
	Less
	Equal
	Unsigned // the low N bits
	Signed   // the low N bits, of which the top one is the sign
	Round    // the nearest value that has 53 significant bits, as a double has
)

// A Term is an integer that is computed from the parameters and from what a path has read.
type Term struct {
	Op    Op
	Args  []*Term
	N     int
	Value *big.Int
	Name  string
	// Bits is enough to hold the value with its sign.
	Bits int
}

// SafeBits is the width of a parameter: that of the integers which a double holds with all their neighbours.
const SafeBits = 54

// A Pool makes terms, and gives the same pointer for the same term.
type Pool struct{ terms map[string]*Term }

func (p *Pool) intern(t Term) *Term {
	key := fmt.Sprint(t.Op, t.N, t.Bits, t.Value, " ", t.Name)
	for _, a := range t.Args {
		key += fmt.Sprintf(" %p", a)
	}
	if p.terms == nil {
		p.terms = map[string]*Term{}
	}
	if p.terms[key] == nil {
		p.terms[key] = &t
	}
	return p.terms[key]
}

// Big returns a constant.
func (p *Pool) Big(n *big.Int) *Term {
	return p.intern(Term{Op: Constant, Value: n, Bits: n.BitLen() + 1})
}

// Int returns a constant.
func (p *Pool) Int(n int) *Term { return p.Big(big.NewInt(int64(n))) }

// Parameter returns a parameter.
func (p *Pool) Parameter(index int) *Term {
	return p.intern(Term{Op: Parameter, N: index, Bits: SafeBits})
}

// Read returns the bytes that a step has read, as a number with no sign.
func (p *Pool) Read(step, size int) *Term { return p.intern(Term{Op: Read, N: step, Bits: 8*size + 1}) }

// Opaque returns the result of a function that is not modelled. It has so many bits, and no sign.
func (p *Pool) Opaque(name string, bits int, args ...*Term) *Term {
	return p.intern(Term{Op: Opaque, Name: name, Args: args, Bits: bits + 1})
}

// Unsigned returns the low bits of a term.
func (p *Pool) Unsigned(t *Term, bits int) *Term {
	return p.intern(Term{Op: Unsigned, Args: []*Term{t}, N: bits, Bits: bits + 1})
}

// Signed returns the low bits of a term, in two's complement.
func (p *Pool) Signed(t *Term, bits int) *Term {
	if t.Bits <= bits {
		return t
	}
	return p.intern(Term{Op: Signed, Args: []*Term{t}, N: bits, Bits: bits})
}

// Not returns the test that a term is 0.
func (p *Pool) Not(t *Term) *Term { return p.Apply(Equal, t, p.Int(0)) }

// Apply returns an operator from Add on, other than Unsigned and Signed, on its arguments.
func (p *Pool) Apply(op Op, args ...*Term) *Term {
	a, b := args[0].Bits, args[len(args)-1].Bits
	bits := max(a, b)
	switch op {
	case Add, Subtract:
		bits++
	case Multiply:
		bits = a + b
	case ShiftLeft:
		bits = a + 63
	case ShiftRight:
		bits = a
	case Less, Equal:
		bits = 2
	case Round:
		if a <= SafeBits {
			return args[0]
		}
		bits++
	}
	return p.intern(Term{Op: op, Args: args, Bits: bits})
}
