package bytecode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dop251/goja/ast"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

var definitions = map[ast.PropertyKind]Definition{ast.PropertyKindGet: Getter, ast.PropertyKindSet: Setter}

// naming returns the name for the function of a property, and how to define the property. A key that is
// not written as a name gives the function its name when it is defined.
func naming(key ast.Expression, computed bool, kind ast.PropertyKind, takesName bool) (string, Definition) {
	how := definitions[kind]
	switch {
	case !takesName:
		return "", how
	case computed || nameOf(key) == "":
		return "", how | Names
	}
	return how.Prefix() + nameOf(key), how
}

// withHome compiles code in which super looks above the object in a variable.
func (c *compiler) withHome(home *Variable, code func()) {
	c.push()
	c.scope.byName = map[string]*Variable{"<home>": home}
	code()
	c.drop()
}

func (c *compiler) define(how Definition) { c.emit(Define, int32(how)) }

func (c *compiler) object(e *ast.ObjectLiteral) {
	c.emit(NewObject, 0)
	for _, p := range e.Value {
		switch p := p.(type) {
		case *ast.SpreadElement:
			c.expression(p.Expression)
			c.helper("$copyProperties", 2)
		case *ast.PropertyShort:
			if p.Initializer != nil {
				c.syntaxError(p, "a default may stand only in a pattern")
			}
			c.text(nameOf(&p.Name))
			c.expression(&p.Name)
			c.define(Data)
		case *ast.PropertyKeyed:
			c.property(p)
		}
	}
}

// property defines one on the object at the top of the stack.
func (c *compiler) property(p *ast.PropertyKeyed) {
	name := ""
	if !p.Computed {
		name = nameOf(p.Key)
	}
	method, isFunction := p.Value.(*ast.FunctionLiteral)
	isMethod := isFunction && p.Kind != ast.PropertyKindValue
	if name == "__proto__" && !isMethod {
		c.expression(p.Value)
		c.helper("$setPrototype", 2)
		return
	}
	var home *Variable
	if isMethod && strings.Contains(method.Source, "super") {
		home = c.temporary()
		c.access(Declare, home)
		c.duplicate()
		c.access(Init, home)
	}
	if name != "" {
		c.propertyName(name)
	} else {
		c.propertyKey(p.Key, p.Computed)
	}
	name, how := naming(p.Key, p.Computed, p.Kind, isMethod || isAnonymous(p.Value))
	if isMethod {
		c.withHome(home, func() { c.function(method, name, Method, false) })
	} else {
		c.named(p.Value, name)
	}
	c.define(how)
}

// A class is the hidden bindings of a class that is being compiled.
type class struct {
	*ast.ClassLiteral
	constructor, prototype *Variable
	// private holds the private methods, which each instance gets a copy of.
	private *Variable
	// keys holds the computed names of fields.
	keys map[*ast.FieldDefinition]*Variable
}

func (c *compiler) class(e *ast.ClassLiteral, name string) {
	defer func(strict bool) { c.fn.Strict = strict }(c.fn.Strict)
	c.fn.Strict = true
	c.push()
	var self *Variable
	if e.Name != nil {
		name = nameOf(e.Name)
		self = c.introduce(name)
		self.Constant = true
	}
	k := &class{ClassLiteral: e, constructor: c.introduce("<class>"), prototype: c.introduce("<prototype>")}
	k.private, k.keys = c.introduce("<private>"), map[*ast.FieldDefinition]*Variable{}
	fields := c.introduce("<fields>")
	c.privateNames(e)
	c.emit(NewObject, 0)
	c.access(Init, k.private)

	c.withHome(k.prototype, func() { c.constructor(e, name) })
	c.duplicate()
	c.access(Init, k.constructor)
	c.optional(e.SuperClass)
	c.constant(value.OfBool(e.SuperClass != nil))
	c.helper("$class", 3)
	c.access(Init, k.prototype)
	c.members(k)
	c.fields(k, false)
	c.access(Init, fields)
	if self != nil {
		c.access(Get, k.constructor)
		c.access(Init, self)
	}
	c.access(Get, k.constructor)
	c.fields(k, true)
	c.emit(Call, 0)
	c.pop()
	c.access(Get, k.constructor)
	c.drop()
}

