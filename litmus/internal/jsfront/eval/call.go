package eval

import (
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A call is a function with what it is given. Only new gives a newTarget.
type call struct {
	function, this, newTarget val
	args                      []val
}

func (c call) arg(i int) val {
	if i < len(c.args) {
		return c.args[i]
	}
	return undefined
}

func (m *machine) isCallable(v val) bool {
	if !v.isObject() {
		return false
	}
	c := m.at(v.ref()).class
	return c == closureClass || c == builtinClass || c == opaqueClass
}

func (m *machine) isConstructor(v val) bool {
	if !m.isCallable(v) {
		return false
	}
	o := m.at(v.ref())
	switch o.class {
	case builtinClass:
		return o.builtin.constructs
	case closureClass:
		return o.code.Kind != bytecode.Arrow && o.code.Kind != bytecode.Method && !o.code.Async && !o.code.Generator
	}
	return true
}

// callee names the function of the call in hand.
func (m *machine) callee() string {
	if in := m.top().current(); in.Op == bytecode.Call || in.Op == bytecode.Construct {
		if name, _, _ := strings.Cut(strings.TrimPrefix(m.source(in.Span), "new "), "("); name != "" && !strings.Contains(name, "\n") {
			return name
		}
	}
	return "this"
}

// helper calls a function of the prelude.
func (m *machine) helper(name string, args ...val) val {
	return m.call(call{function: m.realm.intrinsic(name), args: args})
}

func (m *machine) construct(function val, args []val, newTarget val) val {
	if !m.isConstructor(function) {
		m.throwError("TypeError", "%s is not a constructor", m.callee())
	}
	m.refuseOpaque(function)
	return m.call(call{function: function, args: args, newTarget: newTarget})
}

// prototypeOf returns the property "prototype" of a constructor.
func (m *machine) prototypeOf(constructor val) val {
	p, _ := m.lookUp(constructor.ref(), key{name: "prototype"})
	if p.flags&accessor != 0 {
		m.unsupported("a getter for the prototype of a constructor")
	}
	return p.value
}

// prototypeFor returns the prototype of what a call with new makes.
func (m *machine) prototypeFor(c call) ref {
	prototype := m.prototypeOf(c.newTarget)
	if !prototype.isObject() && m.as(c.function, builtinClass) != nil {
		prototype = m.prototypeOf(c.function)
	}
	if !prototype.isObject() {
		return m.realm.object
	}
	return prototype.ref()
}

// call returns the result of a native function, or pushes the frame of another and returns pending.
func (m *machine) call(c call) val {
	if !m.isCallable(c.function) {
		m.throwError("TypeError", "%s is not a function", m.callee())
	}
	o := m.at(c.function.ref())
	code := o.code
	switch {
	case o.class == opaqueClass:
		m.refuseOpaque(c.function)
	case o.class == builtinClass && o.builtin.run != nil:
		return m.callNative(o.builtin, c)
	case o.class == builtinClass:
		code = o.builtin.compiled()
	case code.Kind >= bytecode.BaseConstructor && !c.newTarget.isObject():
		m.throwError("TypeError", "the class %s cannot be called without new", code.Name)
	case !code.Strict && code.This != nil && !c.this.isObject() && !c.newTarget.isObject():
		if !c.this.isUndefined() {
			return m.helper("$callOnObject", c.function, c.this, m.newArray(slices.Clone(c.args)))
		}
		c.this = m.realm.global.val()
	}
	f := m.newFrame(code, c)
	if code.Async || code.Generator {
		return m.startCoroutine(f)
	}
	m.enter(f)
	return pending
}

func (m *machine) callNative(b *builtin, c call) val {
	for i := b.objects; i < len(c.args); i++ {
		if !c.args[i].isPrimitive() {
			return m.convertAndCall(c, i)
		}
	}
	return b.run(m, c)
}

// convertAndCall makes a call again, once one of its arguments has been made a primitive.
func (m *machine) convertAndCall(c call, argument int) val {
	return m.helper("$convertAndCall", c.function, c.this, m.newArray(slices.Clone(c.args)), number(argument), c.newTarget)
}

func (m *machine) newFrame(code *bytecode.Function, c call) frame {
	m.spend(2 + code.Slots/2)
	f := frame{code: code, values: make([]val, code.Slots, code.Slots+4), forks: m.forks, site: m.here()}
	if m.role != setupRole && !f.site.root {
		f.calls = &ir.Call{Offset: int(f.site.Offset), Caller: f.site.calls}
	}
	f.held[heldFunction] = c.function
	given := copy(f.values[:code.Parameters], c.args)
	if code.HasRest {
		f.values[code.Parameters] = m.newArray(slices.Clone(c.args[given:]))
	}
	switch {
	case code.Kind == bytecode.DerivedConstructor:
		c.this = absent
	case c.newTarget.isObject():
		c.this = m.newObject(m.prototypeFor(c)).val()
		f.held[heldConstructed] = c.this
	}
	if code.Arguments != nil {
		m.declare(&f, code.Arguments, m.newArguments(code, c))
	}
	for i, v := range [...]*bytecode.Variable{code.This, code.NewTarget, code.Self} {
		if v != nil {
			m.declare(&f, v, [...]val{c.this, c.newTarget, c.function}[i])
		}
	}
	return f
}

// enter pushes a frame. If the function is running already, and all that is left of it is to return the
// result of this call, the frame takes its place, and so starts another turn of a loop.
func (m *machine) enter(f frame) {
	m.spend(len(m.frames) / 8)
	discards := false
	for i := len(m.frames) - 1; i >= 0 && f.code.Offset >= 0 && !f.held[heldConstructed].isObject(); i-- {
		caller := &m.frames[i]
		in := caller.current()
		if in.Op != bytecode.Call || in.B == bytecode.Inner || caller.held[heldConstructed].isObject() || caller.held[heldCoroutine].isObject() {
			break
		}
		discards = discards || caller.discards || in.B == bytecode.TailUnused
		if caller.code == f.code {
			f.discards = discards
			m.retry(i, f)
			return
		}
	}
	m.checkRecursion(f.code)
	m.frames = append(m.frames, f)
}

func (m *machine) retry(depth int, f frame) {
	const keptCalls = 4
	old := &m.frames[depth]
	f.retry = old.retry
	f.retry.count++
	if f.retry.count > keptCalls {
		f.calls = old.calls
	}
	for len(m.frames) > depth+1 {
		m.leave()
	}
	old.jump(len(old.code.Code))
	*old = f
	m.meets = true
}

var errCalls = limit.Exceeded(limit.Calls, "calls in progress")

func (m *machine) checkRecursion(code *bytecode.Function) {
	if len(m.frames) >= limit.Calls {
		m.refuse(errCalls)
	}
	depth, forks := 0, m.forks
	for i := len(m.frames) - 1; i >= 0 && forks > 0; i-- {
		if f := &m.frames[i]; f.code == code && f.forks != forks {
			depth, forks = depth+1, f.forks
		}
	}
	if depth > m.budget {
		m.refuse(limit.Exceeded(m.budget, "levels of a recursion that depends on memory and is no tail call"))
	}
}

// leave pops a frame.
func (m *machine) leave() frame {
	f := m.top()
	f.jump(len(f.code.Code))
	f.retry.leave()
	if f.held[heldCoroutine].isObject() {
		m.edit(f.held[heldCoroutine].ref()).status = finished
	}
	m.frames, m.meets = m.frames[:len(m.frames)-1], true
	return *f
}

func (m *machine) returns(result val) {
	if len(m.frames) == 1 {
		m.last = m.where()
	}
	f := m.leave()
	switch {
	case f.discards:
		result = undefined
	case f.held[heldConstructed].isObject() && !result.isObject():
		result = f.held[heldConstructed]
	case f.code.Offset < 0 && result.form == pinnedForm && len(m.frames) > 0 && m.top().code.Offset >= 0:
		result.form = knownForm // only the prelude needs it pinned
	}
	if len(m.frames) == 0 {
		m.finish(&f, result)
	} else {
		m.push(result)
	}
}

// A status says what a coroutine is doing.
type status uint8

const (
	unstarted status = 0
	yielded   status = bytecode.Yields
	awaiting  status = bytecode.Awaits
	running   status = 3
	finished  status = 4
)

// startCoroutine leaves the frame of an async function or a generator to the prelude.
func (m *machine) startCoroutine(f frame) val {
	coroutine := m.allocate(&object{traits: traits{class: coroutineClass}, frame: &f}).val()
	switch {
	case !f.code.Generator:
		return m.helper("$async", coroutine)
	case f.code.Async:
		return m.helper("$asyncGenerator", coroutine, f.held[heldFunction])
	}
	return m.helper("$generator", coroutine, f.held[heldFunction])
}

// resume is $resume(coroutine, how, value), where how is "next", "throw" or "return".
func (m *machine) resume(c call) val {
	coroutine, how, sent := c.arg(0), c.arg(1).Value, c.arg(2)
	o := m.edit(coroutine.ref())
	m.checkRecursion(o.frame.code)
	f, started := o.frame.clone(), o.status != unstarted
	f.held[heldCoroutine], f.forks = coroutine, m.forks
	o.frame, o.status = nil, running
	m.frames = append(m.frames, f)
	switch in := f.current(); {
	case in.Op == bytecode.Suspend && in.B == 1:
		m.push(sent)
		m.push(known(how).pinned())
	case how == value.Text("throw"):
		m.throw(sent)
	case started:
		m.push(sent)
		m.push(boolean(how == value.Text("return")))
	}
	return pending
}

// suspend puts the top frame back into its coroutine. Its loops start afresh when it is resumed: if they
// go on for ever, the loop that resumes it finds the cycle.
func (m *machine) suspend(v val, why status) {
	f := m.top().clone()
	m.frames, m.meets = m.frames[:len(m.frames)-1], true
	for i := range f.loops {
		f.loops[i] = turn{index: f.loops[i].index}
	}
	f.forget()
	o := m.edit(f.held[heldCoroutine].ref())
	o.frame, o.status = &f, why
	m.push(v)
}
