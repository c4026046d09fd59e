package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A key is a string or a symbol.
type key struct {
	name   string
	symbol ref
}

type flags uint8

// The prelude knows these numbers.
const (
	writable flags = 1 << iota
	enumerable
	configurable
	accessor

	ordinary = writable | enumerable | configurable
)

type property struct {
	key
	value  val // of an accessor, the getter
	setter ref
	flags  flags
}

// keyOf returns the key that a symbol or a known primitive stands for.
func keyOf(v val) (k key, ok bool) {
	if v.form == symbolForm {
		return key{symbol: v.ref()}, true
	}
	return key{name: v.String()}, v.isKnown()
}

func (k key) val() val {
	if k.symbol != 0 {
		return val{form: symbolForm, id: int32(k.symbol)}
	}
	return str(k.name)
}

// index returns the array index that the key spells, or -1.
func (k key) index() int {
	if k.name == "" || k.name[0] > '9' || k.name[0] < '1' && k.name != "0" {
		return -1
	}
	i, err := strconv.ParseUint(k.name, 10, 31)
	if err != nil {
		return -1
	}
	return int(i)
}

func (m *machine) isPrivate(k key) bool { return k.symbol != 0 && m.at(k.symbol).class == privateClass }

// isHidden reports whether a key is one that reflection does not show, and that freezing leaves alone.
func (m *machine) isHidden(k key) bool {
	return m.isPrivate(k) || strings.HasPrefix(k.name, bytecode.Internal)
}

func (m *machine) describeKey(k key) string {
	if k.symbol != 0 {
		return m.at(k.symbol).slots[0].String()
	}
	return k.name
}

// find returns the index of a property in o.properties, or -1.
func (o *object) find(k key) int {
	if o.index != nil {
		return o.index[k] - 1
	}
	for i := range o.properties {
		if o.properties[i].key == k {
			return i
		}
	}
	return -1
}

// add sets a property, whether or not there is one with its key.
func (o *object) add(p property) {
	if i := o.find(p.key); i >= 0 {
		o.properties[i] = p
		return
	}
	o.properties, o.index = append(o.properties, p), nil
}

// ownProperty returns one that an object has itself. The elements of a typed array are not among them.
func (m *machine) ownProperty(r ref, k key) (p property, exists bool) {
	o := m.object(r)
	if m.role == afterRole {
		m.noteRead(r, k)
	}
	if o.index == nil {
		m.spend(len(o.properties) / 8)
	}
	if i := o.find(k); i >= 0 {
		p = o.properties[i]
		if o.class == argumentsClass && m.as(p.value, cellClass) != nil {
			p.value = m.at(p.value.ref()).slots[0]
		}
		return p, true
	}
	switch {
	case o.class == arrayClass:
		return o.arrayProperty(k)
	case o.isUndescribed() && isDescription(k):
		return o.description(k.name), true
	case o.class == arrayViewClass && k.name == bytecode.Internal+"type":
		return property{key: k, value: m.realm.intrinsic(o.element.String() + "Array")}, true
	case o.class == opaqueClass:
		return m.memberOfOpaque(o, k)
	}
	return property{}, false
}

// lookUp returns a property of an object or of one of its prototypes.
func (m *machine) lookUp(start ref, k key) (property, bool) {
	if m.isHidden(k) { // as an internal slot is, it is not inherited
		m.spend(1)
		return m.ownProperty(start, k)
	}
	for r := start; r != 0; r = m.at(r).prototype {
		m.spend(1)
		switch c := m.at(r).class; {
		case c == proxyClass:
			m.unsupported("this use of a Proxy")
		case c == arrayViewClass && r != start && isElement(k.val()):
			m.unsupported("inheriting the elements of a typed array")
		}
		if p, exists := m.ownProperty(r, k); exists {
			return p, true
		}
	}
	return property{}, false
}

// original returns what a.name means in the prelude, if that is a method of an array, a string or a
// namespace which the program has changed. An engine's built-ins would not see the change.
func (m *machine) original(target, name val, in *bytecode.Instr) val {
	holder := target.ref()
	switch {
	case in.A == 0:
		return undefined
	case target.may() == texts:
		holder = m.realm.string
	case !target.isObject():
		return undefined
	case m.at(holder).prototype == m.realm.array:
		holder = m.realm.array
	case !slices.Contains(m.realm.namespaces[:], holder):
		return undefined
	}
	first := m.realm.at(holder)
	if m.at(holder) == first {
		return undefined
	}
	if i := first.find(key{name: name.String()}); i >= 0 && first.properties[i].flags&accessor == 0 {
		return first.properties[i].value
	}
	return undefined
}

func (m *machine) valueOf(p property, receiver val) val {
	if p.flags&accessor != 0 && p.value.isObject() {
		return m.call(call{function: p.value, this: receiver})
	}
	return p.value
}

// isElement reports whether a key, on a typed array, names an element and not a property.
func isElement(k val) bool {
	if k.isKnown() && k.Kind != value.Number {
		_, ok := k.NumericKey()
		return ok
	}
	return k.isPrimitive()
}