func (c *compiler) privateNames(e *ast.ClassLiteral) {
	for _, element := range e.Body {
		var key ast.Expression
		switch m := element.(type) {
		case *ast.FieldDefinition:
			key = m.Key
		case *ast.MethodDefinition:
			key = m.Key
		}
		if private, ok := key.(*ast.PrivateIdentifier); ok && c.scope.byName[nameOf(private)] == nil {
			v := c.introduce(nameOf(private))
			c.text(v.Name)
			c.helper("$privateName", 1)
			c.access(Init, v)
		}
	}
}

func isConstructor(element ast.ClassElement) bool {
	m, ok := element.(*ast.MethodDefinition)
	return ok && !m.Static && !m.Computed && nameOf(m.Key) == "constructor"
}

func (c *compiler) constructor(e *ast.ClassLiteral, name string) {
	kind := BaseConstructor
	if e.SuperClass != nil {
		kind = DerivedConstructor
	}
	if i := slices.IndexFunc(e.Body, isConstructor); i >= 0 {
		c.function(e.Body[i].(*ast.MethodDefinition).Body, name, kind, false)
		return
	}
	c.closure(&Function{Name: name, Source: e.Source, Kind: kind, HasRest: true}, func(inner *compiler) {
		rest := inner.temporary()
		if kind == BaseConstructor {
			inner.initialiseFields(e)
			return
		}
		inner.superCall(e, func() int32 {
			inner.access(Get, rest)
			return Spread
		})
		inner.pop()
	})
}

// members defines the methods, and evaluates the computed names of the fields, in their order.
func (c *compiler) members(k *class) {
	for i, element := range k.Body {
		switch m := element.(type) {
		case *ast.FieldDefinition:
			if m.Computed {
				k.keys[m] = c.introduce(fmt.Sprintf("<key %d>", i))
				c.propertyKey(m.Key, true)
				c.access(Init, k.keys[m])
			}
		case *ast.MethodDefinition:
			if !isConstructor(m) {
				c.method(k, m)
			}
		}
	}
}

func (c *compiler) method(k *class, m *ast.MethodDefinition) {
	home, holder := k.prototype, k.prototype
	if _, isPrivate := m.Key.(*ast.PrivateIdentifier); isPrivate {
		holder = k.private
	}
	if m.Static {
		home, holder = k.constructor, k.constructor
	}
	name, how := naming(m.Key, m.Computed, m.Kind, true)
	c.access(Get, holder)
	c.propertyKey(m.Key, m.Computed)
	c.withHome(home, func() { c.function(m.Body, name, Method, false) })
	c.define(how | Hidden)
	c.pop()
}

// fields pushes a method that gives its this the static fields and blocks of a class, or the other fields.
func (c *compiler) fields(k *class, static bool) {
	home := k.prototype
	if static {
		home = k.constructor
	}
	fill := func(inner *compiler) {
		if !static {
			inner.access(Get, inner.this())
			inner.access(Get, k.private)
			inner.helper("$brand", 2)
			inner.pop()
		}
		for _, element := range k.Body {
			if f, ok := element.(*ast.FieldDefinition); ok && f.Static == static {
				inner.field(f, k.keys[f])
			}
			if b, ok := element.(*ast.ClassStaticBlock); ok && static {
				inner.push()
				inner.body(b.Block.List, b.DeclarationList)
				inner.drop()
			}
		}
	}
	c.withHome(home, func() { c.closure(&Function{Kind: Method}, fill) })
}

func (c *compiler) field(f *ast.FieldDefinition, computed *Variable) {
	defer c.leave(c.enter(f))
	c.access(Get, c.this())
	if computed != nil {
		c.access(Get, computed)
	} else {
		c.key(f.Key)
	}
	name, how := naming(f.Key, f.Computed, ast.PropertyKindValue, isAnonymous(f.Initializer))
	if f.Initializer == nil {
		c.undefined()
	} else {
		c.named(f.Initializer, name)
	}
	c.define(how)
	c.pop()
}

func (c *compiler) initialiseFields(at ast.Node) {
	c.access(Get, c.this())
	c.hidden(at, "<fields>")
	c.emit(Call, 0)
	c.pop()
}

// superCall pushes the result of super(...), given code that pushes the arguments.
func (c *compiler) superCall(at ast.Node, arguments func() int32) {
	if c.nearest().fn.Kind != DerivedConstructor {
		c.syntaxError(at, "super() is outside the constructor of a class that extends another")
	}
	c.access(Get, c.newTarget())
	c.hidden(at, "<class>")
	c.helper("$getPrototype", 1)
	c.emit(Construct, arguments())
	c.access(Init, c.this())
	c.initialiseFields(at)
	c.access(Get, c.this())
}
