package bytecode

import (
	"github.com/dop251/goja/ast"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A binder pops the top of the stack into a leaf of a pattern.
type binder func(leaf ast.Expression)

// initialise is the binder of declarations.
func (c *compiler) initialise(leaf ast.Expression) {
	v := c.scope.byName[nameOf(leaf)]
	if v == nil {
		c.syntaxError(leaf, "a declaration needs a block around it")
	}
	c.access(Init, v)
}

// assign is the binder of assignments.
func (c *compiler) assign(leaf ast.Expression) {
	if receiverOf(leaf) != nil {
		v := c.save()
		c.reference(leaf)
		c.access(Get, v)
	} else {
		c.reference(leaf)
	}
	c.store(leaf)
	c.pop()
}

// destructure pops the top of the stack into a target, which may be a pattern.
func (c *compiler) destructure(target ast.Expression, bind binder) {
	defer c.leave(c.enter(target))
	switch t := target.(type) {
	case *ast.ArrayPattern:
		c.arrayPattern(t, bind)
	case *ast.ObjectPattern:
		c.objectPattern(t, bind)
	default:
		bind(target)
	}
}

// orDefault replaces the top of the stack, if it is undefined, by a fallback if there is one.
func (c *compiler) orDefault(fallback ast.Expression, name string) {
	if fallback == nil {
		return
	}
	var given label
	c.duplicate()
	c.undefined()
	c.operate(Binary, value.StrictEqual)
	c.branch(false, &given)
	c.pop()
	c.named(fallback, name)
	c.bind(given)
}

// part binds one part of a pattern, which may have a default, to what fetch pushes. The object and the key
// of a member are evaluated before that.
func (c *compiler) part(target ast.Expression, bind binder, fetch func()) {
	var fallback ast.Expression
	if a, ok := target.(*ast.AssignExpression); ok {
		target, fallback = a.Left, a.Right
	}
	isMember := receiverOf(target) != nil
	if isMember {
		c.reference(target)
	}
	fetch()
	c.orDefault(fallback, c.nameFrom(target))
	if isMember {
		c.store(target)
		c.pop()
	} else {
		c.destructure(target, bind)
	}
}

func (c *compiler) arrayPattern(p *ast.ArrayPattern, bind binder) {
	it := c.iterate("$iterate")
	take := func(helper string) func() {
		return func() {
			c.access(Get, it.Variable)
			c.helper(helper, 1)
		}
	}
	open := c.enclose(&enclosure{cleanup: func() { c.close(it) }}) // a generator may be told to return here
	handler := c.protect(func() {
		for _, e := range p.Elements {
			if e == nil {
				take("$skip")()
				c.pop()
			} else {
				c.part(e, bind, take("$take"))
			}
		}
		if p.Rest != nil {
			c.part(p.Rest, bind, take("$takeRest"))
		}
	})
	c.release(open)
	c.close(it)
	var end label
	c.jump(&end)
	c.closeAndRethrow(it, handler)
	c.bind(end)
}

func (c *compiler) objectPattern(p *ast.ObjectPattern, bind binder) {
	source := c.save()
	c.access(Get, source)
	c.helper("$requirePresent", 1)
	c.pop()
	var taken []*Variable
	for _, property := range p.Properties {
		var target ast.Expression
		switch property := property.(type) {
		case *ast.PropertyShort:
			c.text(nameOf(&property.Name))
			target = &property.Name
			if property.Initializer != nil {
				target = &ast.AssignExpression{Left: target, Right: property.Initializer}
			}
		case *ast.PropertyKeyed:
			c.propertyKey(property.Key, property.Computed)
			target = property.Value
		default:
			c.syntaxError(property, "this cannot stand in a pattern")
		}
		key := c.save()
		taken = append(taken, key)
		c.part(target, bind, func() {
			c.access(Get, source)
			c.access(Get, key)
			c.emit(GetProperty, 0)
		})
	}
	if p.Rest == nil {
		return
	}
	c.part(p.Rest, bind, func() {
		c.emit(NewObject, 0)
		c.access(Get, source)
		for _, key := range taken {
			c.access(Get, key)
		}
		c.helper("$copyProperties", int32(2+len(taken)))
	})
}
