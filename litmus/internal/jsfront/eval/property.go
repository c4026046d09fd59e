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
		return o.properties[i], true
	}
	p.key = k
	switch o.class {
	case arrayClass:
		p.flags = [...]flags{ordinary, ordinary, writable | enumerable, enumerable}[o.integrity]
		if i := k.index(); i >= 0 && i < len(o.slots) {
			p.value = o.slots[i].orUndefined()
			return p, o.slots[i].form != absentForm
		}
		if k.name == "length" {
			p.value, p.flags = number(len(o.slots)), p.flags&writable
			return p, true
		}
	case closureClass, builtinClass:
		if k.name == "name" || k.name == "length" {
			p.value, p.flags = o.functionProperty(k.name), configurable
			return p, true
		}
	case opaqueClass:
		return m.memberOfOpaque(o, k)
	}
	return property{}, false
}

func (o *object) functionProperty(name string) val {
	switch {
	case name == "name" && o.class == builtinClass:
		return str(o.builtin.name)
	case name == "name":
		return str(o.code.Name)
	case o.class == closureClass:
		return number(o.code.Length)
	case o.builtin.run == nil:
		return number(o.builtin.compiled().Length)
	}
	return number(1)
}

// lookUp returns a property of an object or of one of its prototypes.
func (m *machine) lookUp(r ref, k key) (property, bool) {
	for ; r != 0; r = m.at(r).prototype {
		m.spend(1)
		if m.at(r).class == proxyClass && !m.isHidden(k) {
			m.unsupported("this use of a Proxy")
		}
		if p, exists := m.ownProperty(r, k); exists || m.isPrivate(k) {
			return p, exists
		}
	}
	return property{}, false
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

// element returns the slot of an array that a key names, if that is plain to see, or else -1.
func element(o *object, k val) int {
	if o.class != arrayClass || !k.isKnown() || k.Kind != value.Number {
		return -1
	}
	if i := k.int(); float64(i) == k.Float() && i >= 0 && i < len(o.slots) && o.slots[i].form != absentForm {
		return i
	}
	return -1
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
	if !exists && m.isPrivate(k) {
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

// reject deals with an assignment that cannot be made: outside strict mode, by ignoring it.
func (m *machine) reject(k key, v val) val {
	if m.top().code.Strict {
		m.throwError("TypeError", "cannot assign to the property %s", m.describeKey(k))
	}
	return v
}

// set is target[name] = v. It looks for a setter from target up, and otherwise changes the receiver.
func (m *machine) set(target, name, v, receiver val) val {
	if o := m.as(target, arrayViewClass); o != nil && isElement(name) {
		if !v.isPrimitive() {
			return m.helper("$setElement", target, name, v)
		}
		bytes := m.encode(o.element, v)
		m.store(m.locateElement(o, name), bytes)
		return v
	}
	if m.isTrapped(target, name) {
		return m.helper("$setOfProxy", target, name, v, receiver, boolean(m.top().code.Strict))
	}
	for m.isTrapped(receiver, name) { // it has no trap for defining a property
		p, _ := m.ownProperty(receiver.ref(), key{name: internal("target")})
		receiver = p.value
	}
	k, ok := keyOf(name)
	if !target.isObject() || !receiver.isObject() {
		m.requireObject(target, "set", k)
		return m.reject(k, v)
	}
	if !ok {
		return m.helper("$setByAnyKey", target, name, v, receiver)
	}
	p, exists := m.lookUp(target.ref(), k)
	switch {
	case !exists && m.isPrivate(k):
		m.throwError("TypeError", "cannot set %s of an object whose class did not declare it", m.describeKey(k))
	case p.setter != 0:
		return m.helper("$callSetter", p.setter.val(), receiver, v)
	case exists && p.flags&writable == 0 && m.as(p.value, opaqueClass) == nil:
		return m.reject(k, v)
	}
	p, exists = m.ownProperty(receiver.ref(), k)
	if !exists {
		if m.at(receiver.ref()).integrity != extensible && !m.isHidden(k) {
			return m.reject(k, v)
		}
		p = property{key: k, flags: ordinary}
	}
	p.value = v
	m.putProperty(receiver.ref(), p)
	return v
}

// putProperty gives an object a property, with no checks.
func (m *machine) putProperty(r ref, p property) {
	m.nameBlock(p.value, m.describeKey(p.key))
	o, i := m.edit(r), p.index()
	switch {
	case o.class == arrayClass && i >= 0:
		if p.flags&accessor != 0 {
			m.unsupported("an accessor as the element of an array")
		}
		m.resize(o, max(len(o.slots), i+1))
		o.slots[i] = p.value
	case o.class == arrayClass && p.name == "length":
		m.resize(o, m.length(p.value))
	default:
		size := len(o.properties)
		o.add(p)
		m.reserve(2 * (len(o.properties) - size))
	}
}

// length returns a value that is to be the length of an array.
func (m *machine) length(v val) int {
	if !v.isKnown() {
		m.unsupported("setting the length of an array to a value from memory")
	}
	f := m.unary(value.Plus, v).Float()
	if f != float64(uint32(f)) {
		m.throwError("RangeError", "%v is not a length of an array", v)
	}
	return int(min(f, 1<<30))
}

func (m *machine) resize(o *object, length int) {
	if length <= len(o.slots) {
		o.slots = o.slots[:length]
		return
	}
	m.reserve(length - len(o.slots))
	o.slots = append(o.slots, slices.Repeat([]val{absent}, length-len(o.slots))...)
}

// define makes a property as a literal or a class does, and returns the object.
func (m *machine) define(target, name, v val, how bytecode.Definition) val {
	k, ok := keyOf(name)
	if !ok {
		return m.helper("$defineByAnyKey", target, name, v, number(int(how)).pinned())
	}
	p := property{key: k, value: v, flags: ordinary}
	if kind := how &^ bytecode.Hidden; kind != bytecode.Data {
		if old, _ := m.ownProperty(target.ref(), k); old.flags&accessor != 0 {
			p = old
		} else {
			p = property{key: k, flags: accessor | enumerable | configurable}
		}
		if kind == bytecode.Getter {
			p.value = v
		} else {
			p.setter = v.ref()
		}
	}
	if how&bytecode.Hidden != 0 {
		p.flags &^= enumerable
	}
	m.putProperty(target.ref(), p)
	return target
}
