package eval

import "strings"

// What an engine has and the prelude lacks is an opaque object, which knows only its own name. A program
// may pass one around and test that it is there. Any other use is refused by that name, and a refusal is
// no exception, so no catch sees it.

func opaque(name string) *object {
	return &object{traits: traits{class: opaqueClass}, slots: []val{str(name).pinned()}}
}

// declareAbsent gives an object some members that are refused: functions when they are called, and other
// members as soon as they are read or assigned. A name may be a symbol, as in [Symbol.split].
func (r *realm) declareAbsent(path, names string, areFunctions bool) {
	owner, prefix := r.at(r.resolve(path).ref()), strings.TrimPrefix(path, "$")
	for name := range strings.FieldsSeq(names) {
		k, title := key{name: name}, prefix+"."+name
		switch {
		case name[0] == '[':
			_, k = r.splitPath(path + name)
			title = prefix + name
		case path == "globalThis":
			title = name
		}
		stub := r.add(opaque(title))
		p := property{key: k, value: stub.val(), flags: writable | configurable}
		if !areFunctions {
			p.setter, p.flags = stub, accessor|configurable
		}
		owner.properties = append(owner.properties, p)
	}
}

// refuseOpaque ends the present path if v is an opaque object.
func (m *machine) refuseOpaque(v val) {
	if o := m.as(v, opaqueClass); o != nil {
		m.unsupported("%v", o.slots[0])
	}
}

// memberOfOpaque returns a property of an opaque object, which is opaque too.
func (m *machine) memberOfOpaque(o *object, k key) (p property, exists bool) {
	name := o.slots[0].String() + "." + k.name
	switch {
	case k.symbol != 0, m.isHidden(k), k.name == "__esModule", k.name == "then": // importing and awaiting ask for these
		return property{}, false
	case k.name == "name", k.name == "length":
		m.unsupported("%s", name)
	case k.name == "call", k.name == "apply", k.name == "bind":
		return m.ownProperty(m.realm.function, k)
	}
	return property{key: k, value: m.allocate(opaque(name)).val()}, true
}
