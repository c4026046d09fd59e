package eval

import (
	"errors"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A Source is where a worker's code is: in the file at an absolute path, or if that is empty, in the text.
type Source struct{ Path, Text string }

// A WorkerScript is the code of a worker, with its imports.
type WorkerScript struct {
	Code *bytecode.Function
	// Name is that of its file, and Offset is where that starts in the program's.
	Name   string
	Offset int
}

// A worker is a thread that waits until its parent starts it.
type worker struct {
	parent agent
	script WorkerScript
	host   Host
	ports  ir.Port // the first
	// heard has the events that the parent listens for. Until it does, a worker is spared sending them.
	heard   []string
	stopped [2]value.Value
}

// The ports of a worker, counted from the first. It holds the even ones. The prelude knows these numbers.
const (
	insidePort ir.Port = iota
	outsidePort
	startPort
	eventPort // for online and error
	haltPort
	exitPort
)

// workerNatives serve prelude/worker.js, where a worker is known by its first port.
func workerNatives() []entry {
	return []entry{
		{path: "$host", run: func(m *machine, _ call) val { return str(string(m.host)).pinned() }},
		{path: "$mayBlock", run: func(m *machine, _ call) val { return boolean(!m.mayNotBlock) }},
		{path: "$hostIsKnown", run: func(m *machine, _ call) val { return boolean(m.mail.hostIsKnown) }},
		{path: "$startsWorkers", run: func(m *machine, _ call) val { return boolean(m.startsWorkers()) }},
		{path: "$beginWorker", run: (*machine).beginWorker},
		{path: "$newWorker", run: (*machine).newWorker},
		// $needsModule(firstPort) says whether a worker's file is a syntax error as a classic script.
		{path: "$needsModule", run: func(m *machine, c call) val {
			script := m.workerAt(c.arg(0)).script
			file, _ := m.program.File.Resolve(script.Offset)
			return boolean(script.Code.Async || m.options.HasModuleSyntax(file))
		}},
		{path: "$exit", run: (*machine).exit},
		{path: "$terminate", run: (*machine).terminate},
		// $hear(firstPort, event) comes in time, since a parent is evaluated before its workers.
		{path: "$hear", run: func(m *machine, c call) val {
			if w, name := m.workerAt(c.arg(0)), c.arg(1).String(); !slices.Contains(w.heard, name) {
				w.heard = append(w.heard, name)
			}
			return undefined
		}},
		{path: "$isHeard", run: func(m *machine, c call) val {
			return boolean(slices.Contains(m.workerAt(c.arg(0)).heard, c.arg(1).String()))
		}},
		{path: "$endThread", run: func(m *machine, _ call) val {
			m.endThread()
			return pending
		}},
		{path: "$isCalledByProgram", run: func(m *machine, _ call) val {
			return boolean(len(m.frames) > 1 && m.frames[len(m.frames)-2].code.Offset >= 0)
		}},
		// $siteOfAwait(coroutine) is like $here, for where it is suspended.
		{path: "$siteOfAwait", objects: all, run: func(m *machine, c call) val {
			at := (&state{frames: []frame{*m.at(c.arg(0).ref()).frame}}).where()
			return m.allocate(&object{site: &at}).val()
		}},
		{path: "$sourceOf", objects: all, run: func(m *machine, c call) val {
			o := m.as(c.arg(0), closureClass)
			if o == nil || o.code.Offset < 0 || o.code.Kind > bytecode.Arrow {
				m.unsupported("Function.prototype.toString of a built-in function, a class or a method")
			}
			return str(o.code.Source)
		}},

		// A file is named by its absolute path, with slashes.
		{path: "$thisFile", run: func(m *machine, _ call) val {
			file, _ := m.program.File.Resolve(max(int(m.here().Offset), 0))
			return str(absolute(file))
		}},
		{path: "$mainFile", run: func(m *machine, _ call) val { return str(absolute(m.program.File)) }},
		{path: "$cleanPath", run: func(m *machine, c call) val { return str(path.Clean(m.knownText(c.arg(0)))) }},
		{path: "$resolveURL", run: (*machine).resolveURL},
		{path: "$escapePath", run: func(m *machine, c call) val { return str((&url.URL{Path: m.knownText(c.arg(0))}).EscapedPath()) }},
		{path: "$unescapePath", run: func(m *machine, c call) val {
			plain, err := url.PathUnescape(m.knownText(c.arg(0)))
			if err != nil {
				m.unsupported("a URL with a %% that starts no escape")
			}
			return str(plain)
		}},
	}
}

// isOnlyInCommonJS reports whether an ES module of a whole program is reading a global that Node.js does not give it.
func (m *machine) isOnlyInCommonJS(name string) bool {
	if !m.mail.whole || m.host != Node || m.top().code.Offset < 0 {
		return false
	}
	switch name {
	case "require", "module", "exports":
	case "__filename", "__dirname":
		if _, assigned := m.ownProperty(m.realm.agent, key{name: internal(name[2:])}); assigned {
			return false
		}
	default:
		return false
	}
	// The bundler's own helpers read these names too, at places that have other text.
	file, at := m.program.File.Resolve(max(int(m.here().Offset), 0))
	rest := strings.TrimLeft(strings.TrimPrefix(file.Text[min(at, len(file.Text)):], "typeof"), " (")
	return strings.HasPrefix(rest, name) && m.options.IsNodeModule(file)
}

func (m *machine) knownText(v val) string {
	if !v.isKnown() {
		m.unsupported("a path, a URL or a worker's code that depends on memory")
	}
	return v.String()
}

func absolute(file *text.File) string {
	name, err := filepath.Abs(file.Name)
	if err != nil { // there is no working directory in a browser
		name = file.Name
	}
	return path.Join("/", filepath.ToSlash(name))
}

// nativePath undoes absolute, which puts a slash before the name of a drive.
func nativePath(name string) string {
	if rest := strings.TrimPrefix(name, "/"); filepath.VolumeName(rest) != "" {
		name = rest
	}
	return filepath.FromSlash(name)
}

// resolveURL is $resolveURL(reference, base): [href, pathname], or undefined if there is no such URL.
func (m *machine) resolveURL(c call) val {
	reference := m.knownText(c.arg(0))
	if scheme, rest, _ := strings.Cut(reference, ":"); scheme == "data" || scheme == "blob" {
		return m.newArray([]val{str(reference), str(rest)})
	}
	base, baseErr := url.Parse(m.knownText(c.arg(1)))
	u, err := url.Parse(reference)
	if err != nil || baseErr != nil || strings.Contains(reference, `\`) {
		m.unsupported("the URL %q", reference)
	}
	u = base.ResolveReference(u)
	switch u.Scheme {
	case "":
		return undefined
	case "file", "http", "https":
	default:
		m.unsupported("a URL with the scheme %s", u.Scheme)
	}
	if u.Path == "" {
		u.Path = "/"
	}
	u.OmitHost = false
	return m.newArray([]val{str(u.String()), str(u.EscapedPath())})
}

// errOtherHost ends the evaluation of a whole program for which the wrong host was guessed.
var errOtherHost = errors.New("the global Worker and that of node:worker_threads are not supported in one program")

// beginWorker is $beginWorker(host). It comes before anything in a constructor can throw, since a program that
// only tries to start a worker is a whole program too.
func (m *machine) beginWorker(c call) val {
	host := Host(c.arg(0).String())
	switch {
	case m.role != threadRole && m.role != setupRole:
		m.unsupported("starting a worker in after or a condition")
	case m.mail.whole && host != m.host && m.mail.hostIsKnown:
		m.refuse(errOtherHost)
	case m.mail.whole && host != m.host:
		m.mail.starts, m.mail.again = false, false
		panic(failure{err: m.placed(errOtherHost)})
	}
	m.mail.starts = true
	if !m.mail.hostIsKnown { // the globals of the other host can now be taken away
		m.mail.hostIsKnown = true
		m.startAgain()
	}
	return undefined
}

// newWorker is $newWorker(host, path, text), and gives its first port.
func (m *machine) newWorker(c call) val {
	host := Host(c.arg(0).String())
	source := Source{Text: m.knownText(c.arg(2))}
	if name := m.knownText(c.arg(1)); name != "" {
		source = Source{Path: name}
	}
	made := m.making("workers", [2]any{host, source})
	if _, known := m.mail.made[made]; !known {
		if len(m.mail.workers) == limit.Workers {
			m.refuse(limit.Exceeded(limit.Workers, "workers"))
		}
		self := firstWorker + agent(len(m.mail.workers))
		inside, outside := port{holder: self, worker: self}, port{holder: m.agent, worker: self}
		w := &worker{parent: m.agent, script: m.loadScript(source), host: host}
		w.ports = m.addPorts(inside, outside, inside, outside, inside, outside)
		m.mail.workers, m.mail.made[made] = append(m.mail.workers, w), int(w.ports)
	}
	return number(m.mail.made[made]).pinned()
}

func (m *machine) workerAt(firstPort val) *worker {
	return m.mail.workers[m.mail.ports[firstPort.int()].worker-firstWorker]
}

// loadScript returns the code of a worker. Its marks follow all those so far.
func (m *machine) loadScript(source Source) WorkerScript {
	if source.Path == absolute(m.program.File) {
		return WorkerScript{Code: m.script, Name: m.program.File.Name}
	}
	if script, known := m.scripts[source]; known {
		return script
	}
	script, err := m.options.Load(Source{nativePath(source.Path), source.Text}, int32(m.marks.last))
	if _, placed := errors.AsType[*text.Error](err); placed {
		panic(failure{err: err})
	}
	m.check(err)
	m.marks.last = ir.Mark(script.Code.Marks)
	m.scripts[source], m.lastMark = script, m.marks.last
	return script
}

// terminate is $terminate(firstPort). Node.js gives the code 0 for a worker that had not started.
func (m *machine) terminate(c call) val {
	w := m.workerAt(c.arg(0))
	for code := 0; code < len(w.stopped) && w.host == Node; code++ {
		message, _ := m.pack(w.ports+exitPort, ir.Ended, slot{anySerial, byTerminate}, number(code).pinned())
		w.stopped[code] = message.Value
	}
	return m.send(call{args: []val{number(int(w.ports + haltPort)), number(int(ir.Halt)), number(int(anySerial))}})
}

// exit is $exit(code, sent, received): the Exit instruction. A worker of Node.js tells its parent the code. The serial of
// that letter is how many messages it has posted, so that the parent has no code for an exit with some missing.
func (m *machine) exit(c call) val {
	message := undefined
	if m.agent >= firstWorker && m.host == Node {
		message, _ = m.pack(m.mail.workers[m.agent-firstWorker].ports+exitPort, ir.Ended, slotOf(c.arg(1), c.arg(2)), c.arg(0))
	}
	m.emit(ir.Instr{Op: ir.Exit, A: m.register(message)})
	return undefined
}

// endThread ends the present path as if the thread's function had returned.
func (m *machine) endThread() {
	for len(m.frames) > 0 {
		m.leave()
	}
	m.markChanges()
	m.state = nil
}
