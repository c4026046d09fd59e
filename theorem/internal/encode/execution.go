package encode

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// An Execution is an unknown sketch. Access i is event i+1, after Init.
type Execution struct {
	*sat.Formula
	division  sketch.Division
	space     sketch.Space
	ranges    []event.Range
	kinds     []access.Kind
	accesses  []unknown
	asw       Matrix                      // over accesses
	together  Matrix                      // likewise: they are in one buffer
	depends   [sketch.Dependencies]Matrix // likewise
	rbf       []Matrix                    // by byte, over events
	touched   []sat.Lit
	symmetric bool
}

// An unknown is an access. What the space lacks is false, and so costs nothing.
type unknown struct {
	thread event.Thread
	// Between them these give its kind; see traits.
	reads, writes, atomic, acqRel, compares sat.Lit
	// A fence that counts as an access is a marker with a mode.
	marker, notifies    sat.Lit
	tearFree, fills     sat.Lit
	fenced, fenceAcqRel sat.Lit   // a fence comes before it, and is AcqRel
	at                  []sat.Lit // one for each range, of which one holds unless it is a marker
	covers              []sat.Lit // by byte
	aligned             sat.Lit
}

// NewExecution returns a formula whose solutions are the well-formed sketches of a division. Once ctx
// has ended, the work on it stops, and it means nothing.
func NewExecution(ctx context.Context, division sketch.Division, space sketch.Space) *Execution {
	x := &Execution{Formula: sat.NewUntil(ctx), division: division, space: space, ranges: space.Ranges(), kinds: space.Kinds()}
	threads := division.Threads()
	for i, thread := range threads {
		x.accesses = append(x.accesses, x.newAccess(thread, i > 0 && threads[i-1] == thread))
	}
	x.findTouched()
	x.chooseSources()
	x.asw, x.together = x.newEdges(), x.newBuffers()
	for d := range sketch.Dependencies {
		x.depends[d] = x.newDependency(d)
	}
	return x
}

func (x *Execution) findTouched() {
	x.touched = nil
	for k := range x.space.Bytes {
		var covers []sat.Lit
		for _, a := range x.accesses {
			covers = append(covers, a.covers[k])
		}
		x.touched = append(x.touched, x.Or(covers...))
	}
}

// chooseSources gives each byte of each read an unknown source.
func (x *Execution) chooseSources() {
	reads := func(i int) sat.Lit { return x.accesses[i].reads }
	writes := func(i int) sat.Lit { return x.accesses[i].writes }
	for k := range x.space.Bytes {
		if x.repeats(k) {
			x.rbf = append(x.rbf, x.rbf[k-1])
		} else {
			x.rbf = append(x.rbf, x.newSources(k, reads, writes))
		}
	}
}

// repeats reports whether a byte goes with the one before it. That is so in the search of a rewrite, where
// there are few ranges, wherever no range starts or ends between the two.
func (x *Execution) repeats(k int) bool {
	return x.space.Only != nil && k > 0 && !slices.ContainsFunc(x.ranges, func(r event.Range) bool { return r.Index == k || r.End() == k })
}

func (x *Execution) varIf(possible bool) sat.Lit {
	if possible {
		return x.Var()
	}
	return sat.False
}

func (x *Execution) newAccess(thread event.Thread, followsAnother bool) unknown {
	a := unknown{thread: thread, reads: x.Var(), writes: x.Var(), atomic: x.Var(), tearFree: x.Var()}
	for range x.ranges {
		a.at = append(a.at, x.Var())
	}
	a.marker = x.varIf(x.space.ASW || x.space.CountsFences)
	a.notifies = x.And(a.marker, x.varIf(x.space.ASW))
	places := append(slices.Clone(a.at), a.marker)
	x.Require(places...)
	x.AtMostOne(places...)
	for k := range x.space.Bytes {
		a.covers = append(a.covers, x.inRange(a, func(r event.Range) bool { return r.Contains(event.Range{Index: k, Size: 1}) }))
	}
	a.aligned = x.inRange(a, event.Range.IsAligned)
	x.Require(a.reads, a.writes, a.marker)
	x.Require(a.marker.Not(), a.reads.Not())
	x.Require(a.marker.Not(), a.writes.Not())
	x.Require(a.reads.Not(), a.writes.Not(), a.atomic)
	x.Require(a.atomic.Not(), a.tearFree, x.And(a.marker, sat.Const(x.space.CountsFences)))
	x.Require(a.marker.Not(), a.atomic, sat.Const(x.space.ASW))
	x.Require(a.tearFree.Not(), a.aligned)
	x.Require(a.tearFree.Not(), a.atomic, x.inRange(a, func(r event.Range) bool { return r.Size <= 4 }))

	a.fills = x.And(a.aligned, x.varIf(x.space.Filled))
	a.acqRel = x.And(a.atomic, x.varIf(x.space.AcqRel))
	mayCompare := x.Or(x.And(sat.Const(x.space.CompareExchange), a.writes), x.And(sat.Const(x.space.FailedCompareExchange), a.writes.Not()))
	a.compares = x.And(a.atomic, a.reads, mayCompare, x.varIf(mayCompare != sat.False))
	a.fenced = x.varIf(x.space.Fences && followsAnother)
	a.fenceAcqRel = x.And(a.fenced, x.varIf(x.space.AcqRel && a.fenced != sat.False))
	return a
}

