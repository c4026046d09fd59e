package bytecode

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/relation"
)

// Needs reports whether a frame that is about to run the instruction at pc may yet use a slot. The
// instruction before may be a call that is still to throw.
func (f *Function) Needs(pc, slot int) bool {
	f.analysis.Do(f.findLive)
	if f.live[pc].Has(slot) {
		return true
	}
	if pc == 0 || f.Code[pc-1].Handler == 0 {
		return false
	}
	return f.live[f.Handlers[f.Code[pc-1].Handler-1]].Has(slot)
}

func (f *Function) findLive() {
	f.live = make([]relation.Set, len(f.Code)+1)
	var now relation.Set
	for changed := true; changed; {
		changed = false
		for pc := len(f.Code) - 1; pc >= 0; pc-- {
			now = f.liveBefore(pc, now[:0])
			switch {
			case now.Equal(f.live[pc]):
				continue
			case now.Equal(f.live[pc+1]):
				f.live[pc] = f.live[pc+1]
			default:
				f.live[pc] = slices.Clone(now)
			}
			changed = true
		}
	}
}

func (f *Function) liveBefore(pc int, live relation.Set) relation.Set {
	in := &f.Code[pc]
	switch in.Op {
	case Return, Throw, Refuse:
	case Jump:
		live.Union(live, f.live[in.A])
	case Branch:
		live.Union(f.live[pc+1], f.live[in.A])
	case Repeat:
		live.Union(live, f.live[f.Loops[in.A].Start])
	default:
		live.Union(live, f.live[pc+1])
	}
	switch v := in.Var; {
	case in.Op == Closure:
		for _, c := range f.Functions[in.A].Captures {
			if c.Outer < 0 {
				live.Add(c.Var.Slot)
			}
		}
	case v == nil || v.Owner != f:
	case in.Op == Alias:
		if f.Arguments != nil {
			live.Add(v.Slot)
			live.Add(f.Arguments.Slot)
		}
	case in.Op == Init && v == f.This, in.Op == Set && in.B == 1: // these check whether it has a value yet
		live.Add(v.Slot)
	case in.Op == Declare, !v.Captured && (in.Op == Init || in.Op == Set):
		live.Remove(v.Slot)
	case v.Captured || in.Op == Get:
		live.Add(v.Slot)
	}
	if in.Handler != 0 {
		live.Union(live, f.live[f.Handlers[in.Handler-1]])
	}
	return live
}

// refuseGlobals refuses each use of some names that finds no declaration. Outside strict mode, a function
// in a block is known beyond the block too.
func (f *Function) refuseGlobals(names []string) {
	for pc, in := range f.Code {
		if (in.Op == GetGlobal || in.Op == SetGlobal) && slices.Contains(names, f.Constants[in.A].String()) {
			f.Code[pc].Op = Refuse
			f.Constants[in.A] = value.Text("using the function " + f.Constants[in.A].String() + " outside its block is not supported")
		}
	}
	for _, inner := range f.Functions {
		inner.refuseGlobals(names)
	}
}

// markTailCalls finds the calls after which the function only returns.
func (f *Function) markTailCalls() {
	skipJumps := func(pc int) int {
		for f.Code[pc].Op == Jump { // a Jump goes forward
			pc = int(f.Code[pc].A)
		}
		return pc
	}
	for pc := range f.Code {
		in := &f.Code[pc]
		if in.Op != Call || in.Handler != 0 {
			continue
		}
		next := skipJumps(pc + 1)
		if f.Code[next].Op == Return {
			in.B = Tail
		}
		if f.Code[next].Op != Pop {
			continue
		}
		next = skipJumps(next + 1)
		result := &f.Code[next]
		if result.Op == Constant && f.Constants[result.A].Kind == value.Undefined && f.Code[next+1].Op == Return {
			in.B = TailUnused
		}
	}
}
