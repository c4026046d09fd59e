package eval

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// portNatives serve prelude/port.js. A port there has its number in $id, and its serials in $sent and $received.
func portNatives() []entry {
	entries := []entry{
		{path: "$newChannel", run: (*machine).newChannel},
		{path: "$nextSerial", run: (*machine).nextSerial},
		{path: "$send", run: (*machine).send},
		{path: "$poll", run: (*machine).poll},
		{path: "$listen", run: (*machine).listen},
		{path: "$shut", run: (*machine).shut},
		{path: "$noteProgress", run: (*machine).noteProgress},
		{path: "$unexpected", run: func(*machine, call) val { panic(refusal{errUnexpected}) }},
		{path: "$claim", run: func(m *machine, c call) val {
			m.claim(c.arg(0))
			return undefined
		}},
		{path: "$detach", run: func(m *machine, c call) val {
			o := m.edit(c.arg(0).ref())
			o.detached, o.slots = true, nil
			return undefined
		}},
		{path: "$copyBuffer", run: func(m *machine, c call) val {
			old := m.bufferOf(c.arg(0))
			return m.allocate(&object{traits: old.traits, prototype: m.realm.resolve("ArrayBuffer.prototype").ref(), slots: slices.Clone(old.slots)}).val()
		}},
		{path: "$isBuiltIn", run: func(m *machine, c call) val { return boolean(c.arg(0).ref() < m.realm.size) }},
		{path: "$isDetached", run: func(m *machine, c call) val { return boolean(m.bufferOf(c.arg(0)).detached) }},
	}
	for i := range entries {
		entries[i].objects = all
	}
	return entries
}

func (m *machine) field(v val, name string) val {
	p, _ := m.ownProperty(v.ref(), key{name: internal(name)})
	return p.value
}

func (m *machine) portOf(v val) ir.Port {
	m.claim(v)
	return ir.Port(m.field(v, "id").int())
}

func slotOf(sent, received val) slot { return slot{serial(sent.int()), serial(received.int()).least()} }

// send is $send(port, purpose, serial, content, received), given the number of the port that is to receive.
func (m *machine) send(c call) val {
	message, id := m.pack(ir.Port(c.arg(0).int()), ir.Purpose(c.arg(1).int()), slotOf(c.arg(2), c.arg(4)), c.arg(3))
	if m.role == setupRole {
		m.mail.posted = append(m.mail.posted, message.Value)
	} else {
		m.emit(ir.Instr{Op: ir.Send, A: m.register(message), Target: id})
	}
	return undefined
}

// mayShut learns that a port may be shut, which in Node.js the other end hears of.
func (m *machine) mayShut(port ir.Port) {
	if m.host != Browser && m.mail.ports[port].farewell.Kind == value.Undefined {
		message, _ := m.pack(port^1, ir.Closed, slot{serial: anySerial}, undefined)
		m.mail.ports[port].farewell = message.Value
	}
}

// shut is $shut(port).
func (m *machine) shut(c call) val {
	port := m.portOf(c.arg(0))
	if m.role == setupRole {
		m.unsupported("closing a port at the top level of a litmus file")
	}
	m.mayShut(port)
	m.emit(ir.Instr{Op: ir.Shut, Target: int(port)})
	return undefined
}

// byTerminate is the cause of an exit that comes only once the port has been marked as $halted.
const byTerminate = -1

// An arrival is a letter that may come next at a port.
type arrival struct {
	port   val
	letter int
}

func (m *machine) arrivalsAt(port val, onlyClosed bool) (arrivals []arrival) {
	id, received, asker := m.portOf(port), serial(m.field(port, "received").int()), port
	if other := m.field(port, "follows"); other.isObject() {
		asker = other
	}
	sent := serial(m.field(asker, "sent").int())
	fits := func(at slot) bool {
		if at.cause == byTerminate {
			return m.field(port, "halted").Truthy()
		}
		return at.serial.meets(received) && (sent < 0 || at.cause <= sent.least())
	}
	m.mail.asked[id] = true
	m.spend(len(m.mail.ports[id].letters))
	for _, i := range m.mail.ports[id].letters {
		if l := m.mail.letters[i]; slices.ContainsFunc(l.slots, fits) && (!onlyClosed || l.Purpose == ir.Closed) {
			arrivals = append(arrivals, arrival{port, i})
		}
	}
	return arrivals
}

// errUnexpected guards the counting of messages. No execution should come to it.
var errUnexpected = errors.New("internal error in the front end: a message has come that was not expected")

