package eval

import (
	"slices"
	"strconv"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An array keeps its elements in slots. They have no attributes of their own, but those of its integrity.

func (o *object) elementFlags() flags {
	return [...]flags{ordinary, ordinary, writable | enumerable, enumerable}[o.integrity]
}

// arrayProperty returns an element or the length of an array.
func (o *object) arrayProperty(k key) (property, bool) {
	if i := k.index(); i >= 0 && i < len(o.slots) && o.slots[i].form != absentForm {
		return property{key: k, value: o.slots[i], flags: o.elementFlags()}, true
	}
	if k.name == "length" {
		return property{key: k, value: number(len(o.slots)), flags: o.elementFlags() & writable}, true
	}
	return property{}, false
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

// putInArray changes an element or the length of an array. It reports false for any other property.
func (m *machine) putInArray(o *object, p property) bool {
	switch i := p.index(); {
	case i >= 0:
		if p.flags != o.elementFlags() {
			m.unsupported("an element of an array with attributes of its own")
		}
		m.resize(o, max(len(o.slots), i+1))
		o.slots[i] = p.value
	case p.name == "length":
		length := m.length(p.value)
		if p.flags != o.elementFlags()&writable || o.integrity >= sealed && length < len(o.slots) {
			m.unsupported("making the length of an array read-only, or cutting a sealed array,")
		}
		m.resize(o, length)
	case isLargeIndex(p.name):
		m.unsupported("the index %s of an array", p.name)
	default:
		return false
	}
	return true
}

// isLargeIndex reports whether a name is an index of an array for the standard, though not for key.index.
func isLargeIndex(name string) bool {
	if len(name) != len("4294967295") {
		return false
	}
	i, err := strconv.ParseUint(name, 10, 32)
	return err == nil && i >= 1<<31 && i < 1<<32-1
}

// length returns a value that is to be the length of an array.
func (m *machine) length(v val) int {
	if !v.isKnown() {
		m.unsupported("setting the length of an array to an object, or to a value from memory,")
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

// isPlainList reports whether v is an array whose slots can simply be moved: it may grow, and no prototype
// has elements that would show through its holes.
func (m *machine) isPlainList(v val) bool {
	array := m.as(v, arrayClass)
	if array == nil || array.integrity != extensible {
		return false
	}
	for r := array.prototype; r != 0; r = m.at(r).prototype {
		o := m.at(r)
		if r < m.realm.size && o == m.realm.at(r) {
			continue
		}
		if len(o.slots) > 0 || slices.ContainsFunc(o.properties, func(p property) bool { return p.index() >= 0 }) {
			return false
		}
	}
	return true
}
