package eval

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// Each thread is evaluated by itself, but its code depends on what the others can send it. So a program is
// evaluated again and again, with all that has been learnt, until no thread has missed anything. The limits
// bound what can be learnt.

// A Host is what runs a program.
type Host string

// The hosts. A litmus file needs none.
const (
	NoHost  Host = ""
	Node    Host = "node"
	Browser Host = "browser"
)

// An agent is a thread before the threads have their numbers: that of a launched one, or firstWorker and more.
type agent int

const (
	topLevel    agent = -1
	firstWorker agent = limit.Threads
)

// A making names something that an agent makes, in the same way in every evaluation. Two makings that differ only
// in their detail are on different paths.
type making struct {
	maker  agent
	what   string
	count  int // of those that the agent has made before, on its way here
	detail any // the size of a buffer, or the script of a worker
}

// A network is what the evaluations so far have learnt of a program's threads, ports and messages.
type network struct {
	// whole says that the top level is the main thread. The host is a guess unless hostIsKnown.
	whole       bool
	host        Host
	hostIsKnown bool
	// starts says that the program makes a worker or a channel, and callsThread that it is a litmus file after all.
	starts, callsThread bool
	offset              int // of the first use

	made    map[making]int // the number of each port, worker or block
	ports   []port
	workers []*worker
	buffers []madeBuffer
	// firstBlock is that of the first made buffer. Those of the top level come before it.
	firstBlock int
	// escaping has the places that make a SharedArrayBuffer which may reach another thread.
	escaping map[int32]bool

	letters   []*letter
	letterIDs map[string]int
	alike     map[string]int // how many letters each would stand for, if its constants were holes
	efforts   map[agent]int  // the first that may fit
}

// A port is one end of a channel. The other's number differs in the lowest bit.
type port struct {
	holder   agent // the first
	worker   agent // that it belongs with, or topLevel
	letters  []int
	farewell value.Value
	// isEndless says that it may get too many messages to count.
	isEndless bool
}

// A madeBuffer is a SharedArrayBuffer that a thread makes. It has two blocks, as it may grow.
type madeBuffer struct {
	size      int
	mostPages int // if it is a WebAssembly.Memory, and else -1
}

// mailState is what one evaluation knows of messages.
type mailState struct {
	*network
	// again says that something has been learnt too late for a thread that needed it.
	again bool
	// asked has the ports whose letters some thread has been given.
	asked     map[ir.Port]bool
	listeners []ir.Listener
	posted    []value.Value
	credit    int // the work that has been taken off the count, for threads that listen
	// users has the thread that uses each port of the top level.
	users map[ref]agent
}

func newNetwork(whole bool, host Host, hostIsKnown bool) *network {
	return &network{
		whole: whole, host: host, hostIsKnown: hostIsKnown,
		made: map[making]int{}, escaping: map[int32]bool{}, letterIDs: map[string]int{}, alike: map[string]int{}, efforts: map[agent]int{},
	}
}

// forgetLetters drops them all, for the evaluations to come to find again.
func (n *network) forgetLetters() {
	n.letters, n.letterIDs, n.alike, n.efforts = nil, map[string]int{}, map[string]int{}, map[agent]int{}
	for i := range n.ports {
		n.ports[i].letters, n.ports[i].farewell = nil, value.Value{}
	}
	for _, w := range n.workers {
		clear(w.stopped[:])
	}
}

// startAgain gives up an evaluation whose code so far rests on a wrong guess.
func (m *machine) startAgain() {
	m.mail.again = true
	m.fail("the program is to be evaluated again")
}

// making counts something that the thread makes. The count is part of the state's shape.
func (m *machine) making(what string, detail any) making {
	k := key{name: internal(what)}
	count, _ := m.ownProperty(m.realm.agent, k)
	made := making{m.agent, what, count.value.int(), detail}
	m.putProperty(m.realm.agent, property{key: k, value: number(made.count + 1).pinned()})
	return made
}

// addPorts returns the first of some new ones.
func (m *machine) addPorts(ports ...port) ir.Port {
	if len(m.mail.ports)+len(ports) > limit.Ports {
		m.refuse(limit.Exceeded(limit.Ports, "ports, with six for each worker"))
	}
	if len(m.mail.ports) == 0 {
		m.mail.offset = max(int(m.here().Offset), 0)
	}
	m.mail.ports = append(m.mail.ports, ports...)
	return ir.Port(len(m.mail.ports) - len(ports))
}

