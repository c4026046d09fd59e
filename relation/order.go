package relation

import (
	"iter"
	"math/bits"
	"slices"
)

// IsIrreflexive reports whether z relates no element to itself.
func (z *Relation) IsIrreflexive() bool {
	for a := range z.n {
		if z.bits[a*z.stride+a>>6]>>(uint(a)%wordBits)&1 != 0 {
			return false
		}
	}
	return true
}

// IsAcyclic reports whether z has no cycle. Up to 4,096 elements it does not allocate.
func (z *Relation) IsAcyclic() bool {
	if z.stride == 1 {
		return acyclicWords(z.bits)
	}
	var pathWords, doneWords [64]uint64
	path, done := Set(pathWords[:]), Set(doneWords[:])
	if z.stride > len(path) {
		path, done = make(Set, z.stride), make(Set, z.stride)
	}
	for a := range z.n {
		if !done.Has(a) && z.reachesPath(a, path, done) {
			return false
		}
	}
	return true
}

// reachesPath searches depth first from a for an edge back into the current path.
func (z *Relation) reachesPath(a int, path, done Set) bool {
	bit := uint64(1) << (uint(a) % wordBits)
	path[a>>6] |= bit
	for i, row := range z.Row(a) {
		for ; row&^done[i] != 0; row &^= done[i] {
			if row&path[i] != 0 || z.reachesPath(i*wordBits+bits.TrailingZeros64(row&^done[i]), path, done) {
				return true
			}
		}
	}
	path[a>>6] &^= bit
	done[a>>6] |= bit
	return false
}

// acyclicWords strips elements with no successor left, last first, until none remains or none can go.
func acyclicWords(rows []uint64) bool {
	left := ^uint64(0) >> (uint(-len(rows)) % wordBits)
	for left != 0 {
		before := left
		for todo := left; todo != 0; {
			a := bits.Len64(todo) - 1
			bit := uint64(1) << (uint(a) % wordBits)
			todo &^= bit
			if rows[a]&left == 0 {
				left &^= bit
			}
		}
		if left == before {
			return false
		}
	}
	return true
}

// ShortestPath returns the elements of a shortest path of at least one step from a to b, both ends
// included, or nil if there is none.
func (z *Relation) ShortestPath(a, b int) []int {
	previous := make([]int, z.n)
	var seen, fresh Set
	for queue := []int{a}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if z.Has(at, b) {
			path := []int{b}
			for ; at != a; at = previous[at] {
				path = append(path, at)
			}
			path = append(path, a)
			slices.Reverse(path)
			return path
		}
		fresh.Difference(z.Row(at), seen)
		seen.Union(seen, fresh)
		for next := range fresh.All() {
			previous[next] = at
			queue = append(queue, next)
		}
	}
	return nil
}

// ShortestCycle returns the elements of a shortest cycle in order, each once, or nil if z is acyclic.
func (z *Relation) ShortestCycle() []int {
	if z.IsAcyclic() {
		return nil
	}
	var best []int
	for a := range z.n {
		if path := z.ShortestPath(a, a); path != nil && (best == nil || len(path)-1 < len(best)) {
			best = path[:len(path)-1]
		}
	}
	return best
}

// LinearExtensions yields, in lexicographic order, every order of the elements that puts a before b
// whenever z relates a to b. A cyclic relation has none. The slice is reused between yields.
func (z *Relation) LinearExtensions() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		if !z.IsAcyclic() {
			return
		}
		before := new(Relation).Inverse(z)
		var placed, waiting Set
		var extend func(order []int) bool
		extend = func(order []int) bool {
			if len(order) == z.n {
				return yield(order)
			}
			for a := range z.n {
				if waiting.Difference(before.Row(a), placed); placed.Has(a) || !waiting.IsEmpty() {
					continue
				}
				placed.Add(a)
				if !extend(append(order, a)) {
					return false
				}
				placed.Remove(a)
			}
			return true
		}
		extend(make([]int, 0, z.n))
	}
}
