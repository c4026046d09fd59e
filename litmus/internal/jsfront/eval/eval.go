// Package eval turns JavaScript into the register code of package ir, by partial evaluation.
//
// It runs the program's bytecode on states in which everything is known but what comes from shared memory.
// So objects, closures, promises and job queues exist only here, and the code that it writes has just the
// accesses, and the arithmetic and branches on their results. docs/front-end.md explains the method.
package eval

import (
	"fmt"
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

// Options are what a script needs from outside.
type Options struct {
	// IsOutcome picks the top-level variables that may be part of the outcome, and names them.
	IsOutcome   func(*bytecode.Variable) (name string, ok bool)
	WebAssembly WebAssembly
	// Workers lets a litmus file start workers. Host, unless it is NoHost, says whose rules hold.
	Workers bool
	Host    Host
	// Load compiles the code of a worker, with marks that follow the last, and adds its files to the program's.
	Load func(source Source, lastMark int32) (WorkerScript, error)
	// HasModuleSyntax reports whether a file imports or exports as only a module can.
	HasModuleSyntax func(*text.File) bool
	// IsNodeModule reports whether Node.js runs a file as an ES module.
	IsNodeModule func(*text.File) bool
	// CheckOnNode says why the files of a whole program, with those of its workers, do not run on Node.js.
	CheckOnNode func() error
}

// A session is what the evaluations of one program share.
type session struct {
	file     *text.File
	script   *bytecode.Function
	options  Options
	guesses  guesses
	scripts  map[Source]WorkerScript
	lastMark ir.Mark // of those scripts
	// A module is compiled once, so that it is the same in a message of any evaluation.
	compiled map[string]*Module
	modules  []*Module
}

// An evaluator is what the machines of one evaluation share.
type evaluator struct {
	*session
	realm   *realm
	program *ir.Program
	memory  ir.Sequential // as the top level sees it
	work    int
	epochs  epoch

	topLevel *state // as it ended
	outcome  []outcomeVariable
	// changed has the objects of the top level that a thread or after changes.
	changed map[ref]bool
	marks   marks
	// earlyWaits are where the top level has a waitAsync pending.
	earlyWaits []event.Range

	threads          []launch
	after, condition *launch
	launched         site // of the function that is being evaluated

	wasm wasmState
	mail mailState
}

// A launch is a call of thread, after, exists or forall, whose function runs once the top level has ended. Or it is
// the script of a worker or of a main thread, which starts with a heap of its own.
type launch struct {
	name     string
	function val
	site     site

	agent       agent
	host        Host
	mayNotBlock bool
	script      *bytecode.Function
}

// Program evaluates a script. For a litmus file it runs the top level, and then evaluates each function that this
// has launched. In a whole program the top level is itself a thread. The workers come after the other threads.
func Program(file *text.File, script *bytecode.Function, options Options) (*ir.Program, error) {
	s := &session{file: file, script: script, options: options, scripts: map[Source]WorkerScript{}, lastMark: ir.Mark(script.Marks)}
	s.compiled = map[string]*Module{}
	return s.run()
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
	e.memory.Program, e.marks = e.program, newMarks(e.lastMark)
	if e.mail.whole {
		e.threads = []launch{{site: site{root: true}, host: e.mail.host, mayNotBlock: e.mail.host == Browser, script: e.script}}
	} else {
		e.runTopLevel()
	}
	if len(e.threads) == 0 {
		return nil, file.Errorf(0, noThread)
	}
	e.addMadeBuffers()
	for _, l := range e.threads {
		e.program.Threads = append(e.program.Threads, e.lower(l, threadRole).code)
	}
	for i := 0; i < len(e.mail.workers); i++ { // each may add more
		w := e.mail.workers[i]
		at := site{Span: bytecode.Span{Offset: int32(w.script.Offset)}, root: true}
		l := launch{site: at, agent: firstWorker + agent(i), host: w.host, script: w.script.Code}
		e.program.Threads = append(e.program.Threads, e.lower(l, threadRole).code)
	}
	e.program.Setup = e.memory.Writes
	e.checkReaders()
	if e.after != nil {
		e.program.After = e.lower(*e.after, afterRole).code
	}
	if e.condition != nil {
		e.lowerCondition(*e.condition)
	}
	e.concludeMemories()
	e.concludeMail()
	return e.program, nil
}

const noThread = "the program starts no thread: write thread(() => { ... }), or start a Worker; with --workers it runs as a main thread alone"

func (e *evaluator) runTopLevel() {
	m := &machine{evaluator: e, state: &state{heap: e.realm.heap}, certain: true, deadline: limit.Evaluation, effort: efforts[0]}
	m.agent, m.host = topLevel, e.mail.host
	if e.wasm.Script != nil { // the standard's tests walk whole pages of memory
		e.work = -limit.ScriptEvaluation + limit.Evaluation
	}
	m.chunks, m.epoch, m.globals = slices.Clone(m.chunks), m.newEpoch(), make([]val, e.script.Slots)
	e.launched = site{root: true}
	m.explore(func() {
		if e.wasm.Script != nil {
			m.putProperty(m.realm.global, property{key: key{name: "wast"}, value: m.realm.intrinsic("$wast")})
		}
		if e.options.Workers {
			m.putProperty(m.realm.global, property{key: key{name: "Worker"}, value: m.realm.intrinsic("$WebWorker"), flags: writable | configurable})
		}
		if m.host == Node {
			m.putProperty(m.realm.agent, property{key: key{name: internal("exits")}, value: boolean(true)})
		}
		script := m.allocate(&object{traits: traits{class: closureClass, code: e.script}})
		m.call(call{function: script.val(), this: m.realm.global.val()})
	})
}

func (m *machine) launch(name string, c call) val {
	if m.mail.whole && name == "thread" && m.isMain() {
		m.mail.callsThread, m.mail.again = true, false
	}
	switch {
	case m.mail.whole:
		m.fail("%s is supported only in a litmus file, which calls thread: in a whole program, use assert", name)
	case m.role != setupRole:
		m.fail("%s is supported only at the top level, not inside a thread", name)
	case !m.isCallable(c.arg(0)) || len(c.args) > 1 && (name != "thread" || len(c.args) > 2 || m.as(c.arg(1), plainClass) == nil):
		m.fail("%s takes one function, as in %[1]s(() => ...)", name)
	}
	l := launch{name: name, function: c.arg(0), site: site{Span: m.where().Span, root: true}, agent: topLevel, host: m.host}
	if name == "thread" {
		l.agent = agent(len(m.threads))
		l.mayNotBlock = !m.mayBlock(c.arg(1), m.host != Browser || l.agent > 0)
		m.program.Script.MayNotBlock = m.program.Script.MayNotBlock || l.mayNotBlock
	}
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

// mayBlock reads the options of a thread.
func (m *machine) mayBlock(options val, byDefault bool) bool {
	if !options.isObject() {
		return byDefault
	}
	for _, p := range m.object(options.ref()).properties {
		if p.name != "mayBlock" || !p.value.isKnown() || p.value.Kind != value.Bool {
			m.fail("the only option of a thread is mayBlock, which is true or false")
		}
		byDefault = p.value.Truthy()
	}
	return byDefault
}

// finish deals with the return of the last frame, first by running any jobs that are left.
func (m *machine) finish(f *frame, result val) {
	p, _ := m.ownProperty(m.realm.agent, key{name: internal("busy")})
	mayBePromise := result.isObject()
	if m.role != conditionRole && !m.hasOwnHeap && (p.value.isObject() || mayBePromise) {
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

// An effort bounds the code that is made for a thread.
type effort struct {
	// budget is for a loop or a recursion whose shape keeps changing.
	budget int
	// depth is how many messages are counted at each port.
	depth int
}

// efforts are tried in turn, until the code for a thread fits.
var efforts = [...]effort{{64, 16}, {16, 0}, {6, 0}}

// A part is the code of a launched function.
type part struct {
	code    *ir.Code
	verdict ir.Reg
}

func (e *evaluator) lower(l launch, r role) part {
	var first error
	for i := e.mail.efforts[l.agent]; i < len(efforts); i++ {
		m := &machine{evaluator: e, role: r, graph: layout.New(), certain: true, effort: efforts[i], last: l.site}
		p, err := m.tryLowering(l)
		if err == nil && m.counted {
			e.mail.efforts[l.agent] = i
		}
		if err == nil {
			return p
		}
		if first == nil && m.listens > 1 {
			first = fmt.Errorf("%w: this thread's messages can come in too many orders, so try fewer workers or messages", err)
		} else if first == nil {
			first = err
		}
		if m.isPrologue() { // nothing that an effort bounds has begun
			break
		}
	}
	panic(failure{err: first})
}

func (m *machine) tryLowering(l launch) (p part, overflow error) {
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
	m.agent, m.host, m.mayNotBlock, m.hasOwnHeap = l.agent, l.host, l.mayNotBlock, l.script != nil
	m.deadline, m.launched = m.work+limit.Evaluation, l.site
	from := &m.realm.heap
	if !m.hasOwnHeap {
		from = &m.topLevel.heap
	}
	m.base, m.baseEpoch = from.size, from.epoch
	m.state = &state{heap: *from, block: m.graph.Block()}
	m.chunks, m.epoch = slices.Clone(m.chunks), m.newEpoch()
	m.graph.Entry.Jump(m.block)
	imports := m.importOutcome()
	if m.role == conditionRole {
		m.verdict = m.graph.Register(value.Value{})
	}
	if m.isMain() {
		m.memory = ir.Sequential{Program: m.program}
	}
	m.explore(func() { m.start(l) })
	return m.conclude(imports), nil
}

// start calls a launched function. A built-in one may need a frame below it.
func (m *machine) start(l launch) {
	script := &object{traits: traits{class: closureClass, code: l.script}}
	switch {
	case m.isMain():
		m.helper("$runMain", m.allocate(script).val())
	case m.hasOwnHeap:
		m.helper("$runWorker", m.allocate(script).val(), number(int(m.mail.workers[l.agent-firstWorker].ports)).pinned())
	case m.as(l.function, closureClass) == nil:
		m.helper("$run", l.function)
	default:
		m.call(call{function: l.function})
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
	compiled := len(m.modules) > 0 && !m.wasm.Open && m.role == threadRole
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