// newChannel is $newChannel(): the number of its first port.
func (m *machine) newChannel(call) val {
	m.mail.starts = true
	made := m.making("channels", nil)
	if _, known := m.mail.made[made]; !known {
		end := port{holder: m.agent, worker: topLevel}
		m.mail.made[made] = int(m.addPorts(end, end))
	}
	first := ir.Port(m.mail.made[made])
	if m.role == threadRole && !m.isMain() { // the thread may end while another has the other port
		m.mayShut(first)
		m.mayShut(first + 1)
	}
	return number(int(first)).pinned()
}

func (m *machine) isMain() bool { return m.mail.whole && m.agent == 0 }

// claim refuses a port of the top level that two threads use. Each has its own copy, and so its own count of messages.
func (m *machine) claim(port val) {
	if m.role == afterRole || m.role == conditionRole {
		m.unsupported("using a port or a worker in after or a condition")
	}
	if m.role == setupRole || port.ref() >= m.base {
		return
	}
	if user, used := m.mail.users[port.ref()]; used && user != m.agent {
		m.fail("thread %d uses this port or worker too, but each belongs to one thread", user)
	}
	m.mail.users[port.ref()] = m.agent
}

// Buffers. One that a thread makes is part of its state, until it is seen to reach another thread.

// madeBlock returns the block of a buffer that the thread is making.
func (m *machine) madeBlock(size int) event.Block {
	made := m.making("buffers", size)
	if _, known := m.mail.made[made]; !known {
		if len(m.program.Blocks)+2 > limit.Buffers {
			m.refuse(limit.Exceeded(len(m.mail.buffers), "shared buffers that threads make"))
		}
		m.mail.buffers = append(m.mail.buffers, madeBuffer{size, -1})
		m.mail.made[made] = len(m.program.Blocks)
		m.program.Blocks = append(m.program.Blocks, ir.Block{Size: size}, ir.Block{Size: 8})
	}
	return event.Block(m.mail.made[made])
}

// addMadeBuffers gives them their blocks, since a thread may receive one before its maker is evaluated.
func (e *evaluator) addMadeBuffers() {
	e.mail.firstBlock = len(e.program.Blocks)
	for _, b := range e.mail.buffers {
		block := event.Block(len(e.program.Blocks))
		e.program.Blocks = append(e.program.Blocks, ir.Block{Size: b.size}, ir.Block{Size: 8})
		if b.mostPages >= 0 {
			e.madeMemory(block, b.size, b.mostPages)
		}
	}
}

// share starts again with a SharedArrayBuffer in memory, which has so far been part of a thread's state.
func (m *machine) share(buffer ref) {
	m.mail.escaping[m.at(buffer).madeAt] = true
	m.startAgain()
}

// shareIfHosted is share, for a use that is refused unless the program may start workers.
func (m *machine) shareIfHosted(buffer ref) {
	if buffer != 0 && m.role == threadRole && m.startsWorkers() && m.at(buffer).class == bufferClass && m.isShared(buffer.val()) {
		m.share(buffer)
	}
}

func (e *evaluator) startsWorkers() bool { return e.mail.whole || e.options.Workers }

// threadOf returns the number of an agent.
func (e *evaluator) threadOf(a agent) event.Thread {
	switch {
	case a == topLevel:
		return event.NoThread
	case a >= firstWorker:
		return event.Thread(len(e.threads) + int(a-firstWorker))
	}
	return event.Thread(a)
}

