package encode

import (
	"slices"

	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A compilation is the unknown choices that a scheme leaves open.
type compilation struct {
	*Execution
	scheme *lower.Table
	// For each access and for the fence before it, which alternative it takes. A row that has fewer takes its last.
	picks, fencePicks [][]sat.Lit
}

func (x *Execution) newCompilation(scheme *lower.Table) *compilation {
	most := 1
	for _, kind := range access.Kinds {
		if x.space.Has(kind) {
			most = max(most, len(scheme.Rows(kind)))
		}
	}
	c := &compilation{Execution: x, scheme: scheme}
	for range x.accesses {
		c.picks, c.fencePicks = append(c.picks, x.oneOf(most)), append(c.fencePicks, x.oneOf(most))
	}
	return c
}

// oneOf returns n literals, of which exactly one holds.
func (x *Execution) oneOf(n int) (lits []sat.Lit) {
	rest := sat.True
	for range n - 1 {
		next := x.Var()
		lits, rest = append(lits, x.And(rest, next)), x.And(rest, next.Not())
	}
	return append(lits, rest)
}

func (c *compilation) row(kind access.Kind, pick int) *lower.Row {
	rows := c.scheme.Rows(kind)
	return rows[min(pick, len(rows)-1)]
}

// underPicks returns the literal that a condition holds under whichever alternative is picked.
func (c *compilation) underPicks(picks []sat.Lit, condition func(pick int) sat.Lit) sat.Lit {
	var ways []sat.Lit
	alike := true
	for pick, picked := range picks {
		ways = append(ways, c.And(picked, condition(pick)))
		alike = alike && condition(pick) == condition(0)
	}
	if alike {
		return condition(0)
	}
	return c.Or(ways...)
}

// hasRow returns the literal that the row of an access passes a test.
func (c *compilation) hasRow(i int, test func(*lower.Row) bool) sat.Lit {
	return c.underPicks(c.picks[i], func(pick int) sat.Lit {
		return c.ofKinds(c.accesses[i], func(kind access.Kind) bool { return test(c.row(kind, pick)) })
	})
}

// hasFenceRow returns the literal that there is a fence before an access, whose row passes a test.
func (c *compilation) hasFenceRow(i int, test func(*lower.Row) bool) sat.Lit {
	return c.underPicks(c.fencePicks[i], func(pick int) sat.Lit {
		var ways []sat.Lit
		for _, mode := range c.space.FenceModes()[1:] {
			if test(c.row(access.Fence.In(mode), pick)) {
				ways = append(ways, c.hasFence(c.accesses[i], mode))
			}
		}
		return c.Or(ways...)
	})
}

// sources returns those of the hardware, by byte. They are the sketch's, unless a row makes an RMW of a
// load or a store. Then a read may see its source's value written back, and an exchange may read anything.
func (c *compilation) sources() []Matrix {
	if !slices.ContainsFunc(c.kinds, func(kind access.Kind) bool {
		return c.scheme.Some(kind, func(row *lower.Row) bool { return row.Exceeds(kind) })
	}) {
		return c.rbf
	}
	reads := func(i int) sat.Lit { return c.hasRow(i, func(row *lower.Row) bool { return row.Reads }) }
	writes := func(i int) sat.Lit { return c.hasRow(i, func(row *lower.Row) bool { return row.Writes }) }
	return c.sourcesOrWriteBacks(reads, writes)
}
