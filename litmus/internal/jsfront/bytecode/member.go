package bytecode

import (
	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/token"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// receiverOf returns the a of a.b, a[b] or a.#b, or nil for any other expression.
func receiverOf(e ast.Expression) ast.Expression {
	switch e := e.(type) {
	case *ast.DotExpression:
		return e.Left
	case *ast.PrivateDotExpression:
		return e.Left
	case *ast.BracketExpression:
		return e.Left
	}
	return nil
}

func isSuper(e ast.Expression) bool {
	_, ok := e.(*ast.SuperExpression)
	return ok
}

// key pushes a private name, or the value of any other expression.
func (c *compiler) key(e ast.Expression) {
	if private, ok := e.(*ast.PrivateIdentifier); ok {
		c.hidden(e, nameOf(private))
	} else {
		c.expression(e)
	}
}

// propertyKey pushes the key of a definition or a pattern. A computed one is converted at once.
func (c *compiler) propertyKey(e ast.Expression, computed bool) {
	c.key(e)
	if computed {
		c.helper("$toKey", 1)
	}
}

// hidden pushes a binding that a class or an object literal makes for its methods.
func (c *compiler) hidden(at ast.Node, name string) {
	v := c.find(name)
	switch {
	case v != nil:
		c.access(Get, v)
	case name[0] == '#':
		c.syntaxError(at, "%s is not declared in a class around it", name)
	default:
		c.syntaxError(at, "super is outside a method")
	}
}

// receiver pushes the object of a member expression. For super, that is this.
func (c *compiler) receiver(member ast.Expression, absent *label) {
	if left := receiverOf(member); isSuper(left) {
		c.access(Get, c.this())
	} else {
		c.link(left, absent)
	}
}

func (c *compiler) memberKey(member ast.Expression) {
	switch e := member.(type) {
	case *ast.DotExpression:
		c.propertyName(e.Identifier.Name.String())
	case *ast.PrivateDotExpression:
		c.key(&e.Identifier)
	case *ast.BracketExpression:
		c.expression(e.Member)
	}
}

// load replaces the object and the key of a member expression by its value.
func (c *compiler) load(member ast.Expression) {
	defer c.leave(c.enter(member))
	if !isSuper(receiverOf(member)) {
		_, isDotted := member.(*ast.DotExpression)
		c.emit(GetProperty, int32(value.OfBool(isDotted && c.isPrelude()).Bits))
		return
	}
	c.hidden(member, "<home>")
	c.helper("$getSuper", 3)
}

// chain compiles an optional chain, which gives a constant if it jumps to absent with the stack as it was.
func (c *compiler) chain(links func(absent *label), otherwise value.Value) {
	var absent, end label
	links(&absent)
	c.jump(&end)
	c.bind(absent)
	c.constant(otherwise)
	c.bind(end)
}

// present goes on if the top of the stack is neither null nor undefined. Else it drops some values and jumps.
func (c *compiler) present(dropped int, absent *label) {
	var goesOn label
	c.duplicate()
	c.operate(Unary, value.IsNullish)
	c.branch(false, &goesOn)
	for range dropped {
		c.pop()
	}
	c.jump(absent)
	c.bind(goesOn)
}

// link pushes the value of an expression that may be part of an optional chain.
func (c *compiler) link(e ast.Expression, absent *label) {
	switch e := e.(type) {
	case *ast.Optional:
		c.link(e.Expression, absent)
		c.present(1, absent)
	case *ast.CallExpression:
		defer c.leave(c.enter(e))
		if isSuper(e.Callee) {
			c.superCall(e, func() int32 { return c.arguments(e.ArgumentList) })
			return
		}
		c.callee(e.Callee, absent)
		c.emit(Call, c.arguments(e.ArgumentList))
	case *ast.DotExpression, *ast.PrivateDotExpression, *ast.BracketExpression:
		defer c.leave(c.enter(e))
		c.receiver(e, absent)
		c.memberKey(e)
		c.load(e)
	default:
		c.expression(e)
	}
}

// callee pushes the this and the function of a call.
func (c *compiler) callee(e ast.Expression, absent *label) {
	if optional, ok := e.(*ast.Optional); ok {
		c.callee(optional.Expression, absent)
		c.present(2, absent)
		return
	}
	if chain, ok := e.(*ast.OptionalChain); ok && receiverOf(chain.Expression) != nil { // (a?.b)() keeps its this
		var missing, end label
		c.callee(chain.Expression, &missing)
		c.jump(&end)
		c.bind(missing)
		c.undefined()
		c.undefined()
		c.bind(end)
		return
	}
	if receiverOf(e) != nil {
		c.receiver(e, absent)
		c.duplicate()
		c.memberKey(e)
		c.load(e)
		return
	}
	if absent == nil {
		c.undefined()
		c.expression(e)
		return
	}
	c.link(e, absent) // first, as it must jump with nothing pushed
	function := c.save()
	c.undefined()
	c.access(Get, function)
}

func (c *compiler) delete(e ast.Expression) {
	member := e
	if optional, ok := e.(*ast.OptionalChain); ok {
		member = optional.Expression
	}
	if receiverOf(member) == nil || isSuper(receiverOf(member)) {
		c.refuse("delete is supported only on a property of an object")
		return
	}
	c.chain(func(absent *label) {
		c.receiver(member, absent)
		c.memberKey(member)
		c.constant(value.OfBool(c.fn.Strict))
		c.helper("$delete", 3)
	}, value.OfBool(true))
}

// reference pushes what load and store need of a variable or a member, and returns how many values that is.
func (c *compiler) reference(target ast.Expression) (size int) {
	if _, ok := target.(*ast.Identifier); ok {
		return 0
	}
	if receiverOf(target) == nil {
		c.syntaxError(target, "this cannot be assigned")
	}
	c.receiver(target, nil)
	c.memberKey(target)
	return 2
}

// peek pushes the value of a reference, and keeps the reference below it.
func (c *compiler) peek(target ast.Expression) {
	if receiverOf(target) == nil {
		c.expression(target)
		return
	}
	c.emit(Copy, 1)
	c.emit(Copy, 1)
	c.load(target)
}

// store assigns the top of the stack to the reference below it, and leaves only the value.
func (c *compiler) store(target ast.Expression) {
	defer c.leave(c.enter(target))
	switch id, ok := target.(*ast.Identifier); {
	case ok:
		c.write(id)
	case isSuper(receiverOf(target)):
		c.hidden(target, "<home>")
		c.constant(value.OfBool(c.fn.Strict))
		c.helper("$setSuper", 5)
	default:
		c.emit(SetProperty, 0)
	}
}

func (c *compiler) update(e *ast.UnaryExpression) {
	c.reference(e.Operand)
	c.peek(e.Operand)
	var old *Variable
	if e.Postfix {
		c.operate(Unary, value.ToNumeric)
		c.duplicate()
		old = c.save()
	}
	c.operate(Unary, unaryOperators[e.Operator])
	c.store(e.Operand)
	if e.Postfix {
		c.pop()
		c.access(Get, old)
	}
}

func (c *compiler) assignment(e *ast.AssignExpression) {
	if _, ok := e.Left.(ast.Pattern); ok {
		c.expression(e.Right)
		c.duplicate()
		c.destructure(e.Left, c.assign)
		return
	}
	size := c.reference(e.Left)
	switch {
	case e.Operator == token.ASSIGN:
		c.named(e.Right, c.nameFrom(e.Left))
		c.store(e.Left)
	case isLogical(e.Operator):
		c.logicalAssignment(e, size)
	default:
		c.peek(e.Left)
		c.expression(e.Right)
		c.operate(Binary, binaryOperators[e.Operator])
		c.store(e.Left)
	}
}

func (c *compiler) logicalAssignment(e *ast.AssignExpression, referenceSize int) {
	var decided, end label
	c.peek(e.Left)
	c.shortCircuit(e.Operator, &decided)
	c.named(e.Right, c.nameFrom(e.Left))
	c.store(e.Left)
	c.jump(&end)
	c.bind(decided)
	result := c.save()
	for range referenceSize {
		c.pop()
	}
	c.access(Get, result)
	c.bind(end)
}
