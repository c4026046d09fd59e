// Package eval turns JavaScript into the register code of package ir, by partial evaluation.
//
// It runs the program's bytecode on states in which everything is known but what comes from shared memory.
// So objects, closures, promises and job queues exist only here, and the code that it writes has just the
// accesses, and the arithmetic and branches on their results. docs/front-end.md explains the method.
package eval

import (
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/layout"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An evaluator is what the machines of one program share.
type evaluator struct {
	realm   *realm
	program *ir.Program
	memory  ir.Sequential // as the top level sees it
	work    int
	epochs  epoch

	script    *bytecode.Function
	isOutcome func(*bytecode.Variable) (name string, ok bool)
	topLevel  *state // as it ended
	outcome   []outcomeVariable
	// changed has the objects of the top level that a thread or after changes.
	changed map[ref]bool
	marks   marks
	// earlyWaits are where the top level has a waitAsync pending.
	earlyWaits []event.Range

	threads          []launch
	after, condition *launch
	launched         site // of the function that is being evaluated

	wasm wasmState
}

// A launch is a call of thread, after, exists or forall. Its function runs once the top level has ended.
type launch struct {
	name     string
	function val
	site     site
}

// Program runs the top level of a script, and then evaluates each function that it launched. isOutcome
// picks the top-level variables that may be part of the outcome, and names them.
func Program(file *text.File, script *bytecode.Function, isOutcome func(*bytecode.Variable) (string, bool), wasm WebAssembly) (*ir.Program, error) {
	guesses := &guesses{}
	for {
		e := &evaluator{realm: theRealm(), program: &ir.Program{File: file}, script: script, isOutcome: isOutcome}
		e.wasm = wasmState{WebAssembly: wasm, guesses: guesses}
		program, err := e.evaluate()
		if !e.wasm.guessedWrong {
			return program, err
		}
	}
}

func (e *evaluator) evaluate() (program *ir.Program, err error) {
	file := e.program.File
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.err
		case runtime.Error: // the natives trust the prelude, which a program can hand anything
			err = file.Errorf(0, "internal error in the front end: %v", r)
		default:
			panic(r)
		}
	}()
	e.memory.Program, e.marks = e.program, newMarks(e.script)
	e.runTopLevel()
	if len(e.threads) == 0 {
		return nil, file.Errorf(0, "the program starts no thread: write thread(() => { ... })")
	}
	for _, l := range e.threads {
		e.program.Threads = append(e.program.Threads, e.lower(l, threadRole).code)
	}
	e.checkReaders()
	if e.after != nil {
		e.program.After = e.lower(*e.after, afterRole).code
	}
	if e.condition != nil {
		e.lowerCondition(*e.condition)
	}
	e.concludeMemories()
	return e.program, nil
}

func (e *evaluator) runTopLevel() {
	m := &machine{evaluator: e, state: &state{heap: e.realm.heap}, certain: true, deadline: limit.Evaluation, budget: budgets[0]}
	if e.wasm.Script != nil { // the standard's tests walk whole pages of memory
		e.work = -limit.ScriptEvaluation + limit.Evaluation
	}
	m.chunks, m.epoch, m.globals = slices.Clone(m.chunks), m.newEpoch(), make([]val, e.script.Slots)
	e.launched = site{root: true}
	m.explore(func() {
		if e.wasm.Script != nil {
			m.putProperty(m.realm.global, property{key: key{name: "wast"}, value: m.realm.intrinsic("$wast")})
		}
		script := m.allocate(&object{traits: traits{class: closureClass, code: e.script}})
		m.call(call{function: script.val(), this: m.realm.global.val()})
	})
	e.program.Setup = e.memory.Writes
}

func (m *machine) launch(name string, c call) val {
	if m.role != setupRole {
		m.fail("%s is supported only at the top level, not inside a thread", name)
	}
	if !m.isCallable(c.arg(0)) || len(c.args) != 1 {
		m.fail("%s takes one function, as in %[1]s(() => ...)", name)
	}
	l := launch{name, c.arg(0), site{Span: m.where().Span, root: true}}
	switch {
	case name == "thread" && len(m.threads) == limit.Threads:
		m.refuse(limit.Exceeded(limit.Threads, "threads"))
	case name == "thread":
		m.threads = append(m.threads, l)
	case name == "after" && m.after != nil:
		m.fail("a program has one after at most")
	case name == "after":
		m.after = &l
	case m.condition != nil:
		m.fail("a program has one exists or forall at most")
	default:
		m.condition = &l
	}
	return undefined
}

// finish deals with the return of the last frame, first by running any jobs that are left.
func (m *machine) finish(f *frame, result val) {
	p, _ := m.ownProperty(m.realm.agent, key{name: internal("busy")})
	mayBePromise := result.isObject()
	if m.role != conditionRole && (p.value.isObject() || mayBePromise) {
		m.helper("$finish", result)
		return
	}
	switch m.role {
	case setupRole:
		m.declareOutcome()
		m.topLevel = m.state
	case threadRole:
		m.markChanges()
	case conditionRole:
		m.setVerdict(f, result)
	}
	m.state = nil
}

