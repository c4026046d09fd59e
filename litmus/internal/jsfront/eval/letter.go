package eval

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A letter is a message with a hole for each primitive that only a run can tell. The sender packs those with
// the letter's code. The receiver has a branch for each letter that can come next, which makes its objects anew.
type letter struct {
	ir.Letter
	slots []slot
	// In these, an object of the message is numbered from the end of the realm, and a dynamic value is a hole.
	root    val
	objects []object
}

// A slot is a place in a conversation at which a letter can be sent.
type slot struct {
	serial serial
	// cause is how many messages its sender has received by then, at least. So it cannot come before those are sent.
	cause int
}

// A serial is how many messages have gone through a port, or if it is negative, that -1-serial or more have.
// Both ends count, so a receiver has no code for more messages than can be sent.
type serial int

const anySerial serial = -1

func (s serial) least() int { return int(max(s, -1-s)) }

func (s serial) meets(t serial) bool {
	return (s < 0 || t.least() <= s.least()) && (t < 0 || s.least() <= t.least())
}

// nextSerial is $nextSerial(port, serial), or without a serial the first, for the messages to that port. It stops
// counting at the depth of the effort.
func (m *machine) nextSerial(c call) val {
	m.counted = true
	next := serial(c.arg(1).int()) + 1
	switch {
	case m.depth == 0 || m.mail.ports[c.arg(0).int()].isEndless:
		next = anySerial
	case c.arg(1).isUndefined():
		next = 0
	case next <= 0:
		next--
	case int(next) > m.depth:
		next = -1 - next
	}
	return number(int(next)).pinned()
}

// A copier turns a structured clone into a letter.
type copier struct {
	*machine
	*letter
	// general says that even a known primitive becomes a hole, unless it is pinned or places a view.
	general bool
	numbers map[ref]ref
	holes   []val
	key     []byte
}

func (c *copier) value(v val, mayVary bool) val {
	switch {
	case v.form == dynamicForm, v.form == knownForm && c.general && mayVary:
		c.holes = append(c.holes, v)
		v = dynamic(ir.Reg(len(c.holes)), v.may())
	case v.isObject():
		v = c.copy(v.ref()).val()
	case v.isKnown():
		v.id = 0
	}
	c.key = fmt.Append(v.AppendKey(c.key), v.form, v.kinds, v.id)
	return v
}

func (c *copier) copy(r ref) ref {
	if r < c.realm.size {
		return r
	}
	if c.numbers[r] != 0 {
		return c.numbers[r]
	}
	old, index := c.at(r), len(c.objects)
	if old.class == bufferClass && c.isShared(r.val()) {
		c.share(r)
	}
	c.spend(4 + len(old.slots) + len(old.properties))
	c.numbers[r], c.objects = c.realm.size+ref(index), append(c.objects, object{})
	o := object{traits: old.traits, prototype: old.prototype, properties: slices.Clone(old.properties), slots: slices.Clone(old.slots)}
	if o.class == sharedClass { // the prelude has not cloned it
		o.prototype, o.integrity = c.realm.resolve("SharedArrayBuffer.prototype").ref(), extensible
		o.properties = []property{{key: key{name: internal("shared")}, value: boolean(true).pinned()}}
	}
	o.prototype = c.copy(o.prototype)
	c.key = fmt.Appendf(c.key, "{%v %p %d %d %d ", o.withoutCode(), o.code, o.prototype, len(o.properties), len(o.slots))
	general := c.general
	for i := range o.properties {
		p := &o.properties[i]
		c.key = fmt.Appendf(c.key, "%q%d", p.name, p.flags)
		c.general = general && !c.isHidden(p.key) || general && p.name == internal("entries")
		p.value = c.value(p.value, true)
	}
	c.general = general
	for i := range o.slots {
		o.slots[i] = c.value(o.slots[i], o.class == arrayClass || o.class == bufferClass && o.size <= mostVariedBytes)
	}
	c.objects[index] = o
	return c.numbers[r]
}

func (t traits) withoutCode() traits {
	t.code = nil
	return t
}

const (
	// mostAlike is how many letters to one port may differ only in their constants, before those become holes.
	mostAlike = 4
	// mostVariedBytes is the size up to which the words of an unshared buffer are among those constants.
	mostVariedBytes = 256
)

func (m *machine) copierFor(to ir.Port, purpose ir.Purpose, at slot, content val, general bool) *copier {
	c := &copier{machine: m, letter: &letter{Letter: ir.Letter{To: to, Purpose: purpose}}, general: general, numbers: map[ref]ref{}}
	c.key = fmt.Append(nil, to, purpose)
	if purpose == ir.Ended { // its receiver goes by the serial
		c.key = fmt.Append(c.key, at)
	}
	c.root = c.value(content, true)
	return c
}

