package prove

import (
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Scope is the executions that a proof covers. They have accesses of 1, 2, 4 and 8 bytes, in buffers that
// each have some access. With asw edges they have markers too.
type Scope struct {
	sketch.Vocabulary
	Unaligned bool
	// UniSize says that accesses which overlap have one range, and that each read has one source.
	UniSize bool
}

// An execution is an unknown one, as predicates. Its events are those of threads; each view adds Init.
// Its bytes include those that are accessed, of which there may be none.
type execution struct {
	*theory
	Scope
	reads, writes, fence, atomic, acqRel, compares, tearFree, unaligned *logic.Predicate
	sizes                                                               map[int]*logic.Predicate
	fills, sameBuffer, inBuffer                                         *logic.Predicate
	sb, sameThread, asw, enters                                         *logic.Predicate
	depends                                                             map[graph.Input]*logic.Predicate
	on, accessed, same, overlap                                         *logic.Predicate
	rbf, rf, fresh, readsInit                                           *logic.Predicate
}

var (
	accessSizes  = []int{1, 2, 4, 8}
	dependencies = []graph.Input{graph.Addr, graph.Data, graph.Ctrl}
)

func newExecution(scope Scope) *execution {
	x := &execution{theory: &theory{names: map[string]bool{}}, Scope: scope}
	x.declareKinds()
	x.declareThreads()
	x.declareRanges()
	x.declareBuffers()
	x.declareSources()
	if scope.UniSize {
		x.assumeUniSize()
	}
	return x
}

func variables() (a, b, c, k term) {
	return logic.Var("a", logic.Event), logic.Var("b", logic.Event), logic.Var("c", logic.Event), logic.Var("k", logic.Byte)
}

func (x *execution) accesses(a term) formula { return or(x.reads.Of(a), x.writes.Of(a)) }

func (x *execution) declareKinds() {
	a, _, _, _ := variables()
	x.reads = x.declare("reads", "", a)
	x.writes = x.declare("writes", "", a)
	x.fence = x.declareIf(x.Fences, "fence", "", a)
	x.atomic = x.declare("atomic", "SeqCst or AcqRel.", a)
	x.acqRel = x.declareIf(x.AcqRel, "acqrel", "", a)
	x.compares = x.declareIf(x.CompareExchange || x.FailedCompareExchange, "compares", "A compareExchange, which fails unless it writes.", a)
	x.tearFree = x.declare("tear-free", "", a)
	x.unaligned = x.declareIf(x.Unaligned, "unaligned", "", a)

	x.assume("An event is an access, a fence or a marker.", forall(and(
		or(x.accesses(a), x.fence.Of(a), truthValue(x.ASW)),
		implies(x.fence.Of(a), and(x.atomic.Of(a), not(x.accesses(a)))),
		implies(x.atomic.Of(a), or(x.accesses(a), x.fence.Of(a)))), a))
	x.assume("An RMW is atomic, an atomic access is tear-free, and a tear-free one is aligned.", forall(and(
		implies(or(and(x.reads.Of(a), x.writes.Of(a)), x.acqRel.Of(a)), x.atomic.Of(a)),
		implies(and(x.atomic.Of(a), x.accesses(a)), x.tearFree.Of(a)),
		not(and(x.tearFree.Of(a), x.unaligned.Of(a))),
		implies(or(x.tearFree.Of(a), x.unaligned.Of(a)), x.accesses(a))), a))
	inScope := or(and(x.writes.Of(a), truthValue(x.CompareExchange)), and(not(x.writes.Of(a)), truthValue(x.FailedCompareExchange)))
	x.assume("A compareExchange is an atomic read.", forall(implies(x.compares.Of(a), and(x.atomic.Of(a), x.reads.Of(a), inScope)), a))
}

// is returns the formula that an event is of a kind.
func (x *execution) is(a term, kind access.Kind) formula {
	has := func(p *logic.Predicate, wanted bool) formula {
		if wanted {
			return p.Of(a)
		}
		return not(p.Of(a))
	}
	return and(has(x.reads, kind.Reads()), has(x.writes, kind.Writes()), has(x.atomic, kind.Mode.IsAtomic()),
		has(x.acqRel, kind.Mode == event.AcqRel), has(x.compares, kind.Compares()))
}

func (x *execution) declareThreads() {
	a, b, c, _ := variables()
	x.sb = x.declare("sb", "Sequenced-before.", a, b)
	x.sameThread = x.define("same-thread", "", or(equal(a, b), x.sb.Of(a, b), x.sb.Of(b, a)), a, b)
	x.asw = x.declareIf(x.ASW, "asw", "Additional-synchronizes-with.", a, b)
	x.enters = x.declareIf(x.ASW, "enters", "The event enters a critical section, so the asw edges into it are wait edges.", a)

	x.assumeTransitive(x.sb, c)
	x.assume("sb is irreflexive.", forall(not(x.sb.Of(a, a)), a))
	x.assume("sb orders each thread.", forall(implies(and(x.sameThread.Of(a, b), x.sameThread.Of(b, c)), x.sameThread.Of(a, c)), a, b, c))
	x.assume("asw joins two events.", forall(not(x.asw.Of(a, a)), a))

	x.depends = map[graph.Input]*logic.Predicate{}
	targets := map[graph.Input]formula{graph.Addr: x.accesses(b), graph.Data: x.writes.Of(b), graph.Ctrl: logic.True}
	for _, in := range dependencies {
		p := x.declareIf(x.Dependencies, in.Rel().String(), "A dependency.", a, b)
		x.depends[in] = p
		x.assume(p.Name+" leads from a read to a later event.", forall(implies(p.Of(a, b), and(x.reads.Of(a), x.sb.Of(a, b), targets[in])), a, b))
	}
}

func (x *execution) declareRanges() {
	a, b, c, k := variables()
	x.on = x.declare("on", "The access covers the byte.", a, k)
	x.accessed = x.declare("accessed", "Some access covers the byte.", k)
	x.same = x.declare("same-range", "", a, b)
	x.overlap = x.declare("overlap", "", a, b)

	x.assume("Only accesses have ranges.", forall(and(
		implies(x.on.Of(a, k), and(x.accesses(a), x.accessed.Of(k))), iff(x.accesses(a), x.same.Of(a, a))), a, k))
	x.assume("same-range is an equivalence.", forall(and(
		implies(x.same.Of(a, b), x.same.Of(b, a)), implies(and(x.same.Of(a, b), x.same.Of(b, c)), x.same.Of(a, c))), a, b, c))
	x.assume("Accesses of one range cover the same bytes.", forall(implies(and(x.same.Of(a, b), x.on.Of(a, k)), x.on.Of(b, k)), a, b, k))
	x.assume("Accesses that share a byte overlap.", forall(implies(and(x.on.Of(a, k), x.on.Of(b, k)), x.overlap.Of(a, b)), a, b, k))
	x.assume("overlap is symmetric, and contains same-range.", forall(and(
		implies(x.same.Of(a, b), x.overlap.Of(a, b)), implies(x.overlap.Of(a, b), and(x.overlap.Of(b, a), x.accesses(a)))), a, b))
	x.bound("Accesses that overlap share a byte.", x.overlap, exists(and(x.on.Of(a, k), x.on.Of(b, k)), k))
}

func (x *execution) declareBuffers() {
	a, b, c, k := variables()
	x.fills = x.declareIf(x.Filled, "fills", "The access is as wide as its buffer.", a)
	x.sameBuffer = x.declareIf(x.Buffers, "same-buffer", "", a, b)
	x.inBuffer = x.declareIf(x.Buffers, "in-buffer", "The byte lies in the buffer of the access.", a, k)

	together := or(x.overlap.Of(a, b), x.sameBuffer.Of(a, b))
	x.assume("An access that fills its buffer is aligned, and contains every other there.", forall(implies(x.fills.Of(a), and(
		x.accesses(a), not(x.unaligned.Of(a)), implies(together, and(
			x.overlap.Of(a, b), implies(x.on.Of(b, k), x.on.Of(a, k)), iff(x.fills.Of(b), x.same.Of(a, b)))))), a, b, k))
	if !x.Buffers {
		return
	}
	x.assume("same-buffer is an equivalence on accesses, which contains overlap.", forall(and(
		implies(together, and(x.sameBuffer.Of(b, a), x.accesses(a))),
		implies(and(x.sameBuffer.Of(a, b), x.sameBuffer.Of(b, c)), x.sameBuffer.Of(a, c))), a, b, c))
	x.assume("A byte lies in the buffer of the accesses that cover it, and in no other.", forall(and(
		implies(x.on.Of(a, k), x.inBuffer.Of(a, k)),
		implies(x.inBuffer.Of(a, k), iff(x.inBuffer.Of(b, k), x.sameBuffer.Of(a, b)))), a, b, k))
}

// size returns the formula that an access has so many bytes. Few models ask, so sizes are declared on demand.
func (x *execution) size(a term, bytes int) formula {
	if x.sizes == nil {
		x.declareSizes()
	}
	return x.sizes[bytes].Of(a)
}

func (x *execution) declareSizes() {
	a, b, _, k := variables()
	j := logic.Var("j", logic.Byte)
	x.sizes = map[int]*logic.Predicate{}
	var some, rules []formula
	for _, n := range accessSizes {
		x.sizes[n] = x.declare(fmt.Sprint("size", n), "", a)
		rules = append(rules, implies(x.size(a, n), and(not(or(some...)), implies(x.same.Of(a, b), x.size(b, n)))))
		some = append(some, x.size(a, n))
	}
	x.assume("An access has one size, which its range fixes.", forall(and(iff(x.accesses(a), or(some...)), and(rules...)), a, b))
	x.assume("An access of one byte covers one byte.", forall(implies(and(x.size(a, 1), x.on.Of(a, k), x.on.Of(a, j)), equal(k, j)), a, k, j))
}

func (x *execution) declareSources() {
	a, b, c, k := variables()
	x.rbf = x.declare("rbf", "b takes byte k from a.", k, a, b)
	x.rf = x.declare("rf", "b takes some byte from a.", a, b)
	x.fresh = x.declare("fresh", "b takes byte k from Init.", k, b)
	x.readsInit = x.declare("reads-init", "b takes some byte from Init.", b)

	x.assume("A source covers the byte.", forall(implies(x.rbf.Of(k, a, b), and(x.rf.Of(a, b), x.on.Of(a, k), x.on.Of(b, k))), k, a, b))
	x.assume("A source is a write, and not the read itself.", forall(
		implies(x.rf.Of(a, b), and(x.writes.Of(a), x.reads.Of(b), x.overlap.Of(a, b), not(equal(a, b)))), a, b))
	x.assume("Only a read of a byte takes it from Init.", forall(and(
		implies(x.fresh.Of(k, b), and(x.readsInit.Of(b), x.on.Of(b, k))), implies(x.readsInit.Of(b), x.reads.Of(b))), k, b))
	x.assume("A byte has at most one source.", forall(
		implies(x.rbf.Of(k, a, c), and(not(x.fresh.Of(k, c)), implies(x.rbf.Of(k, b, c), equal(a, b)))), k, a, b, c))
	x.bound("A source gives some byte.", x.rf, exists(x.rbf.Of(k, a, b), k))
	x.bound("So does Init.", x.readsInit, exists(x.fresh.Of(k, b), k))
}

func (x *execution) assumeUniSize() {
	a, b, _, k := variables()
	x.assume("The execution is uni-size: accesses that overlap have one range.", forall(implies(x.overlap.Of(a, b), x.same.Of(a, b)), a, b))
	x.assume("The execution is uni-size: a source gives every byte.", forall(implies(x.on.Of(b, k), and(
		implies(x.rf.Of(a, b), x.rbf.Of(k, a, b)), implies(x.readsInit.Of(b), x.fresh.Of(k, b)))), a, b, k))
}
