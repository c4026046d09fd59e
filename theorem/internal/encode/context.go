package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Frame says how many accesses a context has, and where. A context is the code around a fragment.
type Frame struct {
	// Earlier and Later are in the fragment's thread, which is thread 0.
	Earlier, Later int
	Others         sketch.Division
	// Observers are loads after all the threads.
	Observers int
}

// Size returns the number of accesses in the threads.
func (f Frame) Size() int { return f.Earlier + f.Later + f.Others.Size() }

// A Context is the unknown code in a frame. One of its accesses, the hole, stands for the fragment: as a read,
// whose value is the fragment's result. It has no sources until a fragment fills the hole.
type Context struct {
	code  *Execution
	frame Frame
}

// NewContext adds the unknown code of a frame to a formula. The space must list its ranges.
func NewContext(f *sat.Formula, frame Frame, space sketch.Space) *Context {
	x := &Execution{Formula: f, space: space, ranges: space.Ranges(), kinds: append(space.Kinds(), access.StartOrJoin.In(event.Unordered))}
	for _, thread := range append(sketch.Division{frame.Earlier + 1 + frame.Later}, frame.Others...).Threads() {
		a := x.fixed(sketch.Access{Thread: thread, Kind: access.Load.In(event.Unordered), Range: x.ranges[0]})
		if len(x.accesses) != frame.Earlier {
			a = x.newAccess(thread, false)
			x.Require(a.tearFree, a.marker, x.inRange(a, func(r event.Range) bool { return !event.TearFree(event.Unordered, r) }))
		}
		x.accesses = append(x.accesses, a)
	}
	for d := range sketch.Dependencies {
		x.depends[d] = x.newDependency(d)
		// The arguments of the fragment are constants.
		for i := 0; d != sketch.Ctrl && i < frame.Earlier; i++ {
			x.Require(x.depends[d][i][frame.Earlier].Not())
		}
	}
	return &Context{x, frame}
}

// fixed returns a known access as an unknown one.
func (x *Execution) fixed(a sketch.Access) unknown {
	u := unknown{
		thread: a.Thread, reads: sat.Const(a.Kind.Reads()), writes: sat.Const(a.Kind.Writes()),
		atomic: sat.Const(a.Kind.Mode.IsAtomic()), acqRel: sat.Const(a.Kind.Mode == event.AcqRel),
		marker: sat.Const(a.Range.Size == 0), tearFree: sat.Const(a.TearFree), aligned: sat.Const(a.Range.IsAligned()),
	}
	for _, r := range x.ranges {
		u.at = append(u.at, sat.Const(r == a.Range))
	}
	for k := range x.space.Bytes {
		u.covers = append(u.covers, sat.Const(a.Range.Overlaps(event.Range{Index: k, Size: 1})))
	}
	return u
}

// Decode returns the code in a solution, with the hole among it, and the literal that the context is that code.
func (c *Context) Decode(solution *sat.Assignment) (code []sketch.Access, is sat.Lit) {
	is = sat.True
	for i := range c.code.accesses {
		code = append(code, c.code.decodeAccess(solution, i))
		is = c.code.And(is, c.code.isAccess(i, code[i]))
	}
	return code, is
}

// A Filling is a path through a fragment. In its dependencies, event i+1 is Events[i].
type Filling struct {
	Events               []sketch.Access
	ResultOn, BranchesOn sketch.Reads
}

// A Filled is a context with a fragment in its hole.
type Filled struct {
	*Execution
	context *Context
	length  int // of the fragment
}

