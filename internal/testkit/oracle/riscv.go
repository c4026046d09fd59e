package oracle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// A RISCV is a program of RISC-V instructions, thread after thread, on two variables of 8 bytes. Its branches
// skip nothing, and it is judged only where each SC succeeds.
type RISCV []rvInstruction

// An rvInstruction accesses memory. As a store, instruction i writes i+1 to each of its bytes.
type rvInstruction struct {
	thread           int
	loads, stores    bool
	reserves         bool // an LR, or the SC that is paired with the last one
	acquire, release bool
	at               event.Range
	// fence stands before the instruction. It is "", "tso", or two sides such as "r,rw".
	fence string
	// The loads that the address, the data, and a branch before the instruction depend on, or none.
	addr, data, ctrl int
}

// An rvOperation is a memory operation: an aligned access, or one byte of a misaligned one.
type rvOperation struct {
	rvInstruction
	index int // of the instruction
}

const (
	rvNone    = -1
	rvInitial = -1 // the source of a byte that no store has written
)

// rvRun is a program under one global memory order.
type rvRun struct {
	program RISCV
	ops     []rvOperation
	place   []int // of each operation in the global memory order
}

// Outcomes returns the final states that RVWMO allows, as the ISA manual words it: by trying every global memory
// order. A state is a printed map from x, y and the register of each load to its value.
func (p RISCV) Outcomes() map[string]bool {
	r, outcomes := rvRun{program: p, ops: p.operations()}, map[string]bool{}
	for r.place = range Permutations(len(r.ops)) {
		if r.conforms() {
			outcomes[r.outcome()] = true
		}
	}
	return outcomes
}

func (p RISCV) operations() (ops []rvOperation) {
	for i, in := range p {
		if in.at.IsAligned() {
			ops = append(ops, rvOperation{in, i})
			continue
		}
		for k := range in.at.Size {
			part := rvOperation{in, i}
			part.at = in.at.Slice(k, 1)
			ops = append(ops, part)
		}
	}
	return ops
}

func (r *rvRun) po(a, b int) bool {
	return r.ops[a].thread == r.ops[b].thread && r.ops[a].index < r.ops[b].index
}

func (r *rvRun) storesTo(s int, x event.Range) bool {
	return r.ops[s].stores && overlap(x, r.ops[s].at)
}

// latest returns the store to byte x that is latest in the global memory order, of those that pass a test.
func (r *rvRun) latest(x event.Range, among func(s int) bool) int {
	found := rvInitial
	for s := range r.ops {
		if r.storesTo(s, x) && among(s) && (found == rvInitial || r.place[s] > r.place[found]) {
			found = s
		}
	}
	return found
}

// source is the Load Value Axiom.
func (r *rvRun) source(load int, x event.Range) int {
	return r.latest(x, func(s int) bool { return r.place[s] < r.place[load] || r.po(s, load) })
}

func (r *rvRun) someByte(op int, holds func(x event.Range) bool) bool {
	at := r.ops[op].at
	return Exists(at.Size, func(k int) bool { return holds(at.Slice(k, 1)) })
}

func (r *rvRun) returnsValueOf(load, store int) bool {
	return r.ops[load].loads && r.someByte(load, func(x event.Range) bool { return r.source(load, x) == store })
}

func (r *rvRun) between(a, b int, holds func(m int) bool) bool {
	return Exists(len(r.ops), func(m int) bool { return r.po(a, m) && r.po(m, b) && holds(m) })
}

func (r *rvRun) paired(a, b int) bool {
	reserves := func(m int) bool { return r.ops[m].reserves }
	return r.po(a, b) && reserves(a) && r.ops[a].loads && reserves(b) && r.ops[b].stores && !r.between(a, b, reserves)
}

func (r *rvRun) conforms() bool {
	for a := range r.ops {
		for b := range r.ops {
			if r.po(a, b) && r.place[b] < r.place[a] && r.preserved(a, b) || r.paired(a, b) && !r.atomic(a, b) {
				return false
			}
		}
	}
	return true
}

// preserved is preserved program order, rule by rule, for a before b in program order.
func (r *rvRun) preserved(a, b int) bool {
	first, second := &r.ops[a], &r.ops[b]
	since := r.program[first.index+1 : second.index+1]
	differ := func(x event.Range) bool {
		return overlap(x, second.at) && !r.between(a, b, func(m int) bool { return r.storesTo(m, x) }) && r.source(a, x) != r.source(b, x)
	}
	forwards := func(m int) bool {
		return (r.ops[m].addr == first.index || r.ops[m].data == first.index) && r.returnsValueOf(b, m)
	}
	return second.stores && overlap(first.at, second.at) || // 1
		first.loads && second.loads && r.someByte(a, differ) || // 2
		first.stores && (first.loads || first.reserves) && r.returnsValueOf(b, a) || // 3
		slices.ContainsFunc(since, func(in rvInstruction) bool { return fenceOrders(in.fence, first, second) }) || // 4
		first.acquire || // 5
		second.release || // 6
		(first.acquire || first.release) && (second.acquire || second.release) || // 7
		r.paired(a, b) || // 8
		second.addr == first.index || // 9
		second.data == first.index || // 10
		second.stores && slices.ContainsFunc(since, func(in rvInstruction) bool { return in.ctrl == first.index }) || // 11
		r.between(a, b, forwards) || // 12
		second.stores && r.between(a, b, func(m int) bool { return r.ops[m].addr == first.index }) // 13
}

func fenceOrders(fence string, a, b *rvOperation) bool {
	if fence == "tso" {
		return a.loads || b.stores
	}
	has := func(side string, op *rvOperation) bool {
		return op.loads && strings.Contains(side, "r") || op.stores && strings.Contains(side, "w")
	}
	before, after, _ := strings.Cut(fence, ",")
	return has(before, a) && has(after, b)
}

// atomic is the Atomicity Axiom.
func (r *rvRun) atomic(lr, sc int) bool {
	return !r.someByte(lr, func(x event.Range) bool {
		start := -1
		if s := r.source(lr, x); s != rvInitial {
			start = r.place[s]
		}
		return start > r.place[sc] || Exists(len(r.ops), func(v int) bool {
			return r.storesTo(v, x) && r.ops[v].thread != r.ops[lr].thread && start < r.place[v] && r.place[v] < r.place[sc]
		})
	})
}

func (r *rvRun) outcome() string {
	written := func(store int) uint64 {
		if store == rvInitial {
			return 0
		}
		return uint64(r.ops[store].index + 1)
	}
	values := map[string]uint64{}
	for load, op := range r.ops {
		for k := 0; op.loads && k < op.at.Size; k++ {
			x := op.at.Slice(k, 1)
			values[r.program.register(op.index)] |= written(r.source(load, x)) << (8 * (x.Index - r.program[op.index].at.Index))
		}
	}
	for block, name := range []string{"x", "y"} {
		for k := range 8 {
			x := event.Range{Block: event.Block(block), Index: k, Size: 1}
			values[name] |= written(r.latest(x, func(int) bool { return true })) << (8 * k)
		}
	}
	return fmt.Sprint(values)
}