func (m *machine) setVerdict(f *frame, result val) {
	if result.isObject() {
		if _, isPromise := m.lookUp(result.ref(), key{name: "then"}); isPromise {
			m.fail("a condition may not be async")
		}
	}
	if !result.isPrimitive() {
		result = boolean(true)
	}
	m.graph.Add(m.block, m.instr(f.site, ir.Instr{Op: ir.Move, Dst: m.verdict, A: m.register(result)}))
}

// budgets are tried in turn, until the code for a thread fits.
var budgets = [...]int{64, 16, 6}

// A part is the code of a launched function.
type part struct {
	code    *ir.Code
	verdict ir.Reg
}

func (e *evaluator) lower(l launch, r role) part {
	var first error
	for _, budget := range budgets {
		p, err := e.tryLowering(l, r, budget)
		if err == nil {
			return p
		}
		if first == nil {
			first = err
		}
	}
	panic(failure{err: first})
}

func (e *evaluator) tryLowering(l launch, r role, budget int) (p part, overflow error) {
	defer func() {
		switch f := recover().(type) {
		case nil:
		case failure:
			if !f.overflow {
				panic(f)
			}
			overflow = f.err
		default:
			panic(f)
		}
	}()
	m := &machine{evaluator: e, role: r, graph: layout.New(), certain: true, budget: budget, last: l.site}
	m.deadline = e.work + limit.Evaluation
	m.base, m.baseEpoch, e.launched = e.topLevel.size, e.topLevel.epoch, l.site
	m.state = &state{heap: e.topLevel.heap, block: m.graph.Block()}
	m.chunks, m.epoch = slices.Clone(m.chunks), m.newEpoch()
	m.graph.Entry.Jump(m.block)
	imports := m.importOutcome()
	if r == conditionRole {
		m.verdict = m.graph.Register(value.Value{})
	}
	m.explore(func() { m.start(l.function) })
	return m.conclude(imports), nil
}

// start calls a launched function. A built-in one may need a frame below it.
func (m *machine) start(function val) {
	if m.as(function, closureClass) == nil {
		m.helper("$run", function)
	} else {
		m.call(call{function: function})
	}
}

// conclude lays out the code, and tells the program's variables of their registers.
func (m *machine) conclude(imports []ir.Import) part {
	owned := slices.Sorted(maps.Keys(m.results))
	results := []ir.Reg{m.verdict}
	for _, i := range owned {
		results = append(results, m.results[i])
	}
	code, renamed := m.graph.Finish(results)
	if len(code.Instrs) > limit.Instructions {
		m.last.Offset = int32(code.Instrs[limit.Instructions].Offset)
		m.overflow(errSize)
	}
	for _, i := range owned {
		m.program.Vars[i].Owner, m.program.Vars[i].Reg = event.Thread(len(m.program.Threads)), renamed[m.results[i]]
	}
	for _, im := range imports {
		if renamed[im.Reg] != ir.None {
			code.Imports = append(code.Imports, ir.Import{Reg: renamed[im.Reg], Var: im.Var})
		}
	}
	m.concludeStack(code)
	compiled := len(m.wasm.modules) > 0 && !m.wasm.Open && m.role == threadRole
	if compiled && layout.ShortenSpins(code, m.program.Results(event.Thread(len(m.program.Threads)))) {
		m.assume(call{args: []val{str("A loop that only repeats plain loads a fixed number of times starts at its last turn. Under the standard, the others add nothing.")}})
	}
	return part{code, renamed[m.verdict]}
}

func (e *evaluator) lowerCondition(l launch) {
	p, program := e.lower(l, conditionRole), e.program
	c := &ir.Condition{Text: e.conditionText(l)}
	if l.name == "forall" {
		c.Quantifier = ir.Forall
	}
	assigned := p.code.Assigned()
	for _, in := range p.code.Instrs {
		for _, r := range [...]ir.Reg{in.A, in.B} {
			v := p.code.Regs[r]
			if !assigned.Has(int(r)) && kindOf(v)&(numbers|bigInts) != 0 && !slices.Contains(c.Constants, v) {
				c.Constants = append(c.Constants, v)
			}
		}
	}
	c.Holds = func(values []value.Value) (bool, error) {
		regs := slices.Clone(p.code.Regs)
		for _, im := range p.code.Imports {
			regs[im.Reg] = values[im.Var]
		}
		err := program.Run(p.code, regs)
		return regs[p.verdict].Truthy(), err
	}
	program.Condition = c
}

// conditionText returns the body of an arrow function, or else the whole function, on one line.
func (e *evaluator) conditionText(l launch) string {
	source := "a built-in function"
	switch code := e.topLevel.at(l.function.ref()).code; {
	case code == nil:
	case code.Result != "":
		source = code.Result
	default:
		source = code.Source
	}
	return strings.Join(strings.Fields(source), " ")
}
