package bytecode

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/token"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

var binaryOperators = map[token.Token]value.Operator{
	token.PLUS: value.Add, token.MINUS: value.Subtract, token.MULTIPLY: value.Multiply, token.SLASH: value.Divide,
	token.REMAINDER: value.Remainder, token.EXPONENT: value.Power,
	token.AND: value.And, token.OR: value.Or, token.EXCLUSIVE_OR: value.Xor,
	token.SHIFT_LEFT: value.ShiftLeft, token.SHIFT_RIGHT: value.ShiftRight, token.UNSIGNED_SHIFT_RIGHT: value.ShiftRightUnsigned,
	token.LESS: value.Less, token.LESS_OR_EQUAL: value.LessOrEqual,
	token.GREATER: value.Greater, token.GREATER_OR_EQUAL: value.GreaterOrEqual,
	token.EQUAL: value.Equal, token.NOT_EQUAL: value.NotEqual,
	token.STRICT_EQUAL: value.StrictEqual, token.STRICT_NOT_EQUAL: value.StrictNotEqual,
}

var unaryOperators = map[token.Token]value.Operator{
	token.MINUS: value.Negate, token.PLUS: value.Plus, token.NOT: value.Not, token.BITWISE_NOT: value.Complement,
	token.TYPEOF: value.TypeOf, token.INCREMENT: value.Increment, token.DECREMENT: value.Decrement,
}

// expression pushes the value of e.
func (c *compiler) expression(e ast.Expression) { c.named(e, "") }

// optional is expression for one that may be missing.
func (c *compiler) optional(e ast.Expression) {
	if e == nil {
		c.undefined()
	} else {
		c.expression(e)
	}
}

// nameOf returns the name that a function takes from what it is assigned to.
func nameOf(target ast.Expression) string {
	switch t := target.(type) {
	case *ast.Identifier:
		return t.Name.String()
	case *ast.StringLiteral:
		return t.Value.String()
	case *ast.PrivateIdentifier:
		return "#" + t.Name.String()
	}
	return ""
}

// nameFrom is nameOf for the target of an assignment, which gives no name if it is in parentheses.
func (c *compiler) nameFrom(target ast.Expression) string {
	name := nameOf(target)
	if end := int(target.Idx1()) - 1; name != "" && end <= len(c.source) && strings.HasPrefix(strings.TrimSpace(c.source[end:]), ")") {
		return ""
	}
	return name
}

// isAnonymous reports whether e is a function or a class with no name of its own.
func isAnonymous(e ast.Expression) bool {
	switch e := e.(type) {
	case *ast.FunctionLiteral:
		return e.Name == nil
	case *ast.ClassLiteral:
		return e.Name == nil
	}
	_, isArrow := e.(*ast.ArrowFunctionLiteral)
	return isArrow
}

// named is expression, with the name to give to an anonymous function or class.
func (c *compiler) named(e ast.Expression, name string) {
	defer c.leave(c.enter(e))
	switch e := e.(type) {
	case *ast.Identifier:
		c.read(e, false)
	case *ast.NullLiteral:
		c.constant(value.Value{Kind: value.Null})
	case *ast.BooleanLiteral:
		c.constant(value.OfBool(e.Value))
	case *ast.NumberLiteral:
		c.number(e)
	case *ast.StringLiteral:
		c.string(e.Value.String())
	case *ast.TemplateLiteral:
		c.template(e)
	case *ast.RegExpLiteral:
		c.string(e.Pattern)
		c.text(e.Flags)
		c.helper("$newRegExp", 2)
	case *ast.ArrayLiteral:
		c.array(e.Value)
	case *ast.ObjectLiteral:
		c.object(e)
	case *ast.FunctionLiteral:
		if e.Name != nil {
			name = e.Name.Name.String()
		}
		c.function(e, name, Ordinary, e.Name != nil)
	case *ast.ArrowFunctionLiteral:
		c.arrow(e, name)
	case *ast.ClassLiteral:
		c.class(e, name)
	case *ast.ThisExpression:
		c.access(Get, c.this())
	case *ast.MetaProperty:
		c.access(Get, c.newTarget())
	case *ast.SequenceExpression:
		for i, part := range e.Sequence {
			if i > 0 {
				c.pop()
			}
			c.expression(part)
		}
	case *ast.ConditionalExpression:
		var otherwise, end label
		c.test(e.Test, &otherwise)
		c.expression(e.Consequent)
		c.jump(&end)
		c.bind(otherwise)
		c.expression(e.Alternate)
		c.bind(end)
	case *ast.BinaryExpression:
		c.binary(e)
	case *ast.UnaryExpression:
		c.unary(e)
	case *ast.AssignExpression:
		c.assignment(e)
	case *ast.DotExpression, *ast.PrivateDotExpression, *ast.BracketExpression, *ast.CallExpression:
		c.link(e, nil)
	case *ast.OptionalChain:
		c.chain(func(absent *label) { c.link(e.Expression, absent) }, value.Value{})
	case *ast.NewExpression:
		c.expression(e.Callee)
		c.duplicate()
		c.emit(Construct, c.arguments(e.ArgumentList))
	case *ast.AwaitExpression:
		c.expression(e.Argument)
		c.await()
	case *ast.YieldExpression:
		c.yield(e)
	default:
		c.syntaxError(e, "this cannot stand here")
	}
}

