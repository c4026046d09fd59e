package states

import "iter"

// A digraph has the nodes 0 up to size. The edges from a node have consecutive numbers.
type digraph struct {
	size  int
	edges func(node int) (first, end int)
	// target returns where an edge leads, or -1 if it is to be left out.
	target func(edge int) int
	// interrupted reports whether to give up.
	interrupted func() bool
}

// cycles yields each strongly connected component that has an edge, by Tarjan's method. A component lasts
// until the next.
func (g digraph) cycles() iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		t := tarjan{digraph: g, low: make([]uint32, g.size)}
		for root := range g.size {
			if t.low[root] == unvisited {
				t.enter(root)
			}
			for len(t.path) > 0 {
				if g.interrupted() {
					return
				}
				if component := t.advance(); component != nil && !yield(component) {
					return
				}
			}
		}
	}
}

type tarjan struct {
	digraph
	// low holds, for a node on the stack, the least height on it that the node is known to reach.
	low   []uint32
	stack []uint32
	path  []frame
}

const (
	unvisited = 0
	finished  = ^uint32(0)
)

type frame struct {
	node, height uint32
	edge, end    int
	loops        bool // the node has an edge to itself
}

func (t *tarjan) enter(node int) {
	t.stack = append(t.stack, uint32(node))
	f := frame{node: uint32(node), height: uint32(len(t.stack))}
	f.edge, f.end = t.edges(node)
	t.low[node] = f.height
	t.path = append(t.path, f)
}

// advance works on the deepest node, and returns a component with an edge if that completes one.
func (t *tarjan) advance() []uint32 {
	f := &t.path[len(t.path)-1]
	for ; f.edge < f.end; f.edge++ {
		to := t.target(f.edge)
		if to < 0 {
			continue
		}
		if t.low[to] == unvisited {
			t.enter(to) // this edge is looked at again on the way back
			return nil
		}
		t.low[f.node] = min(t.low[f.node], t.low[to])
		f.loops = f.loops || to == int(f.node)
	}
	t.path = t.path[:len(t.path)-1]
	if t.low[f.node] < f.height {
		return nil
	}
	component := t.stack[f.height-1:]
	t.stack = t.stack[:f.height-1]
	for _, node := range component {
		t.low[node] = finished
	}
	if len(component) == 1 && !f.loops {
		return nil
	}
	return component
}
