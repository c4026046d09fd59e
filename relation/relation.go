// Package relation provides sets and binary relations over the integers 0..n-1, as bitsets. Axioms are
// evaluated on them, with an integer for each event. A model's author writes with package expr instead, and
// meets this package only inside an expr.Predicate.
//
// [New] makes a [Relation], and [SetOf] makes a [Set].
//
// Operations follow math/big: z.Union(x, y) stores its result in z and returns z, so a caller that keeps its
// receivers allocates nothing. A receiver may also be an operand. Operands of different sizes are padded to
// the larger, and a nil operand is empty. A row of a relation is one machine word up to 64 elements, and as
// many words as it needs beyond.
package relation

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A Relation is a set of pairs over 0..Size()-1. The zero value is empty and has size 0.
type Relation struct {
	n, stride int // elements, and words in a row
	bits      []uint64
}

// New returns the relation over n elements that holds the given pairs.
func New(n int, pairs ...[2]int) *Relation {
	z := new(Relation).Reset(n)
	for _, p := range pairs {
		z.Add(p[0], p[1])
	}
	return z
}

// Reset makes z the empty relation over n elements, reusing its storage.
func (z *Relation) Reset(n int) *Relation {
	z.shape(max(n, 0))
	clear(z.bits)
	return z
}

// shape gives z the size n. Its content is unspecified unless that was its size already.
func (z *Relation) shape(n int) {
	if z.n != n {
		z.n, z.stride = n, wordsFor(n)
		z.bits = resize(z.bits, n*z.stride)
	}
}

// padded returns a copy of z over n ≥ z.n elements.
func (z *Relation) padded(n int) *Relation {
	p := New(n)
	for a := range z.n {
		copy(p.Row(a), z.Row(a))
	}
	return p
}

// Size returns the number of elements that z ranges over.
func (z *Relation) Size() int { return z.n }

// Row returns the successors of a. The set shares z's storage.
func (z *Relation) Row(a int) Set {
	if uint(a) >= uint(z.n) {
		return nil
	}
	return z.bits[a*z.stride : (a+1)*z.stride : (a+1)*z.stride]
}

// Has reports whether z relates a to b.
func (z *Relation) Has(a, b int) bool {
	return uint(a) < uint(z.n) && uint(b) < uint(z.n) && z.bits[a*z.stride+b>>6]>>(uint(b)%wordBits)&1 != 0
}

// Add relates a to b; z grows if it must. Negative numbers are not elements, and are ignored.
func (z *Relation) Add(a, b int) {
	if uint(a) >= uint(z.n) || uint(b) >= uint(z.n) {
		if a|b < 0 {
			return
		}
		z.grow(max(a, b) + 1)
	}
	z.bits[a*z.stride+b>>6] |= 1 << (uint(b) % wordBits)
}

func (z *Relation) grow(n int) { *z = *z.padded(n) }

// Remove takes the pair (a, b) out of z.
func (z *Relation) Remove(a, b int) { z.Row(a).Remove(b) }

// IsEmpty reports whether z has no pair.
func (z *Relation) IsEmpty() bool { return Set(z.bits).IsEmpty() }

// Equal reports whether z and x have the same pairs. A nil relation equals only nil.
func (z *Relation) Equal(x *Relation) bool {
	if z == nil || x == nil {
		return z == x
	}
	z, x = aligned(z, x)
	return slices.Equal(z.bits, x.bits)
}

// All yields the pairs in lexicographic order.
func (z *Relation) All() iter.Seq2[int, int] {
	return func(yield func(a, b int) bool) {
		for a := range z.n {
			for b := range z.Row(a).All() {
				if !yield(a, b) {
					return
				}
			}
		}
	}
}

// String lists the pairs, as in "{0→1 1→2}".
func (z *Relation) String() string {
	var pairs []string
	for a, b := range z.All() {
		pairs = append(pairs, fmt.Sprintf("%d→%d", a, b))
	}
	return "{" + strings.Join(pairs, " ") + "}"
}