func (c *compiler) number(e *ast.NumberLiteral) {
	switch n := e.Value.(type) {
	case int64:
		c.constant(value.OfNumber(float64(n)))
	case float64:
		c.constant(value.OfNumber(n))
	case *big.Int:
		v, err := value.OfBigInt(n)
		c.check(err)
		c.constant(v)
	default:
		c.refuse("this number is not supported")
	}
}

func (c *compiler) string(s string) {
	if strings.ContainsRune(s, '\uFFFD') {
		c.refuse("this string is not valid Unicode: save the file as UTF-8")
	}
	c.text(s)
}

func (c *compiler) template(e *ast.TemplateLiteral) {
	if e.Tag != nil {
		c.taggedTemplate(e)
		return
	}
	c.string(e.Elements[0].Parsed.String())
	for i, part := range e.Expressions {
		c.expression(part)
		c.operate(Unary, value.ToString)
		c.operate(Binary, value.Add)
		if after := e.Elements[i+1].Parsed.String(); after != "" {
			c.string(after)
			c.operate(Binary, value.Add)
		}
	}
}

func (c *compiler) taggedTemplate(e *ast.TemplateLiteral) {
	c.callee(e.Tag, nil)
	c.text(Internal + "template" + strconv.Itoa(int(e.OpenQuote)))
	for _, element := range e.Elements {
		if element.Valid {
			c.string(element.Parsed.String())
		} else {
			c.undefined()
		}
	}
	c.emit(NewArray, int32(len(e.Elements)))
	for _, element := range e.Elements {
		c.string(element.Literal)
	}
	c.emit(NewArray, int32(len(e.Elements)))
	c.helper("$template", 3)
	for _, part := range e.Expressions {
		c.expression(part)
	}
	c.emit(Call, int32(1+len(e.Expressions)))
}

func isLogical(op token.Token) bool {
	return op == token.LOGICAL_AND || op == token.LOGICAL_OR || op == token.COALESCE
}

// shortCircuit jumps with the top of the stack if that decides a logical operator, and otherwise drops it.
func (c *compiler) shortCircuit(op token.Token, decided *label) {
	c.duplicate()
	if op == token.COALESCE {
		c.operate(Unary, value.IsNullish)
	}
	c.branch(op == token.LOGICAL_OR, decided)
	c.pop()
}

func (c *compiler) binary(e *ast.BinaryExpression) {
	c.key(e.Left) // #name in object
	if isLogical(e.Operator) {
		var end label
		c.shortCircuit(e.Operator, &end)
		c.expression(e.Right)
		c.bind(end)
		return
	}
	c.expression(e.Right)
	switch e.Operator {
	case token.IN:
		c.helper("$in", 2)
	case token.INSTANCEOF:
		c.helper("$instanceOf", 2)
	default:
		c.operate(Binary, binaryOperators[e.Operator])
	}
}

func (c *compiler) unary(e *ast.UnaryExpression) {
	id, isName := e.Operand.(*ast.Identifier)
	switch {
	case e.Operator == token.INCREMENT || e.Operator == token.DECREMENT:
		c.update(e)
	case e.Operator == token.DELETE:
		c.delete(e.Operand)
	case e.Operator == token.VOID:
		c.expression(e.Operand)
		c.pop()
		c.undefined()
	case e.Operator == token.TYPEOF && isName:
		c.read(id, true)
		c.operate(Unary, value.TypeOf)
	default:
		c.expression(e.Operand)
		c.operate(Unary, unaryOperators[e.Operator])
	}
}

func hasSpread(list []ast.Expression) bool {
	for _, e := range list {
		if _, ok := e.(*ast.SpreadElement); ok {
			return true
		}
	}
	return false
}

// arguments pushes those of a call, and returns their number or Spread.
func (c *compiler) arguments(list []ast.Expression) int32 {
	if hasSpread(list) {
		c.array(list)
		return Spread
	}
	for _, e := range list {
		c.element(e)
	}
	return int32(len(list))
}

func (c *compiler) element(e ast.Expression) {
	if e == nil {
		c.emit(Hole, 0)
	} else {
		c.expression(e)
	}
}

func (c *compiler) array(list []ast.Expression) {
	if !hasSpread(list) {
		c.emit(NewArray, c.arguments(list))
		return
	}
	c.emit(NewArray, 0)
	for _, e := range list {
		if spread, ok := e.(*ast.SpreadElement); ok {
			c.expression(spread.Expression)
			c.access(Get, c.iterate("$iterate").Variable)
			c.helper("$appendRest", 2)
		} else {
			c.element(e)
			c.helper("$append", 2)
		}
	}
}
