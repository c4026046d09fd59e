package encode

import (
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Matrix is an unknown relation: a literal for each pair of nodes.
type Matrix [][]sat.Lit

func newMatrix(n int) Matrix {
	m, cells := make(Matrix, n), make([]sat.Lit, n*n)
	for i := range m {
		m[i] = cells[i*n : (i+1)*n : (i+1)*n]
	}
	return m
}

func tabulate(n int, cell func(i, j int) sat.Lit) Matrix {
	m := newMatrix(n)
	for i := range m {
		for j := range m {
			m[i][j] = cell(i, j)
		}
	}
	return m
}

func diagonal(set []sat.Lit) Matrix {
	m := newMatrix(len(set))
	for i, l := range set {
		m[i][i] = l
	}
	return m
}

// at returns a cell, or false outside the matrix.
func (m Matrix) at(i, j int) sat.Lit {
	if max(i, j) >= len(m) {
		return sat.False
	}
	return m[i][j]
}

func (m Matrix) cells() (lits []sat.Lit) {
	for _, row := range m {
		lits = append(lits, row...)
	}
	return lits
}

func (m Matrix) inverse() Matrix { return tabulate(len(m), func(i, j int) sat.Lit { return m[j][i] }) }

func unionOf(f *sat.Formula, ms ...Matrix) Matrix {
	lits := make([]sat.Lit, len(ms))
	return tabulate(len(ms[0]), func(i, j int) sat.Lit {
		for n, m := range ms {
			lits[n] = m[i][j]
		}
		return f.Or(lits...)
	})
}

func compose(f *sat.Formula, a, b Matrix) Matrix {
	lits := make([]sat.Lit, len(a))
	return tabulate(len(a), func(i, j int) sat.Lit {
		if f.Abandoned() {
			return sat.False
		}
		for via := range a {
			lits[via] = f.And(a[i][via], b[via][j])
		}
		return f.Or(lits...)
	})
}

// closure is Warshall's algorithm as a circuit.
func closure(f *sat.Formula, m Matrix) Matrix {
	for via := 0; via < len(m) && !f.Abandoned(); via++ {
		old := m
		m = tabulate(len(m), func(i, j int) sat.Lit {
			if i == via || j == via {
				return old[i][j]
			}
			return f.Or(old[i][j], f.And(old[i][via], old[via][j]))
		})
	}
	return m
}

// newOrder returns an unknown strict total order on some nodes.
func newOrder(f *sat.Formula, n int, nodes []int) Matrix {
	m := newMatrix(n)
	for a, i := range nodes {
		if f.Abandoned() {
			break
		}
		for b, j := range nodes[:a] {
			m[i][j] = f.Var()
			m[j][i] = m[i][j].Not()
			for _, k := range nodes[:b] {
				f.Require(m[i][j], m[j][k], m[k][i])
				f.Require(m[j][i], m[k][j], m[i][k])
			}
		}
	}
	return m
}

// upTo returns the first n nodes.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// onCycles returns the nodes that could lie on a cycle of m, as far as its constants tell.
func (m Matrix) onCycles() (nodes []int) {
	possible := relation.New(len(m))
	for i, row := range m {
		for j, l := range row {
			if l != sat.False {
				possible.Add(i, j)
			}
		}
	}
	possible.Closure(possible)
	for i := range m {
		if possible.Has(i, i) {
			nodes = append(nodes, i)
		}
	}
	return nodes
}

// hasCycle returns a literal that can hold only if m has a cycle: some nodes each have a successor among them.
func hasCycle(f *sat.Formula, m Matrix) sat.Lit {
	nodes, chosen := m.onCycles(), make([]sat.Lit, len(m))
	for _, i := range nodes {
		chosen[i] = f.Var()
	}
	conditions := []sat.Lit{f.Or(chosen...)}
	for _, i := range nodes {
		successors := []sat.Lit{chosen[i].Not()}
		for _, j := range nodes {
			successors = append(successors, f.And(m[i][j], chosen[j]))
		}
		conditions = append(conditions, f.Or(successors...))
	}
	return f.And(conditions...)
}
