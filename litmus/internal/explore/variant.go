package explore

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A variant is one way in which an instruction may go.
type variant uint8

const (
	succeeds variant = iota
	fails
	// An AArch64 CAS that succeeds finds the value that its register had. Arm lets the register depend on
	// either, and with this variant it is the value from memory.
	succeedsFromMemory
	// One that fails may write back what it found.
	failsAndWrites
)

func (v variant) succeeded() bool { return v == succeeds || v == succeedsFromMemory }

// variants returns the ways in which a thread's next instruction may go.
func (s *search) variants(index int) []variant {
	switch in := s.next(index); {
	case in.Op != ir.CompareExchange && in.Op != ir.StoreExclusive:
		return []variant{succeeds}
	case !in.Access.Op.Has(attr.Amo) && !slices.ContainsFunc(s.rowsFor(index, in.Kind()), (*lower.Row).IsCAS):
		return []variant{succeeds, fails}
	}
	all := []variant{succeeds, fails}
	t, in := &s.threads[index], s.next(index)
	// If the register depended on nothing, to keep it is the weaker.
	if s.nodes[t.words[in.B]].tainted {
		all = append(all, succeedsFromMemory)
	}
	// A write-back only adds order, unless it stands between a later read and a write that depends on something.
	mayWrite := s.Program.Machine || slices.ContainsFunc(s.rowsFor(index, in.Kind()), (*lower.Row).MayWriteOnFailure)
	if mayWrite && s.hasDependentWrite(event.Thread(index)) {
		all = append(all, failsAndWrites)
	}
	return all
}

func (s *search) hasDependentWrite(thread event.Thread) bool {
	for i := range s.ops {
		if o := &s.ops[i]; o.thread == thread && o.writes && (o.reads || o.pair != noOp || s.nodes[o.data].tainted || s.nodes[o.index].tainted) {
			return true
		}
	}
	return false
}

// machineCompareExchange completes the op for a single instruction that compares and exchanges, and
// returns what its register gets. The comparison is no branch: it only picks whether to write.
func (s *search) machineCompareExchange(o *op, t *thread, v variant) (result nodeID) {
	test := s.compare(o, t, v.succeeded())
	switch v {
	case succeeds, succeedsFromMemory:
		o.data = s.picked(t.words[o.instr.C], test)
	case failsAndWrites:
		o.writes, o.data = true, s.picked(s.detached(o.result), test)
	}
	if v == succeeds {
		return s.picked(t.words[o.instr.B], test)
	}
	return o.result
}

// picked returns a node with the value of another, and a pick dependency on the condition that chose it.
func (s *search) picked(chosen, condition nodeID) nodeID {
	if !s.nodes[condition].tainted || !s.Model.Picks {
		return chosen
	}
	from := &s.nodes[chosen]
	return s.addNode(node{fn: value.WordSecond, a: chosen, b: chosen, pick: condition, tainted: true, known: from.known, value: from.value})
}

// detached returns a node with the value of another, but none of its dependencies.
func (s *search) detached(id nodeID) nodeID {
	from := &s.nodes[id]
	return s.addNode(node{fn: value.WordSecond, a: id, b: id, tainted: true, detached: true, known: from.known, value: from.value})
}

// machineSteps appends the events of a machine instruction. An atomic update is one event on RISC-V, and
// elsewhere a read and then a write.
func machineSteps(steps []lower.Step, o *op) []lower.Step {
	if o.attrs&(attr.Amo|attr.Locked) == 0 {
		return append(steps, lower.Step{Op: o.attrs})
	}
	steps = append(steps, lower.Step{Op: o.attrs &^ (attr.Write | attr.Release)})
	if o.writes {
		steps = append(steps, lower.Step{Op: o.attrs &^ (attr.Read | attr.Acquire | attr.NoReturn)})
	}
	return steps
}
