package eval

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
)

// reflectNatives returns what the prelude builds Object, Reflect and classes from. It passes them only
// objects and known keys.
func reflectNatives() []entry {
	entries := []entry{
		{path: "$create", run: func(m *machine, c call) val { return m.newObject(c.arg(0).ref()).val() }},
		{path: "$newProxy", run: func(m *machine, c call) val {
			return m.allocate(&object{traits: traits{class: proxyClass}, prototype: c.arg(0).ref()}).val()
		}},
		{path: "$isPlainList", run: func(m *machine, c call) val { return boolean(m.isPlainList(c.arg(0))) }},
		{path: "$isTrapped", run: func(m *machine, c call) val { return boolean(m.isTrapped(c.arg(0), c.arg(1))) }},
		{path: "$isConstructor", run: func(m *machine, c call) val { return boolean(m.isConstructor(c.arg(0))) }},
		// $namesElement(object, key) says that the object is a typed array, and the key a number, in bounds or not.
		{path: "$namesElement", run: func(m *machine, c call) val {
			return boolean(m.as(c.arg(0), arrayViewClass) != nil && isElement(c.arg(1)))
		}},
		{path: "$getPrototype", run: func(m *machine, c call) val { return m.object(c.arg(0).ref()).prototype.val() }},
		{path: "$setPrototype", run: (*machine).setPrototype},
		{path: "$classOf", run: (*machine).classOf},
		{path: "$ownKeys", run: func(m *machine, c call) val {
			var list []val
			for _, k := range m.ownKeys(c.arg(0).ref()) {
				list = append(list, k.val())
			}
			return m.newArray(list)
		}},
		// $flags(object, key) is -1 if the object itself has no such property.
		{path: "$flags", run: func(m *machine, c call) val {
			if p, exists := m.ownProperty(c.arg(0).ref(), m.knownKey(c.arg(1))); exists {
				return number(int(p.flags))
			}
			return number(-1)
		}},
		{path: "$has", run: func(m *machine, c call) val {
			_, exists := m.lookUp(c.arg(0).ref(), m.knownKey(c.arg(1)))
			return boolean(exists)
		}},
		// $content(object, key) is the value or the getter, and the setter.
		{path: "$content", run: func(m *machine, c call) val {
			p, _ := m.ownProperty(c.arg(0).ref(), m.knownKey(c.arg(1)))
			m.refuseOpaque(p.setter.val())
			return m.newArray([]val{p.value, p.setter.val()})
		}},
		// $put(object, key, flags, value or getter, setter)
		{path: "$put", run: func(m *machine, c call) val {
			if !c.arg(2).isKnown() {
				m.unsupported("a property whose attributes come from memory")
			}
			m.putProperty(c.arg(0).ref(), property{m.knownKey(c.arg(1)), c.arg(3), c.arg(4).ref(), flags(c.arg(2).int())})
			return c.arg(0)
		}},
		{path: "$remove", run: (*machine).remove},
		{path: "$get", run: func(m *machine, c call) val { return m.get(c.arg(0), c.arg(1), c.arg(2)) }},
		{path: "$set", run: func(m *machine, c call) val { return m.set(c.arg(0), c.arg(1), c.arg(2), c.arg(3).Truthy()) }},
		{path: "$define", run: func(m *machine, c call) val {
			return m.define(c.arg(0), m.knownKey(c.arg(1)).val(), c.arg(2), bytecode.Definition(c.arg(3).int()))
		}},
		{path: "$restrict", run: (*machine).restrict},
		{path: "$integrity", run: func(m *machine, c call) val { return number(int(m.object(c.arg(0).ref()).integrity)) }},
		{path: "$symbol", run: newSymbol(symbolClass)},
		{path: "$privateName", run: newSymbol(privateClass)},
		{path: "$description", run: func(m *machine, c call) val { return m.at(c.arg(0).ref()).slots[0] }},
		{path: "$class", run: (*machine).defineClass},
		// $brand(instance, holder) gives an instance the private methods of its class.
		{path: "$brand", run: func(m *machine, c call) val {
			for _, p := range m.at(c.arg(1).ref()).properties {
				if _, exists := m.ownProperty(c.arg(0).ref(), p.key); exists {
					m.throwError("TypeError", "this object has %s already", m.describeKey(p.key))
				}
				m.putProperty(c.arg(0).ref(), p)
			}
			return undefined
		}},
		{path: "$append", run: func(m *machine, c call) val {
			m.reserve(1)
			o := m.edit(c.arg(0).ref())
			o.slots = append(o.slots, c.arg(1))
			return c.arg(0)
		}},
		// $splice(array, start, count, items) replaces some elements, and returns them.
		{path: "$splice", run: func(m *machine, c call) val {
			start, end, items := c.arg(1).int(), c.arg(1).int()+c.arg(2).int(), m.elements(c.arg(3))
			o := m.edit(c.arg(0).ref())
			m.spend(len(o.slots) / 8)
			m.reserve(len(items))
			removed := slices.Clone(o.slots[start:end])
			o.slots = slices.Replace(o.slots, start, end, items...)
			return m.newArray(removed)
		}},
	}
	for i := range entries {
		entries[i].objects = all
	}
	return entries
}

