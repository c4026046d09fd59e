package encode

import (
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// BreakSymmetry drops sketches that differ from one that is kept only by swaps of bytes or of threads.
// The swaps are spent first on moving a violation to byte 0 and to the first threads, which
// [View.Violations] does. Here those that leave byte 0 alone put the rest of memory in order.
func (x *Execution) BreakSymmetry() {
	x.symmetric = true
	for _, swap := range x.space.Swaps() {
		if swap.Low.Index == 0 && x.bytesAreAlike() {
			continue
		}
		var earlier []sat.Lit
		for _, a := range x.accesses {
			x.Require(append(slices.Clone(earlier), x.inRange(a, swap.High.Contains).Not())...)
			earlier = append(earlier, x.inRange(a, swap.Low.Contains))
		}
	}
}

// bytesAreAlike reports whether swaps can take any byte to byte 0.
func (x *Execution) bytesAreAlike() bool {
	return !x.space.Unaligned && x.space.Bytes%x.space.Word() == 0
}

// leads returns the literal that a violation at byte k, among some nodes, is in its normal place. Its byte
// is 0; if it has none, its first access covers 0, or is a marker. And each of its accesses lies in a thread met already,
// or in the first that is not among those of that length.
func (v *View) leads(k int, nodes []int) sat.Lit {
	if !v.symmetric {
		return sat.True
	}
	inPlace := sat.Const(k <= 0 || !v.bytesAreAlike())
	var met uint64
	for _, n := range nodes {
		if v.nodes[n].access < 0 {
			continue
		}
		a := v.accesses[v.nodes[n].access]
		if t := a.thread; t > 0 && v.division[t-1] == v.division[t] && met>>(t-1)&1 == 0 {
			return sat.False
		}
		if met == 0 && k == anyByte && v.bytesAreAlike() {
			inPlace = v.Or(a.covers[0], a.marker)
		}
		met |= 1 << a.thread
	}
	return inPlace
}
