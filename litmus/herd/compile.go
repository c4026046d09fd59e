package herd

import (
	"fmt"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// Compile returns a JavaScript program as a litmus file for herd7 and litmus7, with each access expanded
// by the scheme. The scheme's target is an ARMv8 model, or the model of package x86, power, armv7 or riscv.
//
// The file has the outcomes that [litmus.Explore] finds under the scheme, and a comment at its head says
// how to read them. If they depend on time, it has those in which no yield takes long, and the comment says so.
// A filter discards the runs in which a store-exclusive fails, since an RMW never does.
//
// herd7 knows few instructions, so Compile first works out every value that each read might return, and
// then picks code that has JavaScript's result, and the source's dependencies, on all of those values.
//
// What it cannot compile exactly it refuses with a [*litmus.Error]: wait and notify, a loop whose length
// depends on memory, an unaligned access, an operation that might throw, a computed index that might be out
// of bounds, and an after that does more than read variables. Targets other than ARMv8 also refuse mixed
// sizes and values beyond 32 bits. A row is refused if the program uses it and it has alternatives, or steps
// that are no instruction, such as a store-exclusive without a load-exclusive.
func Compile(p *litmus.Program, scheme compile.Scheme) (file []byte, err error) {
	c := &compiler{}
	if c.program, err = code(p); err != nil {
		return nil, err
	}
	if c.program.Machine {
		return nil, c.program.File.Errorf(0, "only a JavaScript program can be compiled, and this is machine code already")
	}
	if c.scheme, err = lower.Scheme(scheme).Table(); err != nil {
		return nil, err
	}
	if c.isa, err = isaFor(c.scheme); err != nil {
		return nil, err
	}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = r.err
		default:
			panic(r)
		}
	}()
	c.analyse()
	c.layOut()
	return c.pass().print(), nil
}

// The limits of compilation. docs/limits.md lists them.
const (
	maxValues   = 1 << 14 // of one expression
	maxTable    = 64      // entries in a lookup that no instruction can replace
	maxTurns    = 64      // of a loop that branches on memory
	maxElements = 256     // between the ends of a computed index
	maxStates   = 1 << 20 // on which the condition is tried
	maxFormula  = 1 << 16 // bytes in the translated condition
	maxWork     = 1 << 23 // instructions and values visited
)

type compiler struct {
	program   *ir.Program
	scheme    *lower.Table
	isa       *isa
	memory    memory      // all that the threads might write
	sites     []site      // of the latest pass
	variables []*variable // nil until the analysis is over
	offset    int         // of the source in hand
	work      int
}

// A refusal carries an error from deep in a pass up to Compile, as a panic.
type refusal struct{ err error }

func (c *compiler) check(err error) {
	if err != nil {
		panic(refusal{c.program.File.Wrap(c.offset, err)})
	}
}

func (c *compiler) refuse(format string, args ...any) {
	c.check(fmt.Errorf("cannot compile for %s: %w", c.scheme.Name, fmt.Errorf(format, args...)))
}

func (c *compiler) within(n, most int, what string) {
	if n > most {
		c.check(limit.Exceeded(most, what))
	}
}

func (c *compiler) spend(work int) {
	c.work += work
	c.within(c.work, maxWork, "steps in compiling")
}

// analyse finds the words that the threads might write. No hardware lets a value flow round a cycle, so a
// value passes through each write at most once, and as many rounds as there are writes are enough.
func (c *compiler) analyse() {
	for round := 0; ; round++ {
		p := c.pass()
		if round >= p.writes || len(p.written) == len(c.memory) {
			return
		}
		c.memory = p.written
	}
}

// A pass is one translation of the whole program, in which reads return what compiler.memory holds.
type pass struct {
	*compiler
	threads []*thread
	results []operand // for each outcome variable
	written memory
	writes  int
	labels  int
	prompt  bool // some thread was taken not to be held up
}

func (c *compiler) pass() *pass {
	p := &pass{compiler: c, written: memory{}}
	c.sites = nil
	for _, v := range c.program.Vars {
		p.results = append(p.results, constant(v.Initial))
	}
	for id, code := range c.program.Codes() {
		t := newThread(p, event.Thread(id), code)
		if t.run(); !t.isAfter() {
			p.threads = append(p.threads, t)
		}
	}
	return p
}
