package herd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
)

// A register is anything that fills a place in a template. One without a name gets a machine register.
type register struct {
	name   string
	owner  event.Thread // NoThread for a place in memory
	preset string       // its value in the initial state, if it has one
	kept   bool         // its final value is looked at
}

// An instruction is a template of an isa, with its registers.
type instruction struct {
	template string
	regs     []*register
	offset   int
}

type block struct{ instructions []instruction }

// assembly is the code of a thread.
type assembly struct {
	blocks    []*block
	out       *block
	length    int
	addresses map[string]*register
	failed    *register // counts the store-exclusives that fail
}

const labelHere = "{0}:"

func (a *assembly) newBlock() {
	a.out = new(block)
	a.blocks = append(a.blocks, a.out)
}

func (t *thread) newRegister() *register { return &register{owner: t.id} }

func (t *thread) newLabel() *register {
	t.labels++
	return &register{name: "LC" + strconv.Itoa(t.labels)}
}

// emit appends a template. It fills the places {t}, {u} and {l} with two scratch registers and a label.
func (t *thread) emit(template string, regs ...*register) {
	if t.isAfter() {
		t.refuse("after may only read memory into variables: a litmus test runs no code once its threads end")
	}
	for _, place := range [...]string{"t}", "u}", "l}"} {
		if !strings.Contains(template, place) {
			continue
		}
		template = strings.ReplaceAll(template, place, strconv.Itoa(len(regs))+"}")
		if place == "l}" {
			regs = append(regs, t.newLabel())
		} else {
			regs = append(regs, t.newRegister())
		}
	}
	t.length++
	t.within(t.length, limit.Instructions, "instructions in one compiled thread")
	t.out.instructions = append(t.out.instructions, instruction{template, regs, t.offset})
}

// result emits a template whose first place is a new register, and returns that.
func (t *thread) result(template string, operands ...*register) *register {
	r := t.newRegister()
	t.emit(template, append([]*register{r}, operands...)...)
	return r
}

// addressOf returns the register in which the initial state puts the address of a variable.
func (t *thread) addressOf(v *variable) *register {
	if t.addresses[v.name] == nil {
		t.addresses[v.name] = &register{owner: t.id, preset: v.name}
	}
	return t.addresses[v.name]
}

func (t *thread) number(w word) *register { return t.result(t.isa.set(w)) }

// assemble chooses machine registers. It returns the lines of the thread, and the registers that the
// initial state sets or the final state shows. Since branches go forward, a register is in use from its
// first mention to its last.
func (t *thread) assemble() (lines []string, declared []*register) {
	var code []instruction
	for _, b := range t.blocks {
		code = append(code, b.instructions...)
	}
	free, last := strings.Fields(t.isa.registers), map[*register]int{}
	allocate := func(r *register, in instruction) {
		if t.offset = in.offset; len(free) == 0 {
			t.refuse("thread %d needs more than the %d registers that the target has", t.id, len(strings.Fields(t.isa.registers)))
		}
		if r.name, free = free[0], free[1:]; r.preset != "" || r.kept {
			declared = append(declared, r)
		}
	}
	for i, in := range code {
		for _, r := range in.regs {
			if r.name == "" && r.preset != "" {
				allocate(r, in)
			}
			if r.name == "" && !r.kept {
				last[r] = i
			}
		}
	}
	for i, in := range code {
		for _, r := range in.regs {
			if r.name == "" {
				allocate(r, in)
			}
		}
		lines = append(lines, in.lines()...)
		for _, r := range slices.Backward(in.regs) {
			if end, ok := last[r]; ok && end == i {
				free = slices.Insert(free, 0, r.name)
				delete(last, r)
			}
		}
	}
	return lines, declared
}

// lines fills in the template. {w0} is the lower half of the AArch64 register {0}.
func (in instruction) lines() []string {
	var pairs []string
	for i, r := range in.regs {
		pairs = append(pairs, fmt.Sprintf("{%d}", i), r.name, fmt.Sprintf("{w%d}", i), "W"+r.name[1:])
	}
	return strings.Split(strings.NewReplacer(pairs...).Replace(in.template), "; ")
}
