package encode

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Choice settles what a replacement leaves open. The zero value is the likeliest.
type Choice struct {
	// Preferred is the place of an event of the old execution, from 1 for Init. A read whose value is not used
	// takes from it each byte that it writes, and the rest from the latest write.
	Preferred int
	// Listeners are the accesses of the old execution that read an echo, if they read the write that it repeats.
	// Unless Listed is set, they are those that follow the echo in the hint.
	Listeners sketch.Reads
	Listed    bool
}

// Replace returns the execution that a replacement makes of this one, and the orders to try for it, given
// the orders of this one.
func (x *Filled) Replace(r *sketch.Replacement, old Filling, hint Hint, choice Choice) (*Execution, Hint) {
	c, hole := x.context, x.context.frame.Earlier
	y := c.splice(old, x.accesses[len(c.code.accesses)-1+x.length:])
	// counterpart gives an access of y one of x: itself, or for an old event the one that a table names.
	counterpart := func(i int, table []int) int {
		switch _, own := y.inCode(i); {
		case own >= 0 && x.length == 0:
			return hole - 1
		case own >= 0:
			return hole + table[own]
		case i >= hole:
			return i - y.length + x.length
		}
		return i
	}
	follow := func(order Matrix, table []int) Matrix {
		return tabulate(len(y.accesses), func(i, j int) sat.Lit {
			a, b := counterpart(i, table), counterpart(j, table)
			if a == b || min(a, b) < 0 {
				return sat.Const(a < b || a == b && i < j)
			}
			return order[a][b]
		})
	}
	if hint.order == nil {
		hint.order = newOrder(x.Formula, len(x.accesses), upTo(len(x.accesses)))
	}
	h := Hint{closed: true, order: follow(hint.order, r.Places)}
	h.writes = h.order
	if places := r.WritePlaces(); places != nil && hint.writes != nil {
		h.writes = follow(hint.writes, places)
	} else if len(r.Echoes) > 0 && hint.writes != nil {
		h.writes = follow(hint.writes, r.Places)
	}
	for k := range x.space.Bytes {
		if x.repeats(k) {
			y.rbf = append(y.rbf, y.rbf[k-1])
			continue
		}
		y.rbf = append(y.rbf, x.replaceSources(y, r, k, h.order, choice))
	}
	for _, echo := range r.Echoes {
		if hint.writes != nil {
			h.writes = y.placeAfterSource(h.writes, hole+echo.Write, y.rbf[r.Old[echo.Read].Range.Index], hole+echo.Read)
		}
	}
	return y.Execution, h
}

// replaceSources returns the sources of byte k in y, which has the old fragment.
func (x *Filled) replaceSources(y *Filled, r *sketch.Replacement, k int, order Matrix, choice Choice) Matrix {
	hole, at := x.context.frame.Earlier, event.Range{Index: k, Size: 1}
	m := newMatrix(len(y.accesses) + 1)
	// copySources gives a read of y the sources of a read of x.
	copySources := func(to, from int) {
		for w, row := range x.rbf[k] {
			source := w
			switch _, own := x.inCode(w - 1); {
			case row[from+1] == sat.False:
				continue
			case own >= 0:
				source = 1 + hole + r.StandIns[own][k-r.New[own].Range.Index]
			case w > hole:
				source = w - x.length + y.length
			}
			m[source][to+1] = x.Or(m[source][to+1], row[from+1])
		}
	}
	for i := range y.accesses {
		_, own := y.inCode(i)
		switch {
		case own < 0 && i < hole:
			copySources(i, i)
		case own < 0:
			copySources(i, i-y.length+x.length)
		case r.Old[own].Kind.Reads() && r.Old[own].Range.Overlaps(at):
			switch source := r.Sources[own][k-r.Old[own].Range.Index]; source.Rule {
			case sketch.Copy:
				copySources(i, hole+source.Event)
			case sketch.Forward:
				m[1+hole+source.Event][i+1] = sat.True
			default:
				y.readLatest(m, i, k, order)
				y.prefer(m, i, k, choice.Preferred-1)
			}
		}
	}
	for _, echo := range r.Echoes {
		if r.Old[echo.Write].Range.Overlaps(at) {
			y.listen(m, hole+echo.Write, hole+echo.Read, order, choice)
		}
	}
	return m
}

