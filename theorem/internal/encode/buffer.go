package encode

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// newBuffers returns the relation between accesses that lie in one buffer. It is nil unless the space has
// several wide buffers: a filled one holds just what overlaps the access that fills it.
func (x *Execution) newBuffers() (together Matrix) {
	if x.space.Buffers {
		together = x.newPartition()
	}
	for i, a := range x.accesses {
		for j, b := range x.accesses {
			if i == j || a.fills == sat.False && together == nil {
				continue
			}
			inside := x.overlap(a.covers, b.covers)
			if together != nil {
				x.Require(inside.Not(), together[i][j])
				inside = together[i][j]
			}
			for k := range a.covers {
				x.Require(a.fills.Not(), inside.Not(), b.covers[k].Not(), a.covers[k])
			}
			x.Require(a.fills.Not(), x.sameRange(a.covers, b.covers).Not(), b.fills)
		}
	}
	return together
}

// newPartition returns an unknown equivalence on the accesses that are no markers.
func (x *Execution) newPartition() Matrix {
	m := newMatrix(len(x.accesses))
	for i, a := range x.accesses {
		m[i][i] = a.marker.Not()
		for j, b := range x.accesses[:i] {
			m[i][j] = x.And(x.Var(), a.marker.Not(), b.marker.Not())
			m[j][i] = m[i][j]
			for k := range j {
				x.Require(m[i][j].Not(), m[j][k].Not(), m[i][k])
				x.Require(m[i][j].Not(), m[i][k].Not(), m[j][k])
				x.Require(m[i][k].Not(), m[j][k].Not(), m[i][j])
			}
		}
	}
	return m
}

// initEachBuffer returns an initial write for each buffer, in the place of its first access. Where no model
// can tell one buffer from several, a single write stands for them all.
func (x *Execution) initEachBuffer(op event.Op) (inits []node) {
	if x.together == nil {
		return []node{x.initNode(op, sat.True, x.touched)}
	}
	for i, row := range x.together {
		first := x.And(row[i], x.Or(row[:i]...).Not())
		covers := make([]sat.Lit, len(x.touched))
		for k := range covers {
			var ways []sat.Lit
			for j := i; j < len(row); j++ {
				ways = append(ways, x.And(row[j], x.accesses[j].covers[k]))
			}
			covers[k] = x.And(first, x.Or(ways...))
		}
		inits = append(inits, x.initNode(op, first, covers))
	}
	return inits
}
