package states

import (
	"encoding/binary"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A mailbox is the messages that wait, and who holds each port. States share one until a move changes it.
type mailbox struct {
	id      int // or none, while a move changes it
	queued  []queued
	holders []event.Thread // by port; event.NoThread while it is on its way, or shut
}

// shutPort is the holder of a port that takes no more messages.
const shutPort = event.NoThread - 1

// A queued message is in the order of its port, and then in the order of sending.
type queued struct {
	*message
	// ticket tells apart the views of the messages at one port, in a Weak search.
	ticket int
}

// A message is the one copy of a packed value.
type message struct {
	*ir.Letter
	id     int
	packed value.Value
}

// mailSearch is the part of a search that only a program with messages has.
type mailSearch struct {
	mailboxes  list[*mailbox]
	mailboxIDs store
	messages   map[value.Value]*message
	// polled has the ports at which some thread may look while another can still send.
	polled []ir.Port
}

var errQueue = limit.Exceeded(limit.Messages, "messages that wait at one port")

// firstMailbox sets the search up for messages.
func (s *search) firstMailbox() *mailbox {
	s.mailboxIDs, s.messages = newStore(), map[value.Value]*message{}
	for _, code := range s.Program.Threads {
		for _, in := range code.Instrs {
			if in.Op == ir.Poll && !in.When {
				s.polled = append(s.polled, ir.Port(in.Target))
			}
		}
	}
	box := &mailbox{id: none}
	for _, port := range s.Program.Mail.Ports {
		box.holders = append(box.holders, port.Holder)
	}
	for _, packed := range s.Program.Mail.Posted {
		box.add(s.message(packed), s.Weak)
	}
	return box
}

func (s *search) message(packed value.Value) *message {
	if s.messages[packed] == nil {
		const messageBytes = 128
		s.messages[packed] = &message{s.Program.Mail.LetterOf(packed), len(s.messages), packed}
		s.localBytes += messageBytes + 2*packed.Cost()
	}
	return s.messages[packed]
}

// internMailbox returns the one copy of a mailbox.
func (s *search) internMailbox(box *mailbox) *mailbox {
	if box.id != none {
		return box
	}
	key := s.localKey[:0]
	for _, holder := range box.holders {
		key = append(key, byte(holder))
	}
	for _, q := range box.queued {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(q.id)), uint64(q.ticket))
	}
	s.localKey = key
	id, isNew := s.mailboxIDs.add(key)
	if isNew {
		const boxBytes, entryBytes = 96, 16
		box.id = id
		s.mailboxes.add(box)
		s.localBytes += boxBytes + len(key) + entryBytes*(cap(box.queued)+len(box.holders))
	}
	return *s.mailboxes.at(id)
}

// editMail returns a mailbox that is the state's own.
func (st *state) editMail() *mailbox {
	if st.mail.id != none {
		st.mail = &mailbox{none, slices.Clone(st.mail.queued), slices.Clone(st.mail.holders)}
	}
	return st.mail
}

// first returns the index of the oldest message at a port, or none.
func (b *mailbox) first(port ir.Port) int {
	return slices.IndexFunc(b.queued, func(q queued) bool { return q.To == port })
}

func (b *mailbox) at(port ir.Port) (start, end int) {
	start, _ = slices.BinarySearchFunc(b.queued, port, func(q queued, p ir.Port) int { return int(q.To - p) })
	end = start
	for end < len(b.queued) && b.queued[end].To == port {
		end++
	}
	return start, end
}

func (b *mailbox) add(m *message, withTicket bool) queued {
	start, end := b.at(m.To)
	q := queued{message: m}
	for withTicket && slices.ContainsFunc(b.queued[start:end], func(other queued) bool { return other.ticket == q.ticket }) {
		q.ticket++
	}
	b.queued = slices.Insert(b.queued, end, q)
	return q
}

