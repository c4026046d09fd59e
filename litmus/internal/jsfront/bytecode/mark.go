package bytecode

import (
	"cmp"
	"slices"

	"github.com/dop251/goja/ast"
)

// A Statement is one that the author wrote at Offset. Its code is from Start up to End, and it counts as
// reached once the instruction with the Mark has been.
type Statement struct {
	Offset, Mark int32
	Start, End   int
}

// noteStatement records the statement in hand, once it has been compiled from an instruction on.
func (c *compiler) noteStatement(s ast.Statement, start int) {
	_, isBlock := s.(*ast.BlockStatement)
	if !isBlock && c.at.Offset >= 0 && start < len(c.fn.Code) {
		c.fn.Statements = append(c.fn.Statements, Statement{c.at.Offset, c.mark(start), start, len(c.fn.Code)})
	}
}

func (c *compiler) mark(pc int) int32 {
	in := &c.fn.Code[pc]
	if in.Mark == 0 {
		c.marks++
		in.Mark = c.marks
	}
	return in.Mark
}

// markStatements completes the Statements of a function whose tail calls are known.
func (c *compiler) markStatements() {
	f := c.fn
	if len(f.Statements) == 0 {
		return
	}
	c.mark(0)
	slices.SortFunc(f.Statements, func(a, b Statement) int { return cmp.Or(a.Start-b.Start, b.End-a.End, int(a.Offset-b.Offset)) })
	var skipped []Statement
	for call := range f.Code {
		if f.Code[call].Op != Call || f.Code[call].B != TailUnused {
			continue
		}
		// The evaluator may never come back from the call, so the break or return after it is reached with it.
		for pc := call + 1; f.Code[pc].Op != Return; pc++ {
			if i, starts := slices.BinarySearchFunc(f.Statements, pc, func(s Statement, pc int) int { return s.Start - pc }); starts {
				s := f.Statements[i]
				s.Mark = c.mark(call)
				skipped = append(skipped, s)
			}
			if f.Code[pc].Op == Jump {
				pc = int(f.Code[pc].A) - 1
			}
		}
	}
	f.Statements = append(f.Statements, skipped...)
	slices.SortStableFunc(f.Statements, func(a, b Statement) int { return a.Start - b.Start })
}
