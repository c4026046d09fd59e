package bytecode

import (
	"slices"

	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/token"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An enclosure is a statement that break, continue or return may leave.
type enclosure struct {
	labels    []string
	breakable bool // by a break with no label
	isLoop    bool
	end, next label
	// cleanup compiles what must run on the way out. It is compiled once for each way.
	cleanup func()
	scope   *scope
	handler int32
}

func (c *compiler) enclose(e *enclosure) *enclosure {
	e.scope, e.handler = c.scope, c.handler
	c.enclosures = append(c.enclosures, e)
	return e
}

func (c *compiler) release(e *enclosure) {
	c.enclosures = c.enclosures[:len(c.enclosures)-1]
	c.bind(e.end)
}

// unwind compiles the cleanups of all but the outermost enclosures, each in its own surroundings.
func (c *compiler) unwind(keep int) {
	enclosures, scope, handler := c.enclosures, c.scope, c.handler
	for i := len(enclosures) - 1; i >= keep; i-- {
		if e := enclosures[i]; e.cleanup != nil {
			c.enclosures, c.scope, c.handler = enclosures[:i:i], e.scope, e.handler
			e.cleanup()
		}
	}
	c.enclosures, c.scope, c.handler = enclosures, scope, handler
}

func (c *compiler) breakOrContinue(s *ast.BranchStatement) {
	breaks := s.Token == token.BREAK
	for i, e := range slices.Backward(c.enclosures) {
		named := s.Label == nil || slices.Contains(e.labels, s.Label.Name.String())
		switch {
		case !named:
		case !breaks && e.isLoop:
			c.unwind(i + 1)
			c.jump(&e.next)
			return
		case breaks && (e.breakable || s.Label != nil && !e.isLoop):
			c.unwind(i + 1)
			c.jump(&e.end)
			return
		}
	}
	c.syntaxError(s, "%v is outside a loop", s.Token)
}

// returns leaves the function with the top of the stack.
func (c *compiler) returns() {
	if slices.ContainsFunc(c.enclosures, func(e *enclosure) bool { return e.cleanup != nil }) {
		result := c.save()
		c.unwind(0)
		c.access(Get, result)
	}
	if c.fn.Kind == DerivedConstructor {
		defer func(handler int32) { c.handler = handler }(c.handler)
		c.handler = 0 // the caller makes these checks, so the constructor cannot catch their errors
		var explicit label
		c.duplicate()
		c.undefined()
		c.operate(Binary, value.StrictEqual)
		c.branch(false, &explicit)
		c.pop()
		c.access(Get, c.this())
		c.bind(explicit)
		c.helper("$requireObject", 1)
	}
	c.emit(Return, 0)
}

// protect compiles code whose exceptions go to the handler that it returns.
func (c *compiler) protect(code func()) (handler int32) {
	outer := c.handler
	c.fn.Handlers = append(c.fn.Handlers, 0)
	handler = int32(len(c.fn.Handlers))
	c.handler = handler
	code()
	c.handler = outer
	return handler
}

// catch starts a handler, which finds the exception alone on the stack.
func (c *compiler) catch(handler int32) {
	c.fn.Handlers[handler-1] = len(c.fn.Code)
	c.joins = true
}

func (c *compiler) try(s *ast.TryStatement) {
	if s.Finally == nil {
		c.tryCatch(s)
		return
	}
	e := c.enclose(&enclosure{cleanup: func() { c.statement(s.Finally, nil) }})
	handler := c.protect(func() { c.tryCatch(s) })
	c.release(e)
	var end label
	e.cleanup()
	c.jump(&end)
	c.catch(handler)
	thrown := c.save()
	e.cleanup()
	c.access(Get, thrown)
	c.emit(Throw, 0)
	c.bind(end)
}

func (c *compiler) tryCatch(s *ast.TryStatement) {
	if s.Catch == nil {
		c.block(s.Body)
		return
	}
	var end label
	handler := c.protect(func() { c.block(s.Body) })
	c.jump(&end)
	c.catch(handler)
	c.push()
	if s.Catch.Parameter == nil {
		c.pop()
	} else {
		c.declareLexical(s.Catch.Parameter, false)
		c.destructure(s.Catch.Parameter, c.initialise)
	}
	c.block(s.Catch.Body)
	c.drop()
	c.bind(end)
}

func (c *compiler) await() {
	c.emit(Suspend, Awaits)
	c.pop()
}

// suspend yields the top of the stack, and leaves what is sent back, unless the generator is told to return.
func (c *compiler) suspend() {
	var goesOn label
	c.emit(Suspend, Yields)
	c.branch(false, &goesOn)
	c.returns()
	c.bind(goesOn)
}

func (c *compiler) yield(e *ast.YieldExpression) {
	c.optional(e.Argument)
	switch {
	case e.Delegate:
		c.delegate()
	case c.fn.Async:
		c.await()
		c.suspend()
	default:
		c.suspend()
	}
}

// delegate compiles yield*, on the value at the top of the stack. Whatever the generator is told, it
// tells the inner iterator.
func (c *compiler) delegate() {
	start := "$delegate"
	if c.fn.Async {
		start = iterateAsync
	}
	it := c.iterate(start)
	c.undefined()
	sent := c.save()
	c.text("next")
	how := c.save()
	var done, goesOn label
	index := c.startLoop()
	c.access(Get, it.Variable)
	c.duplicate()
	c.access(Get, how)
	c.access(Get, sent)
	c.helper("$forward", 3)
	if c.fn.Async {
		c.await()
	}
	c.constant(value.OfBool(c.fn.Async))
	c.helper("$relay", 3)
	c.access(Get, it.Variable)
	c.text(Internal + "done")
	c.emit(GetProperty, 0)
	c.branch(true, &done)
	c.add(Instr{Op: Suspend, A: Yields, B: 1})
	c.access(Init, how)
	c.access(Init, sent)
	c.endLoop(index)
	c.bind(done)
	c.access(Get, how)
	c.text("return")
	c.operate(Binary, value.StrictEqual)
	c.branch(false, &goesOn)
	c.returns()
	c.bind(goesOn)
}