// viewProfile returns that of the record which holds what happens before a message.
func (s *search) viewProfile(q queued) *profile {
	return s.profileOf(form{kind: section, at: event.Range{Block: -1 - event.Block(q.To), Index: q.ticket}})
}

// beginStep adds a step of the mover that deals with messages.
func (s *search) beginStep(m *move, action story.Action) *story.Step {
	m.steps = append(m.steps, story.Step{Thread: event.Thread(m.position), PC: m.next.threads[m.position].pc, Action: action})
	step := &m.steps[len(m.steps)-1]
	if s.telling {
		step.Mail = new(story.Mail)
	}
	return step
}

// send puts a message at its port, unless it is undefined. It is part of the move's last step.
func (s *search) send(m *move, packed value.Value) {
	if packed.Kind == value.Undefined {
		return
	}
	box, sent := m.next.editMail(), s.message(packed)
	for _, port := range sent.Carries {
		box.holders[port] = event.NoThread
	}
	if box.holders[sent.To] == shutPort {
		s.shutAll(m, sent.Carries)
		return
	}
	q := box.add(sent, s.Weak)
	if s.Weak {
		m.next.views.tell(threadAt(m.position), m.next.views.viewOf(s.viewProfile(q)))
	}
	if told := m.steps[len(m.steps)-1].Mail; told != nil {
		told.Sent = append(told.Sent, sent.To)
	}
}

// remove takes a message out of the mailbox, and tells some holders of all that happens before it.
func (s *search) remove(st *state, index int, to holders) *message {
	box := st.editMail()
	q := box.queued[index]
	box.queued = slices.Delete(box.queued, index, index+1)
	if v := &st.views; s.Weak {
		own := s.viewProfile(q)
		v.tell(v.findView(own), to)
		v.records = slices.DeleteFunc(v.records, func(r record) bool { return r.profile == own })
	}
	return q.message
}

// receive gives the mover a message, as the result of its instruction.
func (s *search) receive(m *move, index int) {
	step := s.beginStep(m, story.Receive)
	got := s.remove(&m.next, index, threadAt(m.position))
	for _, port := range got.Carries {
		m.next.mail.holders[port] = event.Thread(m.position)
	}
	if step.Mail != nil {
		step.Mail.Message = got.packed
	}
	m.next.threads[m.position] = s.successor(m.next.threads[m.position], got.packed)
}

// shutAll shuts some ports, and with them those that were on their way there.
func (s *search) shutAll(m *move, ports []ir.Port) {
	for _, port := range ports {
		box := m.next.editMail()
		if box.holders[port] == shutPort {
			continue
		}
		box.holders[port] = shutPort
		for i := box.first(port); i >= 0; i = box.first(port) {
			s.shutAll(m, s.remove(&m.next, i, 0).Carries)
		}
		s.send(m, s.Program.Mail.Ports[port].Farewell)
	}
}

// post makes the mover's instruction, which is one that IsMail.
func (s *search) post(m *move) {
	l := m.next.threads[m.position]
	port, packed := ir.Port(l.instr.Target), l.reg(l.instr.A)
	var step *story.Step
	switch l.instr.Op {
	case ir.Poll:
		if i := m.next.mail.first(port); i >= 0 {
			s.receive(m, i)
			return
		}
		step = s.beginStep(m, story.NoMessage)
	case ir.Shut:
		step = s.beginStep(m, story.Shut)
		s.shutAll(m, []ir.Port{port})
	case ir.Exit:
		step = s.beginStep(m, story.Exit)
		s.end(m, m.position)
		s.send(m, packed)
	default:
		if start, end := m.next.mail.at(s.message(packed).To); end-start >= limit.Messages {
			s.beginStep(m, story.Loop)
			m.next.threads[m.position] = s.intern(local{class: l.class, pc: l.pc, status: failed, err: errQueue})
			return
		}
		step = s.beginStep(m, story.Send)
		s.send(m, packed)
	}
	if step.Mail != nil {
		step.Mail.Message = packed
	}
	m.next.threads[m.position] = s.successor(l, value.Value{})
}

