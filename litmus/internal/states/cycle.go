package states

import "slices"

// A cycle is a walk round a fair region, from node 0, in the making.
type cycle struct {
	*region
	route []int // of arcs
	node  int
	who   []int32 // by position, the position that its thread had at the start
	// The choices that those threads have had on the walk so far, and those that they have made.
	offered, taken []threadChoice
}

// fairCycle returns the arcs of a walk from node 0 back to it, on which every thread makes each choice that
// it has. It returns nil if the search is interrupted.
func (t *region) fairCycle() []int {
	c := cycle{region: t}
	for position := range t.positions {
		c.who = append(c.who, int32(position))
	}
	c.noteOffers()
	for {
		owed := slices.IndexFunc(c.offered, func(offer threadChoice) bool { return !slices.Contains(c.taken, offer) })
		switch {
		case t.interrupted():
			return nil
		case owed >= 0:
			want := c.offered[owed]
			c.walk(slices.Index(c.who, want.who), func(a arc, position int) bool { return int(a.position) == position && a.choice == want.choice })
		case c.node != 0:
			c.walk(0, func(a arc, _ int) bool { return a.to == 0 })
		default:
			return c.route
		}
	}
}

func (c *cycle) noteOffers() {
	for i, end := c.arcsOf(c.node); i < end; i++ {
		if offer := (threadChoice{c.who[c.arcs[i].position], c.arcs[i].choice}); !slices.Contains(c.offered, offer) {
			c.offered = append(c.offered, offer)
		}
	}
}

func (c *cycle) take(arc int) {
	a := c.arcs[arc]
	c.route, c.node = append(c.route, arc), int(a.to)
	c.taken = append(c.taken, threadChoice{c.who[a.position], a.choice})
	c.who = followMove(c.who, c.movedFromBy(arc))
	c.noteOffers()
}

// followMove takes a value for each position before a move, and returns the same values by the positions after it.
func followMove[T any](byPosition []T, movedFrom []uint8) []T {
	moved := make([]T, len(byPosition))
	for position, from := range movedFrom {
		moved[position] = byPosition[from]
	}
	return moved
}

// walk goes the shortest way to an arc that is a goal, and takes it. It follows the thread that is now at a
// position, and tells goal which position that thread has. The region is fair, so the goals of fairCycle can be reached.
func (c *cycle) walk(position int, goal func(a arc, position int) bool) {
	type spot struct{ node, position int }
	type visit struct {
		spot
		arc, previous int
	}
	queue := []visit{{spot: spot{c.node, position}}}
	seen := map[spot]bool{queue[0].spot: true}
	for at := 0; !c.interrupted(); at++ {
		here := queue[at]
		for i, end := c.arcsOf(here.node); i < end; i++ {
			a := c.arcs[i]
			if a.to < 0 {
				continue
			}
			if goal(a, here.position) {
				way := []int{i}
				for ; at > 0; at = queue[at].previous {
					way = append(way, queue[at].arc)
				}
				for _, arc := range slices.Backward(way) {
					c.take(arc)
				}
				return
			}
			if next := (spot{int(a.to), slices.Index(c.movedFromBy(i), uint8(here.position))}); !seen[next] {
				seen[next] = true
				queue = append(queue, visit{next, i, at})
			}
		}
	}
}
