package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/relation"
)

// A class is some symmetric threads, or the code after the threads.
type class struct {
	*ir.Code
	members []int
	sites   []ir.Site
	live    []relation.Set // by instruction; nil if no register is to be forgotten
	kept    [][]int        // the same as lists, made when first needed
	regs    []value.Value  // on which its code runs
	ways    relation.Set   // of branches, that some member has taken; by symmetry, each can
}

// findClasses sorts the threads into classes.
func (s *search) findClasses() {
	p := s.Program
	for t, code := range p.Codes() {
		i := slices.IndexFunc(s.classes, func(c *class) bool {
			if !s.uses(Symmetry) || t == len(p.Threads) {
				return false
			}
			_, symmetric := flow.Symmetric(p, event.Thread(c.members[0]), event.Thread(t))
			return symmetric
		})
		if i < 0 {
			i = len(s.classes)
			c := &class{Code: code, sites: p.Sites(code), kept: make([][]int, len(code.Instrs)+1), regs: slices.Clone(code.Regs)}
			if s.uses(DeadVariables) {
				c.live = code.Live(p.Results(event.Thread(t)))
			}
			s.classes = append(s.classes, c)
		}
		s.classes[i].members = append(s.classes[i].members, t)
		s.classOf = append(s.classOf, s.classes[i])
	}
}

// keeps returns the registers that are part of a thread's state at an instruction.
func (c *class) keeps(pc int) []int {
	if c.kept[pc] == nil {
		var regs relation.Set
		if c.live != nil {
			regs = c.live[pc]
		} else {
			regs = c.Assigned()
		}
		c.kept[pc] = slices.AppendSeq([]int{}, regs.All())
	}
	return c.kept[pc]
}

// save copies the registers that matter at an instruction.
func (c *class) save(pc int, into []value.Value) []value.Value {
	for _, r := range c.keeps(pc) {
		into = append(into, c.regs[r])
	}
	return into
}

// loopAround returns the Repeat of the innermost loop that holds the instructions from first to last.
func (c *class) loopAround(first, last int) (pc int) {
	pc = len(c.Instrs)
	for _, l := range c.Loops {
		if l.Head <= first && last < l.End {
			pc = min(pc, l.End-1)
		}
	}
	return pc
}
