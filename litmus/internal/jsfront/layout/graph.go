// Package layout turns a graph of blocks, in any shape, into the well-nested register code of package ir.
package layout

import (
	"slices"
	"sync"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An Instr is an instruction with what the graph must know of it.
type Instr struct {
	ir.Instr
	Origin ir.Origin
	// MayThrow keeps an Apply whose result nothing uses.
	MayThrow bool
}

// A Block is instructions that run in a row. It ends the code unless it is given a successor.
type Block struct {
	instrs []Instr
	// If taken is not nil, the last instruction is a Branch to it.
	next, taken *Block
	dead        bool
	trail       *ir.Trail

	visit int // the latest walk that reached it
	placement
}

// Len returns the number of instructions.
func (b *Block) Len() int { return len(b.instrs) }

// Dead reports whether [Graph.Cut] has left no way to the block.
func (b *Block) Dead() bool { return b.dead }

// Jump ends a block.
func (b *Block) Jump(to *Block) { b.next = to }

func (b *Block) successors() [2]**Block { return [2]**Block{&b.taken, &b.next} }

// A Graph is the code of one thread while it is being written.
type Graph struct {
	Entry *Block
	// Written counts the instructions added so far, with those that have been cut.
	Written int

	blocks, spare []*Block
	initial       []value.Value
	constants     map[value.Value]ir.Reg
	marked        map[ir.Mark]*Block // the latest block to get each
	walks         int
}

// graphs keeps finished ones, since for a small program making a graph costs more than filling it.
var graphs = sync.Pool{New: func() any {
	return &Graph{constants: map[value.Value]ir.Reg{}, marked: map[ir.Mark]*Block{}}
}}

// New returns a graph with an empty entry, to which nothing may jump.
func New() *Graph {
	g := graphs.Get().(*Graph)
	g.constants[value.Value{}] = g.Register(value.Value{})
	g.Entry = g.Block()
	return g
}

func (g *Graph) release() {
	const small = 64
	if len(g.blocks)+len(g.spare) > small || len(g.initial) > 16*small {
		return
	}
	for _, b := range g.blocks {
		clear(b.instrs)
		*b = Block{instrs: b.instrs[:0]}
	}
	clear(g.constants)
	clear(g.marked)
	*g = Graph{blocks: g.blocks[:0], spare: append(g.spare, g.blocks...), initial: g.initial[:0], constants: g.constants, marked: g.marked}
	graphs.Put(g)
}

// Block returns a new, empty block.
func (g *Graph) Block() (b *Block) {
	if last := len(g.spare) - 1; last >= 0 {
		b, g.spare = g.spare[last], g.spare[:last]
	} else {
		b = new(Block)
	}
	g.blocks = append(g.blocks, b)
	return b
}

// Register returns a new register with an initial value.
func (g *Graph) Register(initial value.Value) ir.Reg {
	g.initial = append(g.initial, initial)
	return ir.Reg(len(g.initial) - 1)
}

// Constant returns the register that always holds v.
func (g *Graph) Constant(v value.Value) ir.Reg {
	r, known := g.constants[v]
	if !known {
		r = g.Register(v)
		g.constants[v] = r
	}
	return r
}

// Add appends an instruction to a block. A Branch added so goes on either way, and only makes a dependency.
func (g *Graph) Add(b *Block, in Instr) {
	b.instrs = append(b.instrs, in)
	g.Written++
}

// Branch ends a block with a Branch, and returns the new blocks for its two ways.
func (g *Graph) Branch(b *Block, in Instr) (taken, next *Block) {
	g.Add(b, in)
	b.next, b.taken = g.Block(), g.Block()
	return b.taken, b.next
}

// Cut empties a block, and marks as dead all that only it led to.
func (g *Graph) Cut(b *Block) {
	b.instrs, b.next, b.taken, b.trail = nil, nil, nil, nil
	g.sweep()
}

// Blocks returns the number of blocks that are not dead.
func (g *Graph) Blocks() int { return len(g.blocks) }

func (g *Graph) sweep() {
	g.walks++
	for todo := []*Block{g.Entry}; len(todo) > 0; {
		b := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if b != nil && b.visit != g.walks {
			b.visit = g.walks
			todo = append(todo, b.next, b.taken)
		}
	}
	for _, b := range g.blocks {
		b.dead = b.visit != g.walks
	}
	g.blocks = slices.DeleteFunc(g.blocks, (*Block).Dead)
}

// Finish returns the code, in which the given registers hold results at the end. It numbers the registers
// by first use, so that threads which do the same have the same code, and returns each one's new number:
// ir.None for one that is not used. The graph may not be used again.
func (g *Graph) Finish(results []ir.Reg) (code *ir.Code, renamed []ir.Reg) {
	entry := g.linkTrails()
	g.foldEndlessDeadlines()
	g.dropUnused(results)
	g.skipEmptyBlocks()
	code = g.layOut()
	code.Entry = entry
	renamed = make([]ir.Reg, len(g.initial))
	code.Regs = make([]value.Value, 1, len(g.initial))
	rename := func(r *ir.Reg) {
		if *r != ir.None && renamed[*r] == ir.None {
			renamed[*r] = ir.Reg(len(code.Regs))
			code.Regs = append(code.Regs, g.initial[*r])
		}
		*r = renamed[*r]
	}
	for _, r := range results {
		rename(&r)
	}
	for i := range code.Instrs {
		in := &code.Instrs[i]
		for _, r := range [...]*ir.Reg{&in.A, &in.B, &in.C, &in.Dst} {
			rename(r)
		}
	}
	findSteering(code)
	g.release()
	return code, renamed
}

func (in *Instr) isPure() bool {
	return in.Op == ir.Move || in.Op == ir.Apply && !in.MayThrow || in.Op == ir.Await && in.Events == ir.Lag
}

// dropUnused removes the computations on which no access, branch or result depends.
func (g *Graph) dropUnused(results []ir.Reg) {
	used := make([]bool, len(g.initial))
	for _, r := range results {
		used[r] = true
	}
	unused := func(in *Instr) bool { return in.isPure() && !used[in.Dst] }
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(g.blocks) {
			for i := len(b.instrs) - 1; i >= 0; i-- {
				if in := &b.instrs[i]; !unused(in) && (!used[in.A] || !used[in.B] || !used[in.C]) {
					used[in.A], used[in.B], used[in.C], changed = true, true, true, true
				}
			}
		}
	}
	for _, b := range g.blocks {
		b.instrs = slices.DeleteFunc(b.instrs, func(in Instr) bool { return unused(&in) })
	}
}

// skipEmptyBlocks sends each edge past the blocks that only jump on.
func (g *Graph) skipEmptyBlocks() {
	for _, b := range slices.Backward(g.blocks) {
		for _, edge := range b.successors() {
			g.walks++ // a loop may be empty
			for to := *edge; to != nil && to.Len() == 0 && to.next != nil && to.loop == nil && to.visit != g.walks; to = *edge {
				to.visit = g.walks
				*edge = to.next
			}
		}
	}
}
