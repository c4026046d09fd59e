// Package flow holds what the two searches both need to know of register code.
package flow

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// Symmetric reports whether two threads run the same code on the same constants, and keep their outcome
// variables in the same registers. If so, it pairs those variables.
func Symmetric(p *ir.Program, a, b event.Thread) (vars [][2]int, ok bool) {
	if p.Mail != nil && (p.Threads[a].UsesMail() || p.Threads[b].UsesMail()) { // ports and workers know a thread by its number
		return nil, false
	}
	if !p.Threads[a].Same(p.Threads[b]) || !p.Results(a).Equal(p.Results(b)) {
		return nil, false
	}
	for i, v := range p.Vars {
		if v.Owner == a {
			j := slices.IndexFunc(p.Vars, func(w ir.Var) bool { return w.Owner == b && w.Reg == v.Reg })
			vars = append(vars, [2]int{i, j})
		}
	}
	return vars, true
}
