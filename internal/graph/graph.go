// Package graph holds the one form of execution on which every model is evaluated, be it JavaScript's or a
// machine's, complete or partial. It has no values: no axiom looks at them.
//
// Three words recur. A source says which write a read takes some bytes from. A cell is a run of bytes that
// the same events cover, so that an axiom about each byte need usually be evaluated only once for the run. A
// node is an event as the axioms see it: the event itself, or one part of an Init that is split into cells.
//
// A caller fills in a [Graph]'s events and links, calls [Graph.Build], and then varies the sources. The
// axioms get their inputs from [Graph.Relation] and [Graph.Set].
package graph

import (
	"cmp"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/relation"
)

// A Phase tells the code before the threads and after them from the threads themselves. Hardware models
// have no term for thread start and join, so [Graph.ForceCO] orders the phases instead.
type Phase int8

// The phases.
const (
	Before Phase = iota - 1
	During
	After
)

// An Event is an access, a fence or a marker. Events of a thread are in program order by Seq; equal Seqs are unordered.
type Event struct {
	Op     event.Op
	Range  event.Range
	Thread event.Thread
	Seq    int
	Phase  Phase
}

// A Link is an edge that the program fixes.
type Link struct {
	Kind     Input
	From, To int
}

// A Source says that Read takes bytes from Write, among those from Lo up to Hi.
type Source struct {
	Write, Read int
	Lo, Hi      int
}

// An InitStyle is how a graph presents the initial write of each block to terms.
type InitStyle uint8

// The styles.
const (
	// InitWhole presents one event that covers the block.
	InitWhole InitStyle = iota
	// InitSplit presents one event for each cell. If the layout is Bytewise, that is one for each byte that is
	// accessed. In a uni-size execution it is one for each location. A block that nothing accesses keeps one event.
	InitSplit
	// InitRangeless presents one event whose range equals no other. Axioms that only ask whether a
	// write is Init or has a given range cannot tell it from InitSplit, and it is much cheaper.
	InitRangeless
)

// A Layout is how finely a model needs to see memory.
type Layout struct {
	Init InitStyle
	// Bytewise evaluates per-byte terms at every byte. Otherwise they are evaluated once for each cell.
	Bytewise bool
	// Language, if not nil, says that the events are JavaScript's, and how the model sees them.
	Language *access.Language
}

// A Graph is an execution without its values. After changing Events or Links, call Build. The other
// fields may change freely between evaluations.
type Graph struct {
	Events []Event
	Links  []Link

	Sources   []Source
	CO        relation.Relation // the order of writes: a transitive order on those that overlap
	Order     []int             // a given tot, or empty
	Unsettled relation.Set      // the reads that may yet gain sources

	layout Layout
	nodes  []Event // Events as terms see them, and then the further parts of a split Init
	inits  []int   // under InitSplit, the node that initialises each cell
	cells  []event.Range
	spans  []span         // for each node, the cells that it covers
	cover  []relation.Set // for each cell, the nodes that cover it
	cuts   []cut
	rels   [inputCount]relation.Relation
	built  [inputCount]bool
	forced forcing
}

type span struct{ first, end int }

// A cut is a place where accesses start or end.
type cut struct {
	block       event.Block
	index, open int // open is +1 at a start and -1 at an end
}

// Reset empties the graph and keeps its storage.
func (g *Graph) Reset() {
	g.Events, g.Links, g.Sources, g.Order = g.Events[:0], g.Links[:0], g.Sources[:0], g.Order[:0]
	g.Unsettled = g.Unsettled[:0]
}

// Build derives the cells. It leaves CO empty.
func (g *Graph) Build(layout Layout) {
	g.layout, g.built, g.forced.built = layout, [inputCount]bool{}, false
	g.findCells(layout.Bytewise)
	g.nodes = append(g.nodes[:0], g.Events...)
	if layout.Language != nil {
		for i := range g.nodes {
			n := &g.nodes[i]
			// JavaScript orders the phases by asw edges, and leaves it to the axioms what those mean.
			n.Op, n.Phase = layout.Language.Present(n.Op), During
		}
	}
	if layout.Init == InitSplit {
		g.splitInit()
	}
	g.cover = slices.Grow(g.cover[:0], len(g.cells))[:len(g.cells)]
	for k := range g.cover {
		g.cover[k].Reset(len(g.nodes))
	}
	g.spans = g.spans[:0]
	for i := range g.nodes {
		r := g.nodes[i].Range
		s := span{g.cellAt(r.Block, r.Index), 0}
		for s.end = s.first; s.end < len(g.cells) && g.cells[s.end].Overlaps(r); s.end++ {
			g.cover[s.end].Add(i)
		}
		g.spans = append(g.spans, s)
	}
	g.CO.Reset(len(g.nodes))
}

