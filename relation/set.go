package relation

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

const wordBits = 64

func wordsFor(n int) int { return (n + wordBits - 1) / wordBits }

// A Set is a set of small non-negative integers: element i is bit i%64 of word i/64.
// The nil Set is empty, and missing words count as zero.
type Set []uint64

// SetOf returns the set of the given elements.
func SetOf(elems ...int) Set {
	var s Set
	for _, i := range elems {
		s.Add(i)
	}
	return s
}

// Reset empties s and makes room for elements below n, reusing its storage.
func (s *Set) Reset(n int) {
	*s = resize(*s, wordsFor(max(n, 0)))
	clear(*s)
}

// Has reports whether i is in s.
func (s Set) Has(i int) bool {
	w := uint(i) / wordBits
	return w < uint(len(s)) && s[w]>>(uint(i)%wordBits)&1 != 0
}

// Add puts i in s, which grows if it must. A negative number is not an element, and is ignored.
func (s *Set) Add(i int) {
	if i < 0 {
		return
	}
	for i>>6 >= len(*s) {
		*s = append(*s, 0)
	}
	(*s)[i>>6] |= 1 << (uint(i) % wordBits)
}

// Remove takes i out of s.
func (s Set) Remove(i int) {
	if w := uint(i) / wordBits; w < uint(len(s)) {
		s[w] &^= 1 << (uint(i) % wordBits)
	}
}

// Len returns the number of elements.
func (s Set) Len() int {
	n := 0
	for _, w := range s {
		n += bits.OnesCount64(w)
	}
	return n
}

// IsEmpty reports whether s has no element.
func (s Set) IsEmpty() bool {
	for _, w := range s {
		if w != 0 {
			return false
		}
	}
	return true
}

// Equal reports whether s and t have the same elements.
func (s Set) Equal(t Set) bool {
	for i := range max(len(s), len(t)) {
		if s.word(i) != t.word(i) {
			return false
		}
	}
	return true
}

// All yields the elements in increasing order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, w := range s {
			for ; w != 0; w &= w - 1 {
				if !yield(i*wordBits + bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}

// Union sets s to a ∪ b.
func (s *Set) Union(a, b Set) {
	*s = resize(*s, max(len(a), len(b)))
	for i := range *s {
		(*s)[i] = a.word(i) | b.word(i)
	}
}

// Intersect sets s to a ∩ b.
func (s *Set) Intersect(a, b Set) {
	*s = resize(*s, len(a))
	for i, w := range a {
		(*s)[i] = w & b.word(i)
	}
}

// Difference sets s to a \ b.
func (s *Set) Difference(a, b Set) {
	*s = resize(*s, len(a))
	for i, w := range a {
		(*s)[i] = w &^ b.word(i)
	}
}

// String lists the elements, as in "[0 3]".
func (s Set) String() string { return fmt.Sprint(slices.Collect(s.All())) }

func (s Set) word(i int) uint64 {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// resize returns n words of unspecified content, in the storage of s if they fit.
func resize(s []uint64, n int) []uint64 {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]uint64, n, n+n/4)
}
