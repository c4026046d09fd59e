package layout

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/relation"
)

// A C library's lock rereads a word a hundred times before it sleeps, and each count would be a state. Such a
// loop can start at its last turns instead. A run that leaves it in an earlier turn could as well have left in
// one of those, without the reads before. And a turn of plain reads can be repeated with the same sources, since
// it makes nothing happen before anything.

const fewestSpins, mostSpins = 4, 10_000

// counters are the registers whose values are known, apart from constants.
type counters map[ir.Reg]value.Value

// ShortenSpins skips the first turns of each loop that counts, and otherwise only makes plain loads and tests
// them. It reports whether there was one.
func ShortenSpins(code *ir.Code, results relation.Set) (shortened bool) {
	live, assigned := code.Live(results), code.Assigned()
	for _, l := range code.Loops {
		s := spin{code, l, live, assigned}
		setters := s.setters()
		first := counters{}
		for r, pc := range setters {
			first[r] = code.Regs[code.Instrs[pc].A]
		}
		for r, v := range s.lastTurns(first) {
			if pc, isSet := setters[r]; isSet {
				code.Instrs[pc].A, code.Regs, shortened = ir.Reg(len(code.Regs)), append(code.Regs, v), true
			}
		}
	}
	return shortened
}

type spin struct {
	*ir.Code
	ir.Loop
	live     []relation.Set
	assigned relation.Set
}

// setters returns the moves of constants that every way into the loop ends with.
func (s spin) setters() map[ir.Reg]int {
	found := map[ir.Reg]int{}
	for pc := s.Head - 2; pc >= 0; pc-- { // Enter is just before the head
		in := &s.Instrs[pc]
		joins := func(other ir.Instr) bool {
			return (other.Op == ir.Jump || other.Op == ir.Branch) && other.Target == pc+1
		}
		if _, again := found[in.Dst]; again || in.Op != ir.Move || s.assigned.Has(int(in.A)) || slices.ContainsFunc(s.Instrs, joins) {
			break
		}
		found[in.Dst] = pc
	}
	return found
}

// lastTurns returns the counters from which just the last turns are left, or nil unless all the turns are alike.
func (s spin) lastTurns(now counters) counters {
	var usual []sighting
	var before counters
	for turns := range mostSpins {
		next := maps.Clone(now)
		seen, ends, ok := s.turn(next)
		switch {
		case !ok, ends && turns < fewestSpins, turns > 0 && !slices.Equal(seen, usual[:min(len(seen), len(usual))]):
			return nil
		case ends && len(seen) == len(usual):
			return now
		case ends:
			return before
		case turns > 0 && len(seen) != len(usual):
			return nil
		}
		usual, before, now = seen, now, next
	}
	return nil
}

// A sighting is an instruction that depends on memory, with a counter that it or the code after the loop can see.
type sighting struct {
	pc      int
	counter ir.Reg
	value   value.Value
}

// turn follows the one way through the loop. It reports whether the counters end the loop, and whether the
// turn is plain: it only loads, and passes nothing from memory on to the next.
func (s spin) turn(known counters) (seen []sighting, ends, plain bool) {
	carried := maps.Clone(known)
	get := func(r ir.Reg) (value.Value, bool) {
		if v, ok := known[r]; ok {
			return v, true
		}
		return s.Regs[r], !s.assigned.Has(int(r))
	}
	var changed []ir.Reg
	for pc := s.Head; pc != s.End-1; {
		in := &s.Instrs[pc]
		a, knowsA := get(in.A)
		b, knowsB := get(in.B)
		isKnown, next := knowsA && knowsB && in.Op != ir.Load, pc+1
		if !isKnown {
			seen = append(seen, sighting{pc, in.A, known[in.A]}, sighting{pc, in.B, known[in.B]})
		}
		switch {
		case in.Op == ir.Jump:
			next = in.Target
		case in.Op == ir.Branch && isKnown:
			if a.Truthy() == in.When {
				next = in.Target
			}
		case in.Op == ir.Branch:
			out := s.skipJumps(in.Target)
			if next = s.skipJumps(next); next >= s.End {
				next, out = out, next
			}
			if out < s.End || next >= s.End {
				return nil, false, false
			}
			for r := range s.live[out].All() {
				seen = append(seen, sighting{pc, ir.Reg(r), known[ir.Reg(r)]})
			}
		case in.Op == ir.Move, in.Op == ir.Apply, in.Op == ir.Load && !in.Access.Mode().IsAtomic():
			var err error
			if in.Op == ir.Apply && isKnown {
				a, err = in.Fn.Apply(a, b)
			}
			if known[in.Dst], changed = a, append(changed, in.Dst); !isKnown || err != nil {
				delete(known, in.Dst)
			}
		default:
			return nil, false, false
		}
		if pc = next; pc >= s.End {
			return seen, true, true
		}
	}
	// Whatever the next turn takes from this one must be a counter, which the moves before the loop can set.
	passesMore := slices.ContainsFunc(changed, func(r ir.Reg) bool {
		_, was := carried[r]
		_, is := known[r]
		return s.live[s.Head].Has(int(r)) && (!was || !is)
	})
	maps.DeleteFunc(known, func(r ir.Reg, _ value.Value) bool { _, was := carried[r]; return !was })
	return seen, false, !passesMore
}

func (s spin) skipJumps(pc int) int {
	for pc < s.End && s.Instrs[pc].Op == ir.Jump {
		pc = s.Instrs[pc].Target
	}
	return pc
}
