package layout

import "github.com/tearfree/tearfree/litmus/internal/ir"

// Mark says that each run through a block passes a mark.
func (g *Graph) Mark(b *Block, mark ir.Mark) {
	if g.marked[mark] == b {
		return // as in each turn of a loop that is unrolled
	}
	g.marked[mark] = b
	t := b.ownTrail()
	t.Marks = append(t.Marks, mark)
}

func (b *Block) ownTrail() *ir.Trail {
	if b.trail == nil {
		b.trail = new(ir.Trail)
	}
	return b.trail
}

// linkTrails gives each branch the trails of its two ways, and returns that of the entry. It must come before
// empty blocks are skipped, as those have marks too.
func (g *Graph) linkTrails() *ir.Trail {
	for _, b := range g.blocks {
		switch {
		case b.taken != nil:
			b.instrs[b.Len()-1].Origin.Trails = [2]*ir.Trail{b.next.ownTrail(), b.taken.ownTrail()}
		case b.next != nil:
			b.ownTrail().Next = b.next.ownTrail()
		}
	}
	return g.Entry.trail
}
