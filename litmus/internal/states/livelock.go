package states

import (
	"slices"
	"unsafe"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A region is a set of states that can all reach each other, with every move of each.
//
// A run that stays in it is fair if each choice that a thread has again and again is made again and again.
// Threads change positions, so they are followed by tracks: a track joins the positions, in all the states, that
// one thread can come to have. By symmetry, a thread that can have one position of a track can have any.
//
// The methods that visit every node give up if the search is interrupted. What they then leave means nothing.
type region struct {
	states    []uint32 // in order; a node is an index into them
	positions int
	arcs      []arc
	arcEnds   []int    // by node
	movedFrom []uint8  // for each arc, the state.movedFrom of its target
	locals    []*local // by node and position
	tracks    []int32  // by node and position, as a union-find forest
	// Only in a Weak search: what the arcs inside use and make, whether any has been cut for want of that, and
	// whether any that is left lags.
	uses, makes []arcSupply
	cut, lags   bool

	interrupted func() bool
}

// An arc is a move from a node.
type arc struct {
	to       int32 // or -1 if it leaves the region
	position int32
	choice   choice
}

// A threadChoice is a choice of the thread on a track, or at a position.
type threadChoice struct {
	who    int32
	choice choice
}

// findLivelocks looks for fair cycles among the states that have been expanded.
func (s *search) findLivelocks() {
	g := digraph{
		size: s.expanded(), interrupted: s.interrupted,
		edges: func(id int) (first, end int) {
			if id > 0 {
				first = *s.edgeEnds.at(id - 1)
			}
			return first, *s.edgeEnds.at(id)
		},
		target: func(edge int) int {
			if to := int(*s.edges.at(edge)); to < s.expanded() {
				return to
			}
			return -1
		},
	}
	var nearest []uint32
	t := region{interrupted: s.interrupted}
	visit := func() {
		hangs := len(s.result.Hangs)
		s.noteHangs(&t)
		if s.Weak && len(s.result.Hangs) > hangs {
			s.loops = append(s.loops, slices.Clone(t.states))
		}
		if nearest == nil || t.states[0] < nearest[0] {
			nearest = slices.Clone(t.states)
		}
	}
	for component := range g.cycles() {
		if s.mustBeLeft(component) {
			continue
		}
		s.eachFair(&t, component, false, func() {
			if !t.lags {
				visit()
				return
			}
			// The model can be asked only about a cycle that does not lag.
			found := false
			s.eachFair(&t, slices.Clone(t.states), true, func() { visit(); found = true })
			s.mayLag = s.mayLag || !found
		})
		if s.err != nil {
			break
		}
	}
	if nearest == nil || !s.note(Livelock) {
		return
	}
	if run := s.tellRegion(nearest); run != nil {
		s.stopAt(Livelock, run)
	}
}

// mustBeLeft reports whether a component has a thread that is ready outside every loop. A fair run moves that
// thread, which cannot come back. To see so from one state spares listing the moves of all.
func (s *search) mustBeLeft(component []uint32) bool {
	s.decode(int(component[0]), &s.current)
	return slices.ContainsFunc(s.current.threads, func(l *local) bool {
		return l.status == ready && l.class.loopAround(l.pc, l.pc) == len(l.class.Instrs)
	})
}

// tellRegion tells a run that stays among some states. It returns nil if it is interrupted.
func (s *search) tellRegion(states []uint32) *story.Run {
	s.telling = true // the memory limit is not to cut this short
	t := region{interrupted: s.interrupted}
	s.loadRegion(&t, states, true)
	if s.interrupted() {
		return nil
	}
	return s.tellLivelock(&t)
}

// eachFair makes t each largest part of a component in which a fair run can stay. With strict, no access may lag.
func (s *search) eachFair(t *region, component []uint32, strict bool, visit func()) {
	for todo := [][]uint32{component}; len(todo) > 0; {
		states := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		s.loadRegion(t, states, strict)
		s.tick()
		if s.err != nil {
			return
		}
		if t.cut {
			if parts := t.without(make([]bool, len(states))); len(parts) != 1 || len(parts[0]) < len(states) {
				todo = append(todo, parts...)
				continue
			}
		}
		starves, count := t.starving()
		switch {
		case s.interrupted():
			return
		case count == 0:
			visit()
		case count < len(t.states):
			todo = append(todo, t.without(starves)...)
		}
	}
}

// loadRegion makes t the region of some states.
func (s *search) loadRegion(t *region, states []uint32, strict bool) {
	t.states, t.positions = append(t.states[:0], states...), len(s.classOf)
	slices.Sort(t.states)
	t.arcs, t.arcEnds, t.movedFrom, t.locals = t.arcs[:0], t.arcEnds[:0], t.movedFrom[:0], t.locals[:0]
	t.uses, t.makes = t.uses[:0], t.makes[:0]
	st := &s.current
	for node, id := range t.states {
		if s.interrupted() {
			return
		}
		s.decode(int(id), st)
		s.listMoves(st, true)
		for i := range s.moves {
			m, to, inside := &s.moves[i], 0, false
			if !m.needless {
				to, inside = slices.BinarySearch(t.states, uint32(s.store.find(s.encode(&m.next))))
			}
			if !inside {
				to = -1
			} else if s.Weak {
				s.noteSupplies(t, len(t.arcs), st, m)
			}
			t.arcs = append(t.arcs, arc{int32(to), int32(m.position), m.choice})
			t.movedFrom = append(t.movedFrom, m.next.movedFrom...)
		}
		t.arcEnds = append(t.arcEnds, len(t.arcs))
		t.locals = append(t.locals, st.threads...)
		if node%4096 == 4095 && !s.telling {
			s.checkMemory(t.bytes())
			if s.err != nil {
				return
			}
		}
	}
	t.cut, t.lags = t.cutUnsupplied(strict)
	t.followThreads()
}

func (t *region) bytes() int {
	const perPosition = 8 + 4 // in locals and tracks
	return cap(t.arcs)*int(unsafe.Sizeof(arc{})) + cap(t.movedFrom) + perPosition*cap(t.locals) +
		(cap(t.uses)+cap(t.makes))*int(unsafe.Sizeof(arcSupply{}))
}

func (t *region) arcsOf(node int) (first, end int) {
	if node > 0 {
		first = t.arcEnds[node-1]
	}
	return first, t.arcEnds[node]
}

func (t *region) movedFromBy(arc int) []uint8 { return t.movedFrom[arc*t.positions:][:t.positions] }

// followThreads joins the tracks along each arc that stays inside.
func (t *region) followThreads() {
	t.tracks = t.tracks[:0]
	for i := range t.locals {
		t.tracks = append(t.tracks, int32(i))
	}
	for node := 0; node < len(t.states) && !t.interrupted(); node++ {
		for i, end := t.arcsOf(node); i < end; i++ {
			to := int(t.arcs[i].to)
			if to < 0 {
				continue
			}
			for position, from := range t.movedFromBy(i) {
				t.tracks[t.track(to, position)] = t.track(node, int(from))
			}
		}
	}
}

func (t *region) track(node, position int) int32 {
	i := int32(node*t.positions + position)
	for t.tracks[i] != i {
		t.tracks[i] = t.tracks[t.tracks[i]]
		i = t.tracks[i]
	}
	return i
}

// choicesInside returns the choices that threads can make without leaving the region.
func (t *region) choicesInside(taken []threadChoice) []threadChoice {
	for node := 0; node < len(t.states) && !t.interrupted(); node++ {
		for i, end := t.arcsOf(node); i < end; i++ {
			a := t.arcs[i]
			made := threadChoice{t.track(node, int(a.position)), a.choice}
			if a.to >= 0 && !slices.Contains(taken, made) {
				taken = append(taken, made)
			}
		}
	}
	return taken
}

// starving marks the nodes that no fair run visits for ever, because they offer a choice that it could not make.
func (t *region) starving() (starves []bool, count int) {
	var room [16]threadChoice
	taken := t.choicesInside(room[:0])
	starves = make([]bool, len(t.states))
	for node := 0; node < len(t.states) && !t.interrupted(); node++ {
		// What a thread that passed a limit would do with its turn is not known.
		starves[node] = slices.ContainsFunc(t.locals[node*t.positions:][:t.positions], func(l *local) bool { return l.status == failed })
		for i, end := t.arcsOf(node); i < end; i++ {
			if a := t.arcs[i]; !slices.Contains(taken, threadChoice{t.track(node, int(a.position)), a.choice}) {
				starves[node] = true
			}
		}
		if starves[node] {
			count++
		}
	}
	return starves, count
}

// without returns the components that are left when some nodes are taken out.
func (t *region) without(gone []bool) (components [][]uint32) {
	g := digraph{size: len(t.states), edges: t.arcsOf, interrupted: t.interrupted, target: func(arc int) int {
		if to := int(t.arcs[arc].to); to >= 0 && !gone[to] {
			return to
		}
		return -1
	}}
	for nodes := range g.cycles() {
		states := make([]uint32, len(nodes))
		for i, node := range nodes {
			states[i] = t.states[node]
		}
		components = append(components, states)
	}
	return components
}

// noteHangs records where the threads of a fair region spin or sleep. Every track passes through node 0.
func (s *search) noteHangs(t *region) {
	taken := t.choicesInside(nil)
	for position, l := range t.locals[:t.positions] {
		track := t.track(0, position)
		h := story.Hang{Thread: event.Thread(position), PC: l.pc}
		h.Spins = slices.ContainsFunc(taken, func(made threadChoice) bool { return made.who == track })
		if h.Spins {
			first, last := l.pc, l.pc
			for i, other := range t.locals {
				if t.track(i/t.positions, i%t.positions) == track {
					first, last = min(first, other.pc), max(last, other.pc)
				}
			}
			h.PC = l.class.loopAround(first, last)
		}
		if s.interrupted() {
			return
		}
		if h.Spins || l.sleeps() {
			s.addHang(h)
		}
	}
}
