package layout

import (
	"math"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A magnitude is what a register is sure to hold: some finite number, or else just one value.
type magnitude struct {
	finite bool
	value.Value
}

// foldEndlessDeadlines works out the sums and comparisons of a time with Infinity, which do not depend on the
// time. Libraries take Infinity for "no timeout", and a clock that stayed in use would make the states endless.
func (g *Graph) foldEndlessDeadlines() {
	if !g.readsClock() {
		return
	}
	var instrs []*Instr
	writes := make([]int, len(g.initial))
	for _, b := range g.blocks {
		for i := range b.instrs {
			writes[b.instrs[i].Dst]++
			instrs = append(instrs, &b.instrs[i])
		}
	}
	known := map[ir.Reg]magnitude{}
	for v, r := range g.constants {
		if v.Kind == value.Number && (math.IsInf(v.Float(), 0) || math.Abs(v.Float()) < 1<<53) {
			known[r] = magnitude{!math.IsInf(v.Float(), 0), v}
		}
	}
	// Blocks are in the order in which they were made, so a register with one write has it before its uses. No
	// such register depends on itself, so sums of times stay far below Infinity.
	for _, in := range instrs {
		if in.Dst == ir.None || writes[in.Dst] != 1 {
			continue
		}
		if m, ok := magnitudeOf(in, known); ok {
			known[in.Dst] = m
			if !m.finite {
				in.Instr = ir.Instr{Op: ir.Move, Dst: in.Dst, A: g.Constant(m.Value), Offset: in.Offset}
			}
		}
	}
}

func (g *Graph) readsClock() bool {
	for _, b := range g.blocks {
		for i := range b.instrs {
			if b.instrs[i].Origin.Clock {
				return true
			}
		}
	}
	return false
}

func magnitudeOf(in *Instr, known map[ir.Reg]magnitude) (magnitude, bool) {
	someTime := magnitude{true, value.OfNumber(0)}
	a, knowsA := known[in.A]
	b, knowsB := known[in.B]
	if in.Origin.Clock {
		return someTime, true
	}
	if in.Op != ir.Apply || !knowsA || !knowsB || a.Kind != value.Number || b.Kind != value.Number {
		return magnitude{}, false
	}
	switch in.Fn {
	case value.Add, value.Subtract:
		if a.finite && b.finite {
			return someTime, true
		}
	case value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual, value.StrictEqual, value.StrictNotEqual:
		if a.finite && b.finite {
			return magnitude{}, false
		}
	case value.Max, value.Min:
		// The result is known if an operand that is not finite wins.
		v, _ := in.Fn.Apply(a.Value, b.Value)
		return magnitude{Value: v}, math.IsInf(v.Float(), 0)
	default:
		return magnitude{}, false
	}
	v, _ := in.Fn.Apply(a.Value, b.Value) // any finite number gives the same, and numbers do not throw
	return magnitude{Value: v}, true
}