// Fill returns an unknown execution of the context with a fragment.
func (c *Context) Fill(f Filling) *Filled {
	var after []unknown
	if c.frame.Observers > 0 {
		thread := event.Thread(1 + len(c.frame.Others))
		after = append(after, c.code.fixed(sketch.Access{Thread: thread, Kind: access.StartOrJoin.In(event.Unordered)}))
		for range c.frame.Observers {
			a := c.code.newAccess(thread, false)
			c.code.Require(c.code.is(a, access.Load.In(event.SeqCst)))
			a.reads, a.writes, a.atomic, a.acqRel, a.tearFree, a.marker = sat.True, sat.False, sat.True, sat.False, sat.True, sat.False
			after = append(after, a)
		}
	}
	filled := c.splice(f, after)
	filled.chooseSources()
	return filled
}

// Observed returns the ranges that the observers read in a solution, and the literal that they read those.
func (x *Filled) Observed(solution *sat.Assignment) (ranges []event.Range, is sat.Lit) {
	is = sat.True
	for _, a := range x.accesses[len(x.accesses)-x.context.frame.Observers:] {
		i := slices.IndexFunc(a.at, solution.Holds)
		ranges, is = append(ranges, x.ranges[i]), x.And(is, a.at[i])
	}
	return ranges, is
}

// splice puts a fragment in the hole, and some accesses after all the threads, of which the first is the join.
func (c *Context) splice(f Filling, after []unknown) *Filled {
	x, hole := *c.code, c.frame.Earlier
	var own []unknown
	for _, a := range f.Events {
		own = append(own, x.fixed(a))
	}
	x.accesses = slices.Concat(x.accesses[:hole], own, x.accesses[hole+1:], after)
	x.findTouched()
	join := len(x.accesses) - len(after)
	x.asw = tabulate(len(x.accesses), func(i, j int) sat.Lit {
		return sat.Const(j == join && i < join && x.accesses[i+1].thread != x.accesses[i].thread)
	})
	filled := &Filled{&x, c, len(own)}
	for d := range sketch.Dependencies {
		x.depends[d] = tabulate(len(x.accesses), func(i, j int) sat.Lit { return filled.dependency(f, d, i, j) })
	}
	return filled
}

// inCode returns the place of an access in the context's code, and its place in the fragment or else -1.
func (x *Filled) inCode(i int) (place, own int) {
	switch hole := x.context.frame.Earlier; {
	case i < hole:
		return i, -1
	case i < hole+x.length:
		return hole, i - hole
	}
	return i - x.length + 1, -1
}

// dependency returns the literal that access j depends on access i.
func (x *Filled) dependency(f Filling, d sketch.Dependency, i, j int) sat.Lit {
	from, read := x.inCode(i)
	to, own := x.inCode(j)
	inCode := x.context.code.depends[d].at(from, to)
	switch id := event.ID(read + 1); {
	case !x.space.Dependencies || i >= j || x.accesses[i].thread != x.accesses[j].thread:
		return sat.False
	case read < 0:
		return inCode
	case own >= 0:
		return sat.Const(f.Events[own].On[d].Has(id))
	default:
		return x.Or(x.And(inCode, sat.Const(f.ResultOn.Has(id))), sat.Const(d == sketch.Ctrl && f.BranchesOn.Has(id)))
	}
}

// EachSource calls visit for each write that could give an event of the fragment byte k, with the literal that
// it does. The write is in the context's code or in the fragment, as for inCode. For Init, both places are -1.
func (x *Filled) EachSource(read, k int, visit func(place, own int, chosen sat.Lit)) {
	for w, row := range x.rbf[k] {
		if chosen := row[x.context.frame.Earlier+read+1]; chosen != sat.False {
			place, own := x.inCode(w - 1)
			visit(place, own, chosen)
		}
	}
}

// HasSourcesOf returns the literal that each read has the sources that it has in a solution.
func (x *Filled) HasSourcesOf(solution *sat.Assignment) sat.Lit {
	var chosen []sat.Lit
	for _, m := range x.rbf {
		chosen = append(chosen, slices.DeleteFunc(slices.Clone(m.cells()), func(l sat.Lit) bool { return !solution.Holds(l) })...)
	}
	return x.And(chosen...)
}
