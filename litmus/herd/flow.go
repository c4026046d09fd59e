package herd

import (
	"maps"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/relation"
)

// A thread translates one body. Loops are unrolled, so all its branches go forward.
type thread struct {
	*pass
	assembly
	id       event.Thread
	code     *ir.Code
	live     []relation.Set
	state    state // nil where nothing can reach
	joins    map[int]*join
	loops    []loop
	branches int // on values from memory, so far
}

// A state holds the registers of the source that no longer have their initial values.
type state map[ir.Reg]operand

// A join is an instruction that branches lead to.
type join struct {
	label *register
	edges []edge
}

// An edge is one way into a join. Its block, just before the branch, is for the moves that the join needs.
type edge struct {
	state state
	block *block
}

type loop struct{ turns, branchesBefore int }

func newThread(p *pass, id event.Thread, code *ir.Code) *thread {
	t := &thread{pass: p, id: id, code: code, state: state{}, joins: map[int]*join{}, loops: make([]loop, len(code.Loops))}
	t.live, t.addresses = code.Live(p.program.Results(id)), map[string]*register{}
	t.newBlock()
	for _, im := range code.Imports {
		t.state[im.Reg] = p.results[im.Var]
	}
	return t
}

func (t *thread) isAfter() bool { return int(t.id) == len(t.program.Threads) }

func (t *thread) in(s state, r ir.Reg) operand {
	if o, ok := s[r]; ok {
		return o
	}
	return constant(t.code.Regs[r])
}

func (t *thread) get(r ir.Reg) operand { return t.in(t.state, r) }

func (t *thread) run() {
	for pc := 0; ; {
		if t.merge(pc); pc == len(t.code.Instrs) {
			break
		}
		if t.spend(1); t.state == nil {
			pc++
		} else {
			pc = t.execute(pc)
		}
	}
	for i, v := range t.program.Vars {
		if v.Owner != t.id {
			continue
		}
		o := t.get(v.Reg)
		if o.reg != nil && !t.isAfter() {
			encode, cases := t.isa.encode(o)
			o = operand{t.materialise(o, encode, allBits), cases}
			o.reg.kept = true
		}
		t.results[i] = o
	}
}

// execute translates an instruction, and returns the next to translate.
func (t *thread) execute(pc int) int {
	in := &t.code.Instrs[pc]
	var result operand
	switch t.offset = in.Offset; in.Op {
	case ir.Move:
		result = t.get(in.A)
	case ir.Apply:
		result = t.apply(in.Fn, t.get(in.A), t.get(in.B))
	case ir.Jump:
		return t.jump(pc, in.Target)
	case ir.Branch:
		return t.branch(pc, in)
	case ir.Enter:
		t.loops[in.Target] = loop{branchesBefore: t.branches}
	case ir.Repeat:
		l := &t.loops[in.Target]
		if l.turns++; l.turns > maxTurns && t.branches > l.branchesBefore {
			t.refuse("this loop branches on memory and might turn more than %d times; a litmus test has a fixed length", maxTurns)
		}
		return t.code.Loops[in.Target].Head
	case ir.Fence:
		t.fence(in)
	case ir.Throw, ir.Refuse:
		text := t.get(in.A)
		fault := in.Fault(text.at(text.words()[0]))
		if in.Op == ir.Throw {
			t.refuse("this might throw: %w", fault)
		}
		t.check(fault)
	case ir.Await:
		if !flow.MayGoOn(in) {
			t.refuse("this waits for a promise, which no instruction can do")
		}
		// A litmus test has no clock, so it is the run in which the thread goes straight on.
		result, t.prompt = constant(value.OfNumber(-2)), true
	case ir.Wait, ir.Notify, ir.WaitAsync:
		t.refuse("no scheme covers Atomics.wait and Atomics.notify")
	default:
		result = t.access(in)
	}
	if in.Dst != ir.None {
		t.state[in.Dst] = result
	}
	return pc + 1
}

func (t *thread) jump(pc, target int) int {
	for other := range t.joins {
		if other < target { // some branch leads to the code in between
			t.emit(t.isa.jump, t.leave(target, t.state))
			t.state = nil
			return pc + 1
		}
	}
	return target
}

// leave records an edge to a later instruction, and returns the label to go to.
func (t *thread) leave(target int, s state) *register {
	j := t.joins[target]
	if j == nil {
		j = &join{label: t.newLabel()}
		t.joins[target] = j
	}
	j.edges = append(j.edges, edge{s, t.out})
	t.newBlock()
	return j.label
}

func (t *thread) branch(pc int, in *ir.Instr) int {
	cond := t.get(in.A)
	taken := func(w word) bool { return cond.at(w).Truthy() == in.When }
	notTaken := func(w word) bool { return !taken(w) }
	going, staying := cond.only(taken).words(), cond.only(notTaken).words()
	if cond.reg != nil {
		t.branches++
	}
	if len(going) == 0 || len(staying) == 0 {
		if cond.reg != nil {
			t.depend(cond.reg)
		}
		if len(going) == 0 {
			return pc + 1
		}
		return t.jump(pc, in.Target)
	}
	target := t.leave(in.Target, t.narrowed(cond.reg, taken))
	switch t.state = t.narrowed(cond.reg, notTaken); {
	case len(staying) == 1:
		t.emit(t.isa.branchUnlessEqual, cond.reg, t.number(staying[0]), target)
	case len(going) == 1:
		t.emit(t.isa.branchIfEqual, cond.reg, t.number(going[0]), target)
	default:
		goes := func(v value.Value) word { return word(value.OfBool(v.Truthy() == in.When).Bits) }
		t.emit(t.isa.branchUnlessEqual, t.materialise(cond, goes, allBits), t.number(0), target)
	}
	return pc + 1
}

// depend gives all that follows a control dependency on a register.
func (t *thread) depend(on *register) {
	next := t.newLabel()
	t.emit(t.isa.branchIfEqual, on, on, next)
	t.emit(labelHere, next)
}

// narrowed returns the state on one side of a branch, so that a guard can keep an index in bounds.
func (t *thread) narrowed(reg *register, possible func(word) bool) state {
	s := maps.Clone(t.state)
	for r, o := range s {
		if t.spend(1); o.reg == reg {
			t.spend(len(o.cases))
			s[r] = o.only(possible)
		}
	}
	return s
}

// merge joins the paths that meet at an instruction.
func (t *thread) merge(pc int) {
	j := t.joins[pc]
	if j == nil {
		return
	}
	if delete(t.joins, pc); t.state != nil {
		j.edges = append(j.edges, edge{t.state, t.out})
	}
	t.state = state{}
	for r := range t.live[pc].All() {
		t.state[ir.Reg(r)] = t.meet(j.edges, ir.Reg(r))
	}
	t.newBlock()
	t.emit(labelHere, j.label)
}

// meet returns what a register of the source holds after a join.
func (t *thread) meet(edges []edge, r ir.Reg) operand {
	operands := make([]operand, len(edges))
	for i, e := range edges {
		operands[i] = t.in(e.state, r)
		t.spend(len(operands[i].cases))
	}
	if o, ok := union(operands); ok {
		return o
	}
	encode, cases := t.isa.encode(operands...)
	to := t.newRegister()
	for i, o := range operands {
		if t.out = edges[i].block; o.reg == nil {
			t.emit(t.isa.set(encode(o.at(0))), to)
		} else {
			t.emit(t.isa.move, to, t.materialise(o, encode, allBits))
		}
	}
	return operand{to, cases}
}