// get is target[name], with the this for a getter.
func (m *machine) get(target, name, receiver val) val {
	holder := target.ref()
	if target.isObject() {
		o := m.object(holder)
		if i := element(o, name); i >= 0 {
			return o.slots[i]
		}
		if o.class == arrayViewClass && isElement(name) {
			if m.isDetached(o) {
				return undefined
			}
			return m.load(m.locateElement(o, name))
		}
		if m.isTrapped(target, name) {
			return m.helper("$getOfProxy", target, name, receiver)
		}
	}
	k, ok := keyOf(name)
	if !target.isObject() {
		m.requireObject(target, "read", k)
		holder = m.prototypeOfPrimitive(target)
		if holder == 0 || holder == m.realm.string && (!ok || k.name == "length" || k.index() >= 0) {
			return m.helper("$getOfPrimitive", target, name)
		}
	}
	if !ok {
		return m.helper("$getByAnyKey", holder.val(), name, receiver)
	}
	p, exists := m.lookUp(holder, k)
	if m.isPrivate(k) && (!exists || p.flags&accessor != 0 && !p.value.isObject()) {
		m.throwError("TypeError", "cannot read %s of an object whose class did not declare it", m.describeKey(k))
	}
	return m.valueOf(p, receiver)
}

// isTrapped reports whether a proxy's handler gets to see a key.
func (m *machine) isTrapped(target, name val) bool {
	if m.as(target, proxyClass) == nil {
		return false
	}
	k, ok := keyOf(name)
	return !ok || !m.isHidden(k)
}

// requireObject throws if a value whose property is used is null or undefined.
func (m *machine) requireObject(v val, verb string, k key) {
	if v.may()&nullish == 0 {
		return
	}
	m.refuseWorkersNull(v)
	what := "null or undefined"
	if v.isKnown() {
		what = v.String()
	}
	m.throwIf(m.unary(value.IsNullish, v), "TypeError", "cannot "+verb+" the property "+m.describeKey(k)+" of "+what)
}

// prototypeOfPrimitive returns 0 if the value may be of several types.
func (m *machine) prototypeOfPrimitive(v val) ref {
	switch k := v.may() &^ nullish; {
	case v.form == symbolForm:
		return m.realm.symbol
	case k == numbers:
		return m.realm.number
	case k == texts:
		return m.realm.string
	case k == bigInts:
		return m.realm.bigInt
	case k&^booleans == 0:
		return m.realm.boolean
	}
	return 0
}

// set is target[name] = v. The prelude has the rare cases, such as a proxy or a primitive.
func (m *machine) set(target, name, v val, strict bool) val {
	if o := m.as(target, arrayViewClass); o != nil && isElement(name) {
		if !v.isPrimitive() {
			return m.helper("$setElement", target, name, v)
		}
		bytes := m.encode(o.element, v)
		m.store(m.locateElement(o, name), bytes)
		return v
	}
	k, ok := keyOf(name)
	m.requireObject(target, "set", k)
	switch {
	case !target.isObject(), m.isTrapped(target, name):
		return m.helper("$assign", target, name, v, target, boolean(strict))
	case !ok:
		return m.helper("$setByAnyKey", target, name, v, boolean(strict))
	}
	p, exists := m.lookUp(target.ref(), k)
	own, isOwn := m.ownProperty(target.ref(), k)
	switch {
	case !exists && m.isPrivate(k):
		m.throwError("TypeError", "cannot set %s of an object whose class did not declare it", m.describeKey(k))
	case p.setter != 0:
		return m.helper("$callSetter", p.setter.val(), target, v)
	case exists && p.flags&writable == 0 && m.as(p.value, opaqueClass) == nil, !isOwn && !m.mayAdd(target.ref(), k):
		if strict {
			m.throwError("TypeError", "cannot assign to the property %s", m.describeKey(k))
		}
		return v
	case !isOwn:
		own = property{key: k, flags: ordinary}
	}
	own.value = v
	m.putProperty(target.ref(), own)
	return v
}

func (m *machine) mayAdd(r ref, k key) bool { return m.at(r).integrity == extensible || m.isHidden(k) }

// putProperty gives an object a property, with no checks.
func (m *machine) putProperty(r ref, p property) {
	m.nameBlock(p.value, m.describeKey(p.key))
	o := m.edit(r)
	switch {
	case o.class == arrayClass && m.putInArray(o, p):
		return
	case o.class == argumentsClass:
		p = m.keepAlias(o, p)
	case isDescription(p.key):
		o.describe()
	}
	size := len(o.properties)
	o.add(p)
	m.reserve(2 * (len(o.properties) - size))
}

// define makes a property as a literal or a class does, and returns the object.
func (m *machine) define(target, name, v val, how bytecode.Definition) val {
	k, ok := keyOf(name)
	if m.isTrapped(target, name) || m.as(target, arrayViewClass) != nil && isElement(name) {
		return m.helper("$defineData", target, name, v)
	}
	if !ok {
		return m.helper("$defineByAnyKey", target, name, v, number(int(how)).pinned())
	}
	old, exists := m.ownProperty(target.ref(), k)
	if exists && (old.flags&configurable == 0 || m.isPrivate(k) && how.Kind() == bytecode.Data) || !exists && !m.mayAdd(target.ref(), k) {
		m.throwError("TypeError", "cannot define the property %s", m.describeKey(k))
	}
	if how&bytecode.Names != 0 {
		m.nameAfter(v.ref(), k, how.Prefix())
	}
	if old.flags&accessor == 0 {
		old = property{}
	}
	p := property{key: k, value: v, flags: ordinary}
	switch how.Kind() {
	case bytecode.Getter:
		p.setter, p.flags = old.setter, accessor|enumerable|configurable
	case bytecode.Setter:
		p.value, p.setter, p.flags = old.value, v.ref(), accessor|enumerable|configurable
	}
	if how&bytecode.Hidden != 0 {
		p.flags &^= enumerable
	}
	if how&bytecode.Hidden != 0 && m.isPrivate(k) { // a private method
		p.flags &^= writable
	}
	m.putProperty(target.ref(), p)
	return target
}
