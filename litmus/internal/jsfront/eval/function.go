package eval

import (
	"slices"
	"strconv"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
)

func (m *machine) newClosure(f *frame, code *bytecode.Function) val {
	o := &object{traits: traits{class: closureClass, code: code}, prototype: m.realm.function, slots: make([]val, len(code.Captures))}
	for i, c := range code.Captures {
		if c.Outer < 0 {
			o.slots[i] = f.values[c.Var.Slot]
		} else {
			o.slots[i] = m.at(f.held[heldFunction].ref()).slots[c.Outer]
		}
	}
	closure := m.allocate(o)
	switch {
	case code.Generator && code.Async:
		m.linkGenerator(o, m.realm.asyncGeneratorFunction)
	case code.Generator:
		m.linkGenerator(o, m.realm.generatorFunction)
	case code.Async:
		o.prototype = m.realm.asyncFunction
	case code.Kind == bytecode.Ordinary:
		m.linkPrototype(closure, m.newObject(m.realm.object), writable)
	}
	return closure.val()
}

// linkPrototype joins a new constructor and the new prototype of its instances.
func (h *heap) linkPrototype(constructor, prototype ref, f flags) {
	h.at(constructor).add(property{key: key{name: "prototype"}, value: prototype.val(), flags: f})
	h.at(prototype).add(property{key: key{name: "constructor"}, value: constructor.val(), flags: writable | configurable})
}

// linkGenerator gives a new generator function its own prototype, and one for the generators that it makes.
func (m *machine) linkGenerator(function *object, kind ref) {
	k, common := key{name: "prototype"}, m.realm.at(kind)
	function.prototype = kind
	function.add(property{key: k, value: m.newObject(common.properties[common.find(k)].value.ref()).val(), flags: writable})
}

// A function's name and length are read from its code, until a change to either makes them ordinary properties.

func (o *object) isUndescribed() bool {
	return (o.class == closureClass || o.class == builtinClass) && !o.described
}

func isDescription(k key) bool { return k.name == "name" || k.name == "length" }

func (o *object) description(name string) property {
	p := property{key: key{name: name}, flags: configurable}
	switch {
	case name == "name" && o.class == builtinClass:
		p.value = str(o.builtin.name)
	case name == "name":
		p.value = str(o.code.Name)
	case o.class == closureClass:
		p.value = number(o.code.Length)
	case o.builtin.length == lengthInSource:
		p.value = number(o.builtin.compiled().Length)
	default:
		p.value = number(o.builtin.length)
	}
	return p
}

func (o *object) describe() {
	if o.isUndescribed() {
		o.properties = slices.Insert(o.properties, 0, o.description("length"), o.description("name"))
		o.described, o.index = true, nil
	}
}

// nameAfter gives an anonymous function the name of a key, unless it is a class with a static member "name".
func (m *machine) nameAfter(function ref, k key, prefix string) {
	name := k.name
	if k.symbol != 0 && !m.at(k.symbol).slots[0].isUndefined() {
		name = "[" + m.describeKey(k) + "]"
	}
	if p, _ := m.ownProperty(function, key{name: "name"}); p.flags == configurable {
		p.value = str(prefix + name)
		m.putProperty(function, p)
	}
}

func (m *machine) newArguments(code *bytecode.Function, c call) val {
	const hidden = writable | configurable
	o := &object{traits: traits{class: argumentsClass}, prototype: m.realm.object}
	for i, v := range c.args {
		o.properties = append(o.properties, property{key: key{name: strconv.Itoa(i)}, value: v, flags: ordinary})
	}
	callee := property{key: key{name: "callee"}, value: c.function, flags: hidden}
	if code.Strict || code.HasRest || code.Length < code.Parameters {
		callee.value, callee.flags = m.realm.intrinsic("$forbidCallee"), accessor
		callee.setter = callee.value.ref()
	}
	o.properties = append(o.properties,
		property{key: key{name: "length"}, value: number(len(c.args)).pinned(), flags: hidden},
		callee,
		property{key: key{symbol: m.realm.iterator}, value: m.realm.intrinsic("$arrayValues"), flags: hidden})
	m.reserve(2 * len(o.properties))
	return m.allocate(o).val()
}

// alias makes an element of an arguments object follow the cell of a parameter, if the call gave one.
func (m *machine) alias(arguments ref, index int, cell ref) {
	o := m.edit(arguments)
	if i := o.find(key{name: strconv.Itoa(index)}); i >= 0 {
		o.properties[i].value = cell.val()
	}
}

// keepAlias passes a change to an element of an arguments object on to its parameter. It returns the
// property to store, which follows the parameter for as long as it is writable.
func (m *machine) keepAlias(arguments *object, p property) property {
	i := arguments.find(p.key)
	if i < 0 || p.flags&accessor != 0 || m.as(arguments.properties[i].value, cellClass) == nil {
		return p
	}
	cell := arguments.properties[i].value
	m.edit(cell.ref()).slots[0] = p.value
	if p.flags&writable != 0 {
		p.value = cell
	}
	return p
}