// end does what a host does when a thread ends: it stops the thread's workers, takes its waits out of their
// queues, and shuts its ports. No thread that deals with messages is symmetric, so its position is its number.
func (s *search) end(m *move, position int) {
	st, thread := &m.next, event.Thread(position)
	for child, agent := range s.Program.Mail.Agents {
		if agent.Parent != thread {
			continue
		}
		st.views.tell(threadAt(child), threadAt(m.position)) // the host joins it
		if told := m.steps[len(m.steps)-1].Mail; told != nil {
			told.Joined = append(told.Joined, event.Thread(child))
		}
		s.end(m, child)
		st.threads[child] = s.stoppedState(child)
	}
	for i := len(st.queues) - 1; i >= 0; i-- {
		if st.queues[i].Thread == thread {
			st.queues.End(i)
		}
	}
	for port := range st.mail.holders {
		if st.mail.holders[port] == thread {
			s.shutAll(m, []ir.Port{ir.Port(port)})
		}
	}
}

func (s *search) stoppedState(position int) *local {
	c := s.classOf[position]
	return s.intern(local{class: c, pc: len(c.Instrs), status: done})
}

// isStoppable reports whether it matters that a thread can be stopped between any two steps.
func (s *search) isStoppable(position int) bool {
	mail := s.Program.Mail
	return mail != nil && position < len(mail.Agents) && mail.Agents[position].Stoppable
}

// listMailMoves adds the messages that a thread can receive, and its being stopped if that has been asked for.
func (s *search) listMailMoves(st *state, position int) {
	l, mail := st.threads[position], s.Program.Mail
	if l.status == waiting && l.instr.Events&ir.MessageArrives != 0 {
		listener := &mail.Listeners[l.instr.Target]
		for i, q := range st.mail.queued {
			isFirst := i == 0 || st.mail.queued[i-1].To != q.To
			if isFirst && (slices.Contains(listener.Ports, q.To) || q.Purpose == ir.Closed && slices.Contains(listener.Closing, q.To)) {
				s.receive(s.newMove(st, position, firstPort-choice(q.To), false), i)
			}
		}
	}
	if !s.isStoppable(position) || !l.isLive() && l.status != looping {
		return
	}
	if agent := &mail.Agents[position]; st.mail.first(agent.Halt) >= 0 {
		m := s.newMove(st, position, halt, false)
		s.beginStep(m, story.Stop)
		s.end(m, position)
		s.send(m, agent.Stopped[flag(st.mail.first(agent.Start) < 0)])
		m.next.threads[position] = s.stoppedState(position)
	}
}

// commutesByMail reports whether the last step of a move deals with messages, and commutes with all that the
// other threads can do. Only a Poll can tell that a message has not come yet: an Await can always be put off.
func (s *search) commutesByMail(st *state, m *move) bool {
	step := &m.steps[len(m.steps)-1]
	in := &s.classOf[step.Thread].Instrs[step.PC]
	switch step.Action {
	case story.Send: // to a port that is shut, it shuts those that it carries
		letter := &s.Program.Mail.Letters[in.Target]
		return !slices.Contains(s.polled, letter.To) && (len(letter.Carries) == 0 || len(s.polled) == 0)
	case story.NoMessage:
		return in.When
	case story.Receive: // nothing else could end the instruction, and a later message cannot overtake this one
		if in.Op == ir.Poll {
			return true
		}
		listener := &s.Program.Mail.Listeners[in.Target]
		return in.Events&^ir.AtRest == ir.MessageArrives && len(listener.Ports)+len(listener.Closing) == 1
	case story.Exit:
		isChild := func(a ir.Agent) bool { return int(a.Parent) == m.position }
		return len(s.polled) == 0 && len(m.next.queues) == len(st.queues) && !slices.ContainsFunc(s.Program.Mail.Agents, isChild)
	}
	return false
}