// readLatest has a read take byte k from the latest write before it in an order.
func (x *Filled) readLatest(sources Matrix, read, k int, order Matrix) {
	before := make([]sat.Lit, len(x.accesses))
	for w, a := range x.accesses {
		before[w] = x.And(a.writes, a.covers[k], order[w][read])
	}
	sources[0][read+1] = x.Or(before...).Not()
	for w := range x.accesses {
		latest := []sat.Lit{before[w]}
		for v := range x.accesses {
			latest = append(latest, x.And(before[v], order[w][v]).Not())
		}
		sources[w+1][read+1] = x.And(latest...)
	}
}

// prefer has a read take byte k from an event instead, if that writes it.
func (x *Filled) prefer(sources Matrix, read, k, p int) {
	if p < 0 || p == read+1 {
		return
	}
	possible := sat.True
	if p > 0 {
		possible = x.And(x.accesses[p-1].writes, x.accesses[p-1].covers[k])
	}
	for w := range sources {
		sources[w][read+1] = x.And(sources[w][read+1], possible.Not())
	}
	sources[p][read+1] = possible
}

// listen has the context read an echo, in place of the source of the read that it repeats.
func (x *Filled) listen(sources Matrix, echo, read int, order Matrix, choice Choice) {
	for i, a := range x.accesses {
		if _, own := x.inCode(i); own >= 0 {
			continue
		}
		listens := sat.Const(choice.Listeners.Has(event.ID(i)))
		if !choice.Listed {
			// Two RMWs cannot have one source, whichever the hint puts first.
			listens = x.Or(order[echo][i], x.And(a.writes, x.accesses[echo].reads))
		}
		var moved []sat.Lit
		for w, row := range sources {
			moves := x.And(listens, row[i+1], row[read+1])
			sources[w][i+1] = x.And(row[i+1], moves.Not())
			moved = append(moved, moves)
		}
		sources[echo+1][i+1] = x.Or(append(moved, sources[echo+1][i+1])...)
	}
}

// placeAfterSource returns a total order with an echo moved to just after the source of the read that it repeats.
func (x *Filled) placeAfterSource(order Matrix, echo int, sources Matrix, read int) Matrix {
	precedes := func(other int) sat.Lit {
		ways := []sat.Lit{sources[0][read+1]}
		for w := range x.accesses {
			ways = append(ways, x.And(sources[w+1][read+1], order[w][other]))
		}
		return x.Or(ways...)
	}
	return tabulate(len(x.accesses), func(i, j int) sat.Lit {
		switch {
		case i == echo && j != echo:
			return precedes(j)
		case j == echo && i != echo:
			return precedes(i).Not()
		}
		return order[i][j]
	})
}

// Unsynchronised returns the execution in which one access reads Init, as if it had come too early for its sources.
func (x *Execution) Unsynchronised(access int) *Execution {
	early := *x
	early.rbf = nil
	for k, sources := range x.rbf {
		if x.repeats(k) {
			early.rbf = append(early.rbf, early.rbf[k-1])
			continue
		}
		a := x.accesses[access]
		early.rbf = append(early.rbf, tabulate(len(sources), func(w, r int) sat.Lit {
			if r == access+1 {
				return x.And(sat.Const(w == 0), a.reads, a.covers[k])
			}
			return sources[w][r]
		}))
	}
	return &early
}

// RequireNoRaceOf requires that one access has no race with another.
func (v *View) RequireNoRaceOf(access int, race expr.Rel) {
	v.least = true
	for _, m := range v.eachByte(race.Term()) {
		for i, a := range v.nodes {
			for j, b := range v.nodes {
				if (a.access == access) != (b.access == access) {
					v.Require(m[i][j].Not())
				}
			}
		}
	}
}
