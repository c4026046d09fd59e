package symbolic

import (
	"fmt"
	"math"
	"math/big"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An unknown is a value on one path. It is a known constant, or an integer with a known kind, or opaque.
type unknown struct {
	// Value is the constant, or else has only the Kind.
	value.Value
	known bool
	// term is the value of a boolean, an integral number, a BigInt or a word. If the value is opaque, it is a
	// number that stands for it, and for no other value. Other constants have none.
	term *fragment.Term
	// minusZero is the test that a number is -0.
	minusZero *fragment.Term
	on        fragment.Inputs
}

// opaque is the kind of a value whose kind is not known.
const opaque = value.Word + 1

// maxBits keeps circuits small. A wider integer is opaque.
const maxBits = 200

func (u unknown) is(v value.Value) bool { return u.known && u.Value == v }

func (u unknown) dependingOn(inputs fragment.Inputs) unknown {
	u.on |= inputs
	return u
}

// isInteger reports whether the value has a term, and one of some kinds.
func (u unknown) isInteger(kinds ...value.Kind) bool {
	for _, kind := range kinds {
		if u.Kind == kind {
			return u.term != nil && u.term.Bits <= maxBits
		}
	}
	return false
}

// identity returns what tells the value from every other.
func (u unknown) identity() fragment.Value {
	switch {
	case u.term == nil:
		return fragment.Value{Type: fmt.Sprintf("%q", u.AppendKey(nil))}
	case u.Kind == value.Number:
		return fragment.Value{Type: "number", Terms: []*fragment.Term{u.term, u.minusZero}}
	}
	return fragment.Value{Type: fmt.Sprint("kind ", u.Kind), Terms: []*fragment.Term{u.term}}
}

func (r *run) constant(v value.Value) unknown {
	u := unknown{Value: v, known: true, minusZero: r.Int(0)}
	switch f := v.Float(); {
	case v.Kind == value.Bool || v.Kind == value.Word:
		u.term = r.Big(new(big.Int).SetUint64(v.Bits))
	case v.Kind == value.BigInt:
		u.term = r.Big(v.Big())
	case v.Kind == value.Number && f == math.Trunc(f) && !math.IsInf(f, 0):
		n, _ := big.NewFloat(f).Int(nil) // which is exact
		u.term = r.Big(n)
		if f == 0 && math.Signbit(f) {
			u.minusZero = r.Int(1)
		}
	}
	return u
}

func (r *run) ofKind(kind value.Kind, term *fragment.Term) unknown {
	return unknown{Value: value.Value{Kind: kind}, term: term, minusZero: r.Int(0)}
}

func (r *run) number(term *fragment.Term) unknown { return r.ofKind(value.Number, term) }

func (r *run) boolean(test *fragment.Term) unknown { return r.ofKind(value.Bool, test) }

func (r *run) word(term *fragment.Term) unknown { return r.ofKind(value.Word, term) }

// function returns an opaque function of some values, whose result has so many bits.
func (r *run) function(name string, bits int, operands ...unknown) *fragment.Term {
	var args []*fragment.Term
	for _, u := range operands {
		id := u.identity()
		name, args = name+" "+id.Type, append(args, id.Terms...)
	}
	return r.Opaque(name, bits, args...)
}

// truth returns the test that a value is truthy.
func (r *run) truth(u unknown) *fragment.Term {
	switch {
	case u.Kind == opaque || u.term == nil:
		return r.function("truth", 1, u)
	case u.Kind == value.Bool:
		return u.term
	}
	return r.Not(r.Not(u.term))
}

// bytesOf returns a value that is a word, even if its kind is not known.
func (r *run) bytesOf(u unknown) *fragment.Term {
	if u.Kind == value.Word {
		return u.term
	}
	return r.function("bytes", 64, u)
}

// isBelow returns the test that an index is at least 0, and less than a length.
func (r *run) isBelow(index, length *fragment.Term) *fragment.Term {
	return r.Apply(fragment.And, r.Not(r.isNegative(index)), r.Apply(fragment.Less, index, length))
}

func (r *run) isNegative(t *fragment.Term) *fragment.Term {
	return r.Apply(fragment.Less, t, r.Int(0))
}
