package sketch

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// Cycle returns a sketch that no interleaving explains, built round a cycle of edges as the diy generator
// builds its tests (Alglave et al., CAV 2010). Program order leads through each thread, and from its last
// access to the first of the next there is an rf, fr or co edge. Sizes and modes are random.
//
// A bug that needs many accesses needs each of them to be just so, which a random walk seldom manages.
func Cycle(roll Dice, v Vocabulary) *Sketch {
	c := ring{Sketch: &Sketch{Vocabulary: v}, roll: roll}
	c.chooseThreads()
	c.chooseLocations()
	c.chooseActions()
	c.chooseModes()
	c.chooseRanges()
	c.chooseSources()
	if roll(2) == 0 {
		c.observeWrites()
	}
	for id := Init + 1; v.ordersMore() && int(id) <= len(c.Accesses); id++ {
		if roll(2) == 0 {
			c.reorder(roll, id)
		}
	}
	for v.variesBuffers() && roll(3) == 2 {
		c.rebufferRandomly(roll)
	}
	c.repairRandomly(roll)
	return c.Sketch
}

// A ring is a sketch whose accesses, in order, form the cycle.
type ring struct {
	*Sketch
	roll     Dice
	location []int // by access
	start    int   // an access at which the run of one location begins
}

const longestCycle = 8

func (c *ring) next(i int) int { return (i + 1) % len(c.Accesses) }

// leavesThread reports whether the edge from an access is one of communication.
func (c *ring) leavesThread(i int) bool { return c.Accesses[i].Thread != c.Accesses[c.next(i)].Thread }

func (c *ring) chooseThreads() {
	threads := pick(c.roll, 2, 3, 3, 4, 4)
	for t := range threads {
		room := longestCycle - len(c.Accesses) - (threads - t - 1)
		for range min(pick(c.roll, 2, 2, 2, 2, 2, 1, 1, 3), room) {
			c.Accesses = append(c.Accesses, Access{Thread: event.Thread(t)})
		}
	}
}

// chooseLocations moves to a new location along most edges of program order.
func (c *ring) chooseLocations() {
	moves := make([]bool, len(c.Accesses))
	for i := range moves {
		moves[i] = !c.leavesThread(i) && c.roll(6) > 0
		if moves[i] {
			c.start = c.next(i)
		}
	}
	c.location = make([]int, len(moves))
	for i, location := c.start, 0; c.next(i) != c.start; i = c.next(i) {
		if moves[i] {
			location++
		}
		c.location[c.next(i)] = location
	}
}

// chooseActions picks each edge of communication, which decides whether its ends read or write.
func (c *ring) chooseActions() {
	type edge struct{ from, to access.Action }
	rf, fr, co := edge{access.Store, access.Load}, edge{access.Load, access.Store}, edge{access.Store, access.Store}
	edges := pick(c.roll, []edge{rf, fr}, []edge{rf, fr}, []edge{rf, fr, co}, []edge{rf}, []edge{fr})
	chosen := make([]bool, len(c.Accesses))
	choose := func(i int, action access.Action) {
		kind := &c.Accesses[i].Kind
		if chosen[i] && kind.Action != action {
			action = access.RMW // alone in its thread, it must do both
		}
		kind.Action, chosen[i] = action, true
	}
	for i := range c.Accesses {
		if !c.leavesThread(i) {
			continue
		}
		e := pick(c.roll, edges...)
		if chosen[i] && c.Accesses[i].Kind.Action == access.Store && c.roll(4) > 0 {
			e = rf // as in IRIW and WRC
		}
		choose(i, e.from)
		choose(c.next(i), e.to)
	}
	updates := c.roll(4) == 0
	for i := range c.Accesses {
		if !chosen[i] {
			choose(i, pick(c.roll, access.Load, access.Store))
		}
		if updates && c.roll(3) == 0 {
			c.Accesses[i].Kind.Action = access.RMW
		}
	}
}

// chooseModes gives one mode to all accesses, to those of each location, or to each access by itself.
func (c *ring) chooseModes() {
	modes := c.Vocabulary.modes(access.Load)
	byGroup := make([]event.Mode, len(c.Accesses))
	for i := range byGroup {
		byGroup[i] = pick(c.roll, modes...)
	}
	style := c.roll(4)
	for i := range c.Accesses {
		kind := &c.Accesses[i].Kind
		kind.Mode = byGroup[[...]int{0, 0, c.location[i], i}[style]]
		if kind.Action == access.RMW && !kind.Mode.IsAtomic() {
			kind.Mode = event.SeqCst
		}
		if compares := access.CompareExchange.In(kind.Mode); kind.Action == access.RMW && c.Vocabulary.Has(compares) && c.roll(2) == 0 {
			*kind = compares
		}
	}
}

// chooseRanges gives each location a word. In some cycles an access may take only half of it.
func (c *ring) chooseRanges() {
	size, mixed := pick(c.roll, 1, 2, 4, 4, 8), c.roll(4) == 0
	for i := range c.Accesses {
		a := &c.Accesses[i]
		a.Range = event.Range{Index: c.location[i] * size, Size: size}
		if mixed && size > 1 && c.roll(3) == 0 {
			a.Range = a.Range.Slice(pick(c.roll, 0, 0, size/2), size/2)
		}
		a.retype()
	}
}

// chooseSources has each read see the latest write before it on the cycle.
func (c *ring) chooseSources() {
	latest := map[int]event.ID{}
	for n, i := 0, c.start; n < len(c.Accesses); n, i = n+1, c.next(i) {
		a := &c.Accesses[i]
		for k := range a.Range.Size {
			a.From[k] = latest[a.Range.Index+k]
			if a.Kind.Writes() {
				latest[a.Range.Index+k] = event.ID(i + 1)
			}
		}
	}
}

// observeWrites makes each co edge show, since an execution lists only sources: after the earlier write,
// its thread reads the later.
func (c *ring) observeWrites() {
	observers := map[event.ID]Access{}
	ids := make([]event.ID, len(c.Accesses)+1)
	for i, a := range c.Accesses {
		ids[i+1] = event.ID(i + 1 + len(observers))
		if later := c.Accesses[c.next(i)]; c.leavesThread(i) && a.Kind.Writes() && !later.Kind.Reads() {
			o := Access{Thread: a.Thread, Kind: access.Load.In(a.Kind.Mode), Range: later.Range}
			o.retype()
			for k := range o.From {
				o.From[k] = event.ID(c.next(i) + 1)
			}
			observers[event.ID(i+1)] = o
		}
	}
	var all []Access
	for i, a := range c.Accesses {
		all = append(all, a)
		if o, ok := observers[event.ID(i+1)]; ok {
			all = append(all, o)
		}
	}
	for i := range all {
		for k, w := range all[i].From {
			all[i].From[k] = ids[w]
		}
	}
	c.Accesses = all
}