func (x *Execution) newDependency(d sketch.Dependency) Matrix {
	m := newMatrix(len(x.accesses))
	for j := 0; x.space.Dependencies && j < len(m); j++ {
		for i := j - 1; i >= 0 && x.accesses[i].thread == x.accesses[j].thread; i-- {
			m[i][j] = x.Var()
			x.Require(m[i][j].Not(), x.accesses[i].reads)
			switch d {
			case sketch.Addr:
				x.Require(m[i][j].Not(), x.accesses[j].marker.Not())
			case sketch.Data:
				x.Require(m[i][j].Not(), x.accesses[j].writes)
			case sketch.Ctrl:
				x.Require(m[i][j-1].Not(), m[i][j])
			}
		}
	}
	return m
}

// newEdges returns the asw edges. They are such as a program makes, and have no cycle with sb.
func (x *Execution) newEdges() Matrix {
	n := len(x.accesses)
	asw := newMatrix(n)
	if !x.space.ASW {
		return asw
	}
	time := newOrder(x.Formula, n, upTo(n))
	for i, from := range x.accesses {
		for j, to := range x.accesses {
			switch {
			case from.thread != to.thread:
				asw[i][j] = x.Var()
				x.Require(asw[i][j].Not(), x.startsOrJoins(to), x.And(x.ofKinds(from, sketch.MayEnter), x.ofKinds(to, sketch.MayEnter)))
				x.Require(asw[i][j].Not(), time[i][j])
			case i < j:
				x.Require(time[i][j])
			}
		}
	}
	return asw
}

// inRange returns the literal that an access has one of the ranges that pass a test.
func (x *Execution) inRange(a unknown, test func(event.Range) bool) sat.Lit {
	var lits []sat.Lit
	for p, r := range x.ranges {
		if test(r) {
			lits = append(lits, a.at[p])
		}
	}
	if len(lits) == len(x.ranges) {
		return a.marker.Not()
	}
	return x.Or(lits...)
}

// newSources gives byte k of each access that reads one unknown source, among Init and those that write.
func (x *Execution) newSources(k int, reads, writes func(access int) sat.Lit) Matrix {
	m := newMatrix(len(x.accesses) + 1)
	for i, r := range x.accesses {
		var sources []sat.Lit
		for w := range m {
			if w == i+1 {
				continue
			}
			possible := x.And(reads(i), r.covers[k])
			if w > 0 {
				possible = x.And(possible, writes(w-1), x.accesses[w-1].covers[k])
			}
			v := x.varIf(possible != sat.False)
			m[w][i+1], sources = v, append(sources, v)
			x.Require(v.Not(), reads(i))
			x.Require(v.Not(), r.covers[k])
			if w > 0 {
				x.Require(v.Not(), writes(w-1))
				x.Require(v.Not(), x.accesses[w-1].covers[k])
			}
		}
		x.AtMostOne(sources...)
		x.Require(append(sources, reads(i).Not(), r.covers[k].Not())...)
	}
	return m
}

func (x *Execution) overlap(a, b []sat.Lit) sat.Lit {
	var lits []sat.Lit
	for k := range a {
		lits = append(lits, x.And(a[k], b[k]))
	}
	return x.Or(lits...)
}

func (x *Execution) sameRange(a, b []sat.Lit) sat.Lit {
	var lits []sat.Lit
	for k := range a {
		lits = append(lits, x.Or(a[k].Not(), b[k]), x.Or(a[k], b[k].Not()))
	}
	return x.And(lits...)
}

// RequireUniSize keeps the sketches in which no two accesses overlap in part, and no read tears.
func (x *Execution) RequireUniSize() {
	rf := x.rf()
	for i, a := range x.accesses {
		var sources []sat.Lit
		for w := range rf {
			sources = append(sources, rf[w][i+1])
		}
		x.AtMostOne(sources...)
		for _, b := range x.accesses[:i] {
			x.Require(x.overlap(a.covers, b.covers).Not(), x.sameRange(a.covers, b.covers))
		}
	}
}

// RequireAligned keeps the sketches whose accesses are all aligned.
func (x *Execution) RequireAligned() {
	for _, a := range x.accesses {
		x.Require(a.aligned, a.marker)
	}
}

func (x *Execution) rf() Matrix { return unionOf(x.Formula, x.rbf...) }
