// Package symbolic runs the register code of a fragment on unknown values, and lists the paths that it takes.
//
// Integers are exact. Any other result, such as a quotient or a string, is an opaque function of its operands:
// all that is known of it is that equal operands give equal results. That may keep a rewrite from being proved,
// but cannot make a proof wrong.
package symbolic

import (
	"errors"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

const maxPaths = 256

var (
	errLoop   = errors.New("a loop whose length depends on memory or on a parameter is not supported in a rewrite")
	errWait   = errors.New("a timer, Atomics.wait or Atomics.notify is not supported in a rewrite")
	errAssert = errors.New("an assert that depends on memory or on a parameter, or that fails, is not supported in a rewrite")
	errIndex  = errors.New("an index that may not be an integer is not supported in a rewrite")
)

// A Harness is a program in which each thread calls a fragment.
type Harness struct {
	*ir.Program
	Pool *fragment.Pool
	// Arguments is the buffer from which the threads load the parameters, each as a double.
	Arguments event.Block
	// Used collects the parameters that matter to some path.
	Used fragment.Inputs
}

// Paths lists the paths of a thread. Its result is its variables, of which the first is set if it has thrown.
func (h *Harness) Paths(thread event.Thread) (paths []fragment.Path, err error) {
	// Each run repeats the choices of the one before up to its last "yes", and there answers "no".
	for choices, more := []bool(nil), true; more; {
		if len(paths) == maxPaths {
			return nil, h.File.Wrap(h.Threads[thread].Instrs[0].Offset, limit.Exceeded(maxPaths, "paths through a fragment"))
		}
		r := run{Harness: h, Pool: h.Pool, choices: choices, decided: map[*fragment.Term]bool{}}
		if err := r.execute(thread); err != nil {
			return nil, err
		}
		paths = append(paths, r.path)
		choices = r.choices
		for len(choices) > 0 && !choices[len(choices)-1] {
			choices = choices[:len(choices)-1]
		}
		if more = len(choices) > 0; more {
			choices[len(choices)-1] = false
		}
	}
	return paths, nil
}

// A run follows one path.
type run struct {
	*Harness
	*fragment.Pool
	registers []unknown
	choices   []bool
	decided   map[*fragment.Term]bool
	path      fragment.Path
}

// decide chooses whether a test is true on this path.
func (r *run) decide(test *fragment.Term, on fragment.Inputs) bool {
	r.Used |= on.Parameters()
	if holds, ok := r.decided[test]; ok {
		return holds
	}
	if len(r.decided) == len(r.choices) {
		r.choices = append(r.choices, true)
	}
	holds := r.choices[len(r.decided)]
	r.decided[test] = holds
	if !holds {
		test = r.Not(test)
	}
	r.path.Condition = r.Apply(fragment.And, r.path.Condition, test)
	return holds
}

func (r *run) execute(thread event.Thread) error {
	code := r.Threads[thread]
	r.path.Condition = r.Int(1)
	for _, v := range code.Regs {
		r.registers = append(r.registers, r.constant(v))
	}
	for pc := 0; pc < len(code.Instrs); {
		in := &code.Instrs[pc]
		pc++
		if in.Op == ir.Jump || in.Op == ir.Branch && r.branch(in) {
			pc = in.Target
		}
		if err := r.step(in); err != nil {
			return r.File.Wrap(in.Offset, err)
		}
	}
	for _, v := range r.Vars {
		if v.Owner != thread {
			continue
		}
		part := r.registers[v.Reg]
		r.path.Throws = r.path.Throws || len(r.path.Result) == 0 && !part.is(value.Value{})
		id := part.identity()
		id.On = part.on
		r.path.Result = append(r.path.Result, id)
		r.path.ResultOn |= part.on
	}
	r.Used |= r.path.ResultOn.Parameters()
	return nil
}

// branch reports whether a branch is taken.
func (r *run) branch(in *ir.Instr) bool {
	tested := r.registers[in.A]
	if !in.Selects {
		r.path.BranchesOn |= tested.on
	}
	if tested.known {
		return tested.Truthy() == in.When
	}
	return r.decide(r.truth(tested), tested.on) == in.When
}

func (r *run) step(in *ir.Instr) (err error) {
	a, b := r.registers[in.A], r.registers[in.B]
	var result unknown
	switch in.Op {
	case ir.Jump, ir.Branch:
		return nil
	case ir.Move:
		result = a
	case ir.Apply:
		result = r.apply(in.Fn, a, b)
	case ir.Enter, ir.Repeat:
		return errLoop
	case ir.Refuse:
		return in.Fault(a.Value)
	case ir.Throw: // the harness catches all but a failed assert, and states its own rules by those
		if rule, ok := strings.CutPrefix(a.String(), "AssertionError: a fragment"); ok {
			return errors.New("a fragment" + rule)
		}
		return errAssert
	case ir.Fence:
		return r.add(fragment.Step{Kind: in.Kind()})
	case ir.Load, ir.Store, ir.Update, ir.CompareExchange:
		result, err = r.access(in, a, b)
	default:
		return errWait
	}
	if in.Dst != ir.None {
		r.registers[in.Dst] = result
	}
	return err
}

// access makes a step, unless its index is out of bounds. If that throws, the code has tested for it already.
func (r *run) access(in *ir.Instr, index, operand unknown) (unknown, error) {
	a := &in.Access
	if a.Window.Block == r.Arguments {
		n := int(index.Float())
		return r.number(r.Parameter(n)).dependingOn(fragment.ParameterAt(n)), nil
	}
	offset, err := r.locate(a, index)
	if offset == nil {
		return r.constant(value.Value{}).dependingOn(index.on), err
	}
	step := fragment.Step{Kind: in.Kind(), TearFree: a.TearFree(), Buffer: a.Window.Block, Size: a.Size, Offset: offset, Addr: index.on}
	own := fragment.ReadBy(len(r.path.Steps))
	read := r.word(r.Read(len(r.path.Steps), a.Size)).dependingOn(own)
	written := operand
	switch in.Op {
	case ir.Update:
		if in.Fn != value.WordSecond {
			written = r.apply(in.Fn, read, operand)
		}
	case ir.CompareExchange:
		written, step.Ctrl = r.registers[in.C], operand.on
		if !r.decide(r.Apply(fragment.Equal, read.term, r.bytesOf(operand)), operand.on) {
			step.Kind.Action, written, step.Ctrl = access.FailedCompareExchange, read, 0
		}
	}
	if in.Op != ir.Load {
		step.Written, step.Data = r.bytesOf(written), written.on&^own
	}
	return read, r.add(step)
}

// locate returns the offset of an access, or nil if it is out of bounds on this path.
func (r *run) locate(a *ir.Access, index unknown) (*fragment.Term, error) {
	if index.known {
		at, err := r.Locate(a, index.Value)
		if _, throws := errors.AsType[*value.Exception](err); throws || err == nil && at.Size == 0 {
			return nil, nil
		}
		return r.Int(at.Index), err
	}
	if index.Kind != value.Number {
		return nil, errIndex
	}
	stride := a.Size
	if a.Indexing == ir.ByteView {
		stride = 1
	}
	if a.Window.Size < a.Size || !r.decide(r.isBelow(index.term, r.Int((a.Window.Size-a.Size)/stride+1)), index.on) {
		return nil, nil
	}
	const offsetBits = 31 // a buffer is smaller than 2 GiB
	scaled := r.Apply(fragment.Multiply, r.Unsigned(index.term, offsetBits), r.Int(stride))
	return r.Apply(fragment.Add, r.Int(a.Window.Index), scaled), nil
}

func (r *run) add(step fragment.Step) error {
	if len(r.path.Steps) == fragment.MaxSteps {
		return limit.Exceeded(fragment.MaxSteps, "accesses and fences on one path through a fragment")
	}
	step.Ctrl |= r.path.BranchesOn
	r.Used |= (step.Addr | step.Data | step.Ctrl).Parameters()
	r.path.Steps = append(r.path.Steps, step)
	return nil
}
