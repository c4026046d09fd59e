package sketch

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// A Space is the ranges and the kinds that the accesses of a bounded search may have.
type Space struct {
	Bytes           int
	Wide, Unaligned bool
	Vocabulary
	// Only, if not nil, lists the ranges, for the context of a rewrite.
	Only []event.Range
}

// Word returns the size of the largest access.
func (s Space) Word() int {
	size := 4
	if s.Wide {
		size = 8
	}
	for size > s.Bytes {
		size /= 2
	}
	return size
}

// Ranges lists the ranges, smallest first.
func (s Space) Ranges() (ranges []event.Range) {
	if s.Only != nil {
		return s.Only
	}
	for size := 1; size <= s.Word(); size *= 2 {
		for index := 0; index+size <= s.Bytes; index++ {
			if r := (event.Range{Index: index, Size: size}); r.IsAligned() || s.Unaligned {
				ranges = append(ranges, r)
			}
		}
	}
	return ranges
}

// A Swap is two runs of bytes that may trade places without changing what any axiom sees.
type Swap struct{ Low, High event.Range }

// Swaps returns the symmetries of memory: the halves of each aligned run within a word, and neighbouring
// words. Each class of sketches has a member in which, for every swap, the first access to lie inside
// either run lies inside Low. Unaligned accesses leave no symmetry.
func (s Space) Swaps() (swaps []Swap) {
	for size := 1; size <= s.Word() && !s.Unaligned; size *= 2 {
		step := 2 * size
		if size == s.Word() {
			step = size
		}
		for index := 0; index+2*size <= s.Bytes; index += step {
			low := event.Range{Index: index, Size: size}
			swaps = append(swaps, Swap{low, low.Slice(size, size)})
		}
	}
	return swaps
}

// A Division is a way to divide accesses among threads: the lengths of the threads, longest first.
type Division []int

// Divisions returns every division of n accesses, those with fewer threads first.
func Divisions(n int) []Division {
	var divisions []Division
	var extend func(division Division, left, longest int)
	extend = func(division Division, left, longest int) {
		if left == 0 {
			divisions = append(divisions, slices.Clone(division))
		}
		for length := min(left, longest); length > 0; length-- {
			extend(append(division, length), left-length, length)
		}
	}
	extend(nil, n, n)
	slices.SortStableFunc(divisions, func(a, b Division) int { return len(a) - len(b) })
	return divisions
}

// Threads returns the thread of each access.
func (s Division) Threads() (threads []event.Thread) {
	for t, length := range s {
		threads = append(threads, slices.Repeat([]event.Thread{event.Thread(t)}, length)...)
	}
	return threads
}

// EqualThreads yields the first accesses, and the length, of each two neighbouring threads of one length. Each
// class of sketches has a member in which those are in the order of their kinds.
func (s Division) EqualThreads() iter.Seq2[[2]int, int] {
	return func(yield func([2]int, int) bool) {
		start := 0
		for t := 0; t+1 < len(s); start, t = start+s[t], t+1 {
			if s[t] == s[t+1] && !yield([2]int{start, start + s[t]}, s[t]) {
				return
			}
		}
	}
}

// Contains reports whether every access of a sketch has one of the ranges.
func (s Space) Contains(sketch *Sketch) bool {
	ranges := s.Ranges()
	return !slices.ContainsFunc(sketch.Accesses, func(a Access) bool { return !a.Kind.IsMarker() && !slices.Contains(ranges, a.Range) })
}

// Size returns the number of accesses.
func (s Division) Size() (n int) {
	for _, length := range s {
		n += length
	}
	return n
}

// String returns the lengths as in "3+2+1".
func (s Division) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint([]int(s)), "[]"), " ", "+")
}
