package flow

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/relation"
)

// MayJustifyItself reports whether a program may have a race that none of its interleavings shows: one
// that takes place only because of a value that a racing read returns.
//
// It answers no if no such value can reach a branch, an index, a message, or the comparison or an operand of a call.
// Then the paths, addresses and synchronisation of any valid execution are also those of an interleaving,
// up to the first race. So if no interleaving races, no execution does. The code after the threads
// can do as it likes, since nothing reads from it.
func MayJustifyItself(p *ir.Program) bool {
	t := taint{}
	for _, code := range p.Threads {
		t.threads = append(t.threads, tainted{Code: code, sites: p.Sites(code)})
	}
	for i := range t.threads {
		t.findRacingReads(i)
	}
	for grew := true; grew && !t.steers; {
		before := len(t.memory)
		for i := range t.threads {
			t.spread(&t.threads[i])
		}
		grew = len(t.memory) > before
	}
	return t.steers
}

// A taint follows the values that a racing read may have given.
type taint struct {
	threads []tainted
	memory  []event.Range // where they may be stored
	steers  bool          // one may decide a branch, an index or a call
}

// tainted is the code of a thread, with what the taint knows of it. A site is an instruction that accesses memory.
type tainted struct {
	*ir.Code
	sites []ir.Site
	races relation.Set // the sites that may read from a write without synchronising
}

func (t *taint) findRacingReads(reader int) {
	own := &t.threads[reader]
	for i := range own.sites {
		read := &own.sites[i]
		for writer := range t.threads {
			if writer == reader || !read.Reads() {
				continue
			}
			if slices.ContainsFunc(t.threads[writer].sites, func(write ir.Site) bool { return MayRace(read, &write) }) {
				own.races.Add(i)
				// Which write an atomic read takes decides what it synchronises with.
				t.steers = t.steers || read.Access.Mode().IsAtomic()
			}
		}
	}
}

// MayRace reports whether a read could take its value from a write without synchronising with it.
func MayRace(read, write *ir.Site) bool {
	// Atomic accesses are aligned, so two of one size that overlap have the same range.
	synchronise := read.Access.Mode().IsAtomic() && write.Access.Mode().IsAtomic() && read.Access.Size == write.Access.Size
	return write.MayWrite() && read.Reach.Overlaps(write.Reach) && !synchronise
}

// spread follows tainted registers through a thread, until the set before each instruction stops growing.
func (t *taint) spread(code *tainted) {
	before := make([]relation.Set, len(code.Instrs)+1)
	var regs relation.Set
	for again := true; again && !t.steers; {
		again = false
		site := 0
		for pc := range code.Instrs {
			in := &code.Instrs[pc]
			regs = append(regs[:0], before[pc]...)
			var result bool
			if in.Accesses() {
				result = t.access(code, site, regs)
				site++
			} else {
				result = regs.Has(int(in.A)) || regs.Has(int(in.B))
				t.steers = t.steers || result && (in.IsMail() || in.Op == ir.Branch && !code.onlyAsserts(pc))
			}
			regs.Remove(int(in.Dst))
			if result && in.Dst != ir.None {
				regs.Add(int(in.Dst))
			}
			for _, next := range code.Successors(pc) {
				old := before[next].Len()
				before[next].Union(before[next], regs)
				again = again || next <= pc && before[next].Len() > old
			}
		}
	}
}

// onlyAsserts reports whether one way of a branch does nothing but throw. Then all that the branch can do
// is to cut a run short, and an interleaving in which it does so is reported.
func (c *tainted) onlyAsserts(branch int) bool {
	return slices.ContainsFunc(c.Successors(branch), func(pc int) bool {
		for pc < len(c.Instrs) && (c.Instrs[pc].Op == ir.Move || c.Instrs[pc].Op == ir.Apply) {
			pc++
		}
		return pc < len(c.Instrs) && c.Instrs[pc].Op == ir.Throw
	})
}

// access notes what a memory instruction does with tainted values, and reports whether it may give one.
func (t *taint) access(code *tainted, index int, regs relation.Set) (result bool) {
	site := &code.sites[index]
	result = site.Reads() && (code.races.Has(index) || slices.ContainsFunc(t.memory, site.Reach.Overlaps))
	operand := regs.Has(int(site.B)) || regs.Has(int(site.C))
	onlyCarries := site.Op == ir.Load || site.Op == ir.Store || site.Op == ir.Update
	if regs.Has(int(site.A)) || !onlyCarries && (operand || result) {
		t.steers = true
	}
	if site.MayWrite() && (operand || result) && !slices.Contains(t.memory, site.Reach) {
		t.memory = append(t.memory, site.Reach)
	}
	return result
}