// splitInit gives each cell an initial write. The first cell of a block takes over the block's own event,
// so that no node is left over for a term to see.
func (g *Graph) splitInit() {
	g.inits = g.inits[:0]
	for k, cell := range g.cells {
		node := g.initOf(cell.Block)
		if k > 0 && g.cells[k-1].Block == cell.Block {
			g.nodes = append(g.nodes, g.nodes[node])
			node = len(g.nodes) - 1
		}
		g.nodes[node].Range = cell
		g.inits = append(g.inits, node)
	}
}

// initOf returns the initial write of a block.
func (g *Graph) initOf(block event.Block) int {
	return slices.IndexFunc(g.Events, func(e Event) bool { return e.Op.Has(attr.Init) && e.Range.Block == block })
}

func (g *Graph) findCells(bytewise bool) {
	g.cuts, g.cells = g.cuts[:0], g.cells[:0]
	for i := range g.Events {
		if e := &g.Events[i]; e.Range.Size > 0 && !e.Op.Has(attr.Init) && !g.repeatsRange(i) {
			g.cuts = append(g.cuts, cut{e.Range.Block, e.Range.Index, +1}, cut{e.Range.Block, e.Range.End(), -1})
		}
	}
	slices.SortFunc(g.cuts, func(a, b cut) int {
		if a.block != b.block {
			return cmp.Compare(a.block, b.block)
		}
		return cmp.Compare(a.index, b.index)
	})
	// A cell lies between two neighbouring cuts, if they differ and some access spans the gap. While an access
	// is open, its end is still to come, so there is a next cut.
	open := 0
	for i, c := range g.cuts {
		open += c.open
		if open == 0 || g.cuts[i+1].index == c.index {
			continue
		}
		cell := event.Range{Block: c.block, Index: c.index, Size: g.cuts[i+1].index - c.index}
		if !bytewise {
			g.cells = append(g.cells, cell)
			continue
		}
		for k := range cell.Size {
			g.cells = append(g.cells, cell.Slice(k, 1))
		}
	}
}

// repeatsRange reports whether event i has one of the first few ranges that were cut. Skipping such events
// spares the sort most of its input in small graphs, where few ranges are distinct.
func (g *Graph) repeatsRange(i int) bool {
	r := g.Events[i].Range
	for j := 0; j < min(len(g.cuts), 16); j += 2 {
		if c := g.cuts[j]; c.index == r.Index && c.block == r.Block && g.cuts[j+1].index == r.End() {
			return true
		}
	}
	return false
}

// cellAt returns the first cell that ends after the given byte.
func (g *Graph) cellAt(block event.Block, index int) int {
	lo, hi := 0, len(g.cells)
	for lo < hi {
		mid := (lo + hi) / 2
		if c := &g.cells[mid]; c.Block < block || c.Block == block && c.End() <= index {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// Size returns the number of events and of cells that terms see.
func (g *Graph) Size() (events, cells int) { return len(g.nodes), len(g.cells) }

// Cell returns the k'th cell.
func (g *Graph) Cell(k int) event.Range { return g.cells[k] }

// Cells returns the cells that an event covers, in order.
func (g *Graph) Cells(e int) []event.Range { return g.cells[g.spans[e].first:g.spans[e].end] }

// Origin returns the event that a node stands for: itself, unless it is a part of a split Init.
func (g *Graph) Origin(node int) event.ID {
	if node < len(g.Events) {
		return event.ID(node)
	}
	return event.ID(g.initOf(g.nodes[node].Range.Block))
}

// Origins returns the events that some nodes stand for, in their order and each once.
func (g *Graph) Origins(nodes []int) (events []event.ID) {
	var listed relation.Set
	for _, node := range nodes {
		if id := g.Origin(node); !listed.Has(int(id)) {
			listed.Add(int(id))
			events = append(events, id)
		}
	}
	return events
}