// dispatch gives the call in hand a result for each thing that an Await or a Poll may give: one of some
// primitives, or for an arrival [port, purpose, content, serial].
func (m *machine) dispatch(result val, primitives []val, arrivals []arrival, startsTask bool) val {
	m.certain = false
	code := m.compute(value.Unpack, result, number(0), numbers|undefineds, false)
	m.split(code, primitives)
	for _, a := range arrivals {
		rest, l := m.state, m.mail.letters[a.letter]
		m.state = m.fork(m.apply(value.StrictEqual, code, known(ir.CodeOf(a.letter))), true, false)
		m.push(m.newArray([]val{a.port, number(int(l.Purpose)).pinned(), m.open(l, result), number(int(l.slots[0].serial)).pinned()}))
		if f := m.eventLoop(); f != nil && startsTask { // the tasks of different ports have nothing to share
			f.outline = f.outline*257 + int(l.To) + 1
		}
		m.park()
		m.state = rest
	}
	panic(refusal{errUnexpected})
}

// poll is $poll(port, isLast). With isLast, no thread can still send to the port.
func (m *machine) poll(c call) val {
	if m.role == setupRole {
		m.unsupported("receiveMessageOnPort at the top level of a litmus file")
	}
	arrivals := m.arrivalsAt(c.arg(0), false)
	if len(arrivals) == 0 {
		return undefined
	}
	result := m.temporary(texts | undefineds)
	m.emit(ir.Instr{Op: ir.Poll, Dst: ir.Reg(result.id), Target: int(m.portOf(c.arg(0))), When: c.arg(1).Truthy()})
	return m.dispatch(result, []val{undefined}, arrivals, false)
}

// mostListens bounds the places in a thread's code at which it waits for a message.
const mostListens = 800

// listen is $listen(kinds, site, events, ports, forPromise): $idle, which a message at one of the ports may also end.
func (m *machine) listen(c call) val {
	if m.listens == 0 { // its code is a product of several conversations, and may take longer to make
		m.work, m.mail.credit = m.work-2*limit.Evaluation, m.mail.credit+2*limit.Evaluation
	}
	m.listens++
	if m.listens > mostListens {
		m.overflow(limit.Exceeded(mostListens, "different states in which one thread waits for a message"))
	}
	var listener ir.Listener
	var arrivals []arrival
	for _, port := range m.elements(c.arg(3)) {
		started := m.field(port, "started").Truthy()
		next := m.arrivalsAt(port, !started)
		// A port with no letter is still listened at, so that a mistake in counting cannot pass for a deadlock.
		switch {
		case started && len(m.mail.ports[m.portOf(port)].letters) > 0:
			listener.Ports = append(listener.Ports, m.portOf(port))
		case len(next) > 0:
			listener.Closing = append(listener.Closing, m.portOf(port))
		}
		arrivals = append(arrivals, next...)
	}
	index := slices.IndexFunc(m.mail.listeners, func(other ir.Listener) bool {
		return slices.Equal(other.Ports, listener.Ports) && slices.Equal(other.Closing, listener.Closing)
	})
	if index < 0 {
		index, m.mail.listeners = len(m.mail.listeners), append(m.mail.listeners, listener)
	}
	// The event loop's course now depends on other threads, so it would be unrolled in vain.
	if f := m.eventLoop(); f != nil && f.loops[0].loop != nil {
		f.loops[0].rolled = true
		f.loops[0].leave()
	}
	in := ir.Instr{Events: ir.Events(c.arg(0).int()) | ir.MessageArrives, Target: index}
	return m.dispatch(m.await(m.siteIn(c.arg(1)), in, c.arg(4).Truthy()), m.elements(c.arg(2)), arrivals, true)
}

// eventLoop returns its frame, if it is running.
func (s *state) eventLoop() *frame {
	for i := range s.frames {
		if f := &s.frames[i]; f.code.Name == "$finish" && f.code.Offset < 0 && len(f.loops) > 0 {
			return f
		}
	}
	return nil
}

// noteProgress is $noteProgress(ports), at the end of each turn of the event loop. A loop with ports may have
// hundreds of shapes. Those with different outlines are told apart at once, and take their turns one after the other.
func (m *machine) noteProgress(c call) val {
	f := m.top()
	f.progress, f.outline = 0, 0
	for _, port := range m.object(c.arg(0).ref()).slots {
		f.progress = (f.progress*257+m.field(port, "id").int())*67 + m.field(port, "received").int() + 1
	}
	if m.listens > 0 {
		f.forget()
		f.outline = f.progress*257 + m.outlineOf(f.values)
	}
	return undefined
}