// letterFor returns the number of the letter for a message, and the values of its holes.
func (m *machine) letterFor(to ir.Port, purpose ir.Purpose, at slot, content val) (id int, holes []val) {
	c := m.copierFor(to, purpose, at, content, false)
	if id, known := m.mail.letterIDs[string(c.key)]; known {
		return id, c.holes
	}
	general := m.copierFor(to, purpose, at, content, true)
	if m.mail.alike[string(general.key)]++; m.mail.alike[string(general.key)] > mostAlike {
		c = general
	}
	if id, known := m.mail.letterIDs[string(c.key)]; known {
		return id, c.holes
	}
	if len(m.mail.ports[to].letters) == limit.Letters {
		m.refuse(limit.Exceeded(limit.Letters, "shapes of message at one port"))
	}
	c.letter.describe(m)
	id = len(m.mail.letters)
	m.mail.letters, m.mail.letterIDs[string(c.key)] = append(m.mail.letters, c.letter), id
	m.mail.ports[to].letters = append(m.mail.ports[to].letters, id)
	for _, port := range c.Carries {
		m.mayShut(port)
	}
	return id, c.holes
}

// pack returns a message, and the number of its letter.
func (m *machine) pack(to ir.Port, purpose ir.Purpose, at slot, content val) (message val, id int) {
	id, holes := m.letterFor(to, purpose, at, content)
	if l := m.mail.letters[id]; !slices.Contains(l.slots, at) {
		l.slots = append(l.slots, at)
		m.mail.again = m.mail.again || m.mail.asked[to]
	}
	// Once a sender has lost count, counting only multiplies the code at both ends.
	if purpose == ir.Data && at.serial < anySerial && !m.mail.ports[to].isEndless {
		m.mail.ports[to].isEndless = true
		m.mail.forgetLetters()
		m.startAgain()
	}
	message = known(value.Packed(value.Value{}, ir.CodeOf(id)))
	for _, v := range holes {
		if message.isKnown() && v.isKnown() {
			message = known(value.Packed(message.Value, v.Value))
		} else {
			message = m.compute(value.Pack, message, v, texts, false)
		}
	}
	return message, id
}

// open makes the objects of a message that has a given letter.
func (m *machine) open(l *letter, message val) val {
	first := m.size
	fill := func(v val) val {
		switch {
		case v.form == dynamicForm:
			return m.compute(value.Unpack, message, number(int(v.id)), v.kinds, false)
		case v.ref() >= m.realm.size:
			return (first + v.ref() - m.realm.size).val()
		}
		return v
	}
	for _, o := range l.objects {
		m.spend(4 + len(o.slots) + len(o.properties))
		o.prototype, o.properties, o.slots = fill(o.prototype.val()).ref(), slices.Clone(o.properties), slices.Clone(o.slots)
		for i := range o.properties {
			o.properties[i].value = fill(o.properties[i].value)
		}
		for i := range o.slots {
			o.slots[i] = fill(o.slots[i])
		}
		m.allocate(&o)
	}
	return fill(l.root)
}

// A describer finds the words for a letter. It meets the holes in any order, so each Blank has its number.
type describer struct {
	*machine
	*letter
	room int // for more values, before the rest are left out
}

// describe fills in the Text of a letter, and the ports that it Carries. The root of one that has objects is an
// envelope of the prelude, with data and ports.
func (l *letter) describe(m *machine) {
	d := &describer{m, l, 12}
	if !l.root.isObject() {
		l.Text = d.words(l.root)
		return
	}
	l.Text = d.words(d.member(l.root, "data"))
	for _, port := range d.part(d.member(l.root, "ports")).slots {
		l.Carries = append(l.Carries, ir.Port(d.member(port, internal("id")).int()))
	}
}

func (d *describer) part(v val) *object {
	if v.ref() < d.realm.size {
		return d.realm.at(v.ref())
	}
	return &d.objects[v.ref()-d.realm.size]
}

func (d *describer) member(v val, name string) val {
	if i := d.part(v).find(key{name: name}); i >= 0 {
		return d.part(v).properties[i].value
	}
	return undefined
}

func (d *describer) words(v val) string {
	d.room--
	switch {
	case v.form == dynamicForm:
		return ir.Blank(int(v.id))
	case !v.isObject():
		return ir.Literal(v.orUndefined().Value)
	}
	o := d.part(v)
	switch {
	case o.class == arrayViewClass:
		return "[" + o.element.String() + "Array]"
	case o.class == arrayClass:
		return "[" + d.list(len(o.slots), func(i int) string { return d.words(o.slots[i]) }) + "]"
	case o.prototype == d.realm.object:
		return "{" + d.list(len(o.properties), func(i int) string {
			return strings.Trim(ir.Literal(value.Text(o.properties[i].name)), `"`) + ": " + d.words(o.properties[i].value)
		}) + "}"
	}
	name := "object"
	if constructor := d.member(o.prototype.val(), "constructor"); constructor.isObject() && d.part(constructor).builtin != nil {
		name = d.part(constructor).builtin.name
	}
	if d.member(v, internal("isError")).Truthy() && !d.member(v, "message").isUndefined() {
		name += " " + d.words(d.member(v, "message"))
	}
	return "[" + name + "]"
}

func (d *describer) list(count int, item func(int) string) string {
	var items []string
	for i := range count {
		if d.room <= 0 {
			items = append(items, "...")
			break
		}
		items = append(items, item(i))
	}
	return strings.Join(items, ", ")
}