// concludeMail gives the program its Mail, if some thread needs it.
func (e *evaluator) concludeMail() {
	p := e.program
	for i := e.mail.firstBlock; i < len(p.Blocks); i++ {
		p.Blocks[i].Name = cmp.Or(p.Blocks[i].Name, fmt.Sprint("buffer#", (i-e.mail.firstBlock)/2+1))
	}
	if !slices.ContainsFunc(p.Threads, (*ir.Code).UsesMail) {
		return
	}
	mail := &ir.Mail{Listeners: e.mail.listeners, Posted: e.mail.posted, Offset: e.mail.offset}
	for _, port := range e.mail.ports {
		mail.Ports = append(mail.Ports, ir.PortInfo{Holder: e.threadOf(port.holder), Farewell: port.farewell})
	}
	for _, l := range e.mail.letters {
		l.Worker = e.threadOf(e.mail.ports[l.To].worker)
		mail.Letters = append(mail.Letters, l.Letter)
	}
	for range e.threads {
		mail.Agents = append(mail.Agents, ir.Agent{Parent: event.NoThread, Start: ir.NoPort, Halt: ir.NoPort})
	}
	if e.mail.whole {
		mail.Agents[0].Name = p.File.Name
	}
	for _, w := range e.mail.workers {
		// Nothing is left to look at what a worker has done once the main thread has ended.
		outlived := w.parent != topLevel && (!e.mail.whole || w.parent != 0)
		mail.Agents = append(mail.Agents, ir.Agent{
			Name: w.script.Name, Parent: e.threadOf(w.parent), Start: w.ports + startPort, Halt: w.ports + haltPort,
			Stopped: w.stopped, Stoppable: outlived || len(e.mail.ports[w.ports+haltPort].letters) > 0,
		})
	}
	p.Mail = mail
}

var errRounds = limit.Exceeded(limit.Rounds, "rounds of finding out what threads send each other")

// settle evaluates a program until it learns nothing more.
func (s *session) settle(n *network) (*ir.Program, error) {
	work := 0
	for round := 0; ; round++ {
		e := &evaluator{session: s, realm: theRealm(), program: &ir.Program{File: s.file}}
		e.wasm = wasmState{WebAssembly: s.options.WebAssembly, guesses: &s.guesses}
		e.mail = mailState{network: n, asked: map[ir.Port]bool{}, users: map[ref]agent{}}
		growing := len(s.guesses.growing)
		program, err := e.evaluate()
		work += max(e.work+e.mail.credit, 0)
		switch {
		case !n.whole && len(s.guesses.growing) > growing: // the blocks of the top level change their numbers
			*n = *newNetwork(false, n.host, true)
		case !e.wasm.guessedWrong && !e.mail.again:
			return program, err
		case e.mail.again && (round >= limit.Rounds || work > 24*limit.Evaluation):
			return nil, s.file.Wrap(n.offset, errRounds)
		}
	}
}

// run decides whether a script is a litmus file or a whole program, and for which host.
func (s *session) run() (*ir.Program, error) {
	o := s.options
	if !mentions(s.script, true, "thread", "rewrite") && o.WebAssembly.Script == nil {
		insists := o.Workers || o.Host != NoHost
		hosts := []Host{Node, Browser}
		switch {
		case o.Host != NoHost:
			hosts = []Host{o.Host}
		case insists:
			hosts = append(hosts, Node) // for a program that starts nothing
		case !mentions(s.script, false, "Worker", "MessageChannel"):
			hosts = nil
		}
		var first error
		for i, host := range hosts {
			last := insists && i == len(hosts)-1
			n := newNetwork(true, host, last)
			s.guesses = guesses{}
			program, err := s.settle(n)
			if n.callsThread {
				first = nil
				break
			}
			if n.starts || last {
				if err == nil && host == Node && o.CheckOnNode() != nil {
					return nil, o.CheckOnNode()
				}
				return program, err
			}
			if i == 0 || errors.Is(first, errOtherHost) {
				first = err
			}
		}
		if first != nil {
			return nil, first
		}
		s.guesses = guesses{}
	}
	return s.settle(newNetwork(false, o.Host, true))
}

// mentions reports whether a function, or one inside it, names one of some globals, or else has such a string at all.
func mentions(f *bytecode.Function, asGlobal bool, names ...string) bool {
	isName := func(v value.Value) bool { return v.Kind == value.String && slices.Contains(names, v.String()) }
	isRead := func(in bytecode.Instr) bool { return in.Op == bytecode.GetGlobal && isName(f.Constants[in.A]) }
	if asGlobal && slices.ContainsFunc(f.Code, isRead) || !asGlobal && slices.ContainsFunc(f.Constants, isName) {
		return true
	}
	return slices.ContainsFunc(f.Functions, func(inner *bytecode.Function) bool { return mentions(inner, asGlobal, names...) })
}