func (m *machine) knownKey(v val) key {
	k, ok := keyOf(v)
	if !ok {
		m.unsupported("a new property whose name comes from memory")
	}
	return k
}

func newSymbol(c class) native {
	return func(m *machine, call call) val {
		return key{symbol: m.allocate(&object{traits: traits{class: c}, slots: []val{call.arg(0)}})}.val()
	}
}

func (m *machine) classOf(c call) val {
	if !c.arg(0).isObject() {
		return undefined
	}
	switch m.at(c.arg(0).ref()).class {
	case arrayClass:
		return str("array")
	case sharedClass, bufferClass:
		return str("buffer")
	case arrayViewClass:
		return str("typed array")
	case dataViewClass:
		return str("data view")
	case proxyClass:
		return str("proxy")
	case argumentsClass:
		return str("arguments")
	case opaqueClass:
		return str("opaque")
	}
	return str("object")
}

// setPrototype ignores a prototype that is neither an object nor null, as a literal's __proto__ does.
func (m *machine) setPrototype(c call) val {
	target, prototype := c.arg(0), c.arg(1)
	if !prototype.isObject() && prototype.Value != null.Value {
		return target
	}
	for r := prototype.ref(); r != 0; r = m.at(r).prototype {
		m.spend(1)
		if r == target.ref() {
			m.throwError("TypeError", "an object cannot be its own prototype")
		}
	}
	m.edit(target.ref()).prototype = prototype.ref()
	return target
}

func (m *machine) remove(c call) val {
	o, k := m.edit(c.arg(0).ref()), m.knownKey(c.arg(1))
	m.spend(len(o.properties) / 8)
	if isDescription(k) {
		o.describe()
	}
	if i := o.find(k); i >= 0 {
		o.properties, o.index = slices.Delete(o.properties, i, i+1), nil
	}
	if i := k.index(); o.class == arrayClass && i >= 0 && i < len(o.slots) {
		o.slots[i] = absent
	}
	return boolean(true)
}

// restrict is $restrict(object, integrity).
func (m *machine) restrict(c call) val {
	if !c.arg(0).isObject() {
		return c.arg(0)
	}
	o := m.edit(c.arg(0).ref())
	if o.class == proxyClass {
		m.unsupported("freezing or sealing a Proxy")
	}
	o.describe()
	o.integrity = max(o.integrity, integrity(c.arg(1).int()))
	m.spend(len(o.properties))
	for i := range o.properties {
		if p := &o.properties[i]; !m.isHidden(p.key) {
			p.flags &^= [...]flags{0, 0, configurable, configurable | writable}[o.integrity]
			if cell := m.as(p.value, cellClass); cell != nil && o.integrity == frozen { // it stops following its parameter
				p.value = cell.slots[0]
			}
		}
	}
	return c.arg(0)
}

// defineClass is $class(constructor, parent, extends). It returns the prototype of the instances.
func (m *machine) defineClass(c call) val {
	constructor, parent, inherited := c.arg(0).ref(), c.arg(1), m.realm.object
	switch {
	case !c.arg(2).Truthy():
	case parent.isKnown() && parent.Kind == null.Kind:
		inherited = 0
	case !m.isConstructor(parent):
		m.throwError("TypeError", "a class can extend only a constructor or null")
	default:
		above := m.prototypeOf(parent)
		if !above.isObject() && !above.equals(null) {
			m.throwError("TypeError", "a class can extend only a constructor whose prototype is an object or null")
		}
		inherited = above.ref()
		m.edit(constructor).prototype = parent.ref()
	}
	prototype := m.newObject(inherited)
	m.edit(constructor)
	m.linkPrototype(constructor, prototype, 0)
	return prototype.val()
}
