package sketch

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// A Program is a litmus file, and the outcome that shows a sketch in it.
type Program struct {
	Source string
	// Names and Values are the outcome.
	Names, Values []string
}

// Program returns a litmus file in which only this sketch's execution has the outcome, since each value
// tells its sources. A wait edge becomes a notify that finds a waiter, and any other asw edge a flag.
//
// If guarded, each thread stops as soon as a read departs from the sketch. A race-free sketch then gives
// a race-free program.
func (s *Sketch) Program(title string, guarded bool) Program {
	return s.program(title, guarded, s.isWaitEdge)
}

// Programs yields [Sketch.Program], and then other ways to write it. They add other events to the sketch's
// own, and an unusual model may be disturbed by some and not by others.
func (s *Sketch) Programs(title string, guarded bool) iter.Seq[Program] {
	return func(yield func(Program) bool) {
		always, never := func(event.Pair) bool { return true }, func(event.Pair) bool { return false }
		seen := map[string]bool{}
		for _, guarded := range []bool{guarded, false} {
			for _, waits := range []func(event.Pair) bool{s.isWaitEdge, always, never} {
				p := s.program(title, guarded, waits)
				if !seen[p.Source] && !yield(p) {
					return
				}
				seen[p.Source] = true
			}
		}
	}
}

func (s *Sketch) isWaitEdge(edge event.Pair) bool { return s.At(edge.To).Kind != startOrJoin }

// program makes some asw edges by wait and notify, and the others by flags.
func (s *Sketch) program(title string, guarded bool, waits func(event.Pair) bool) Program {
	p := printer{Sketch: s, x: s.Execution(), ids: s.IDs(), variables: map[event.ID]string{}, guarded: guarded}
	p.views = Views{Name: inBuffer, Buffer: func(b event.Block) string { return inBuffer("buffer", b) }}
	for _, edge := range s.ASW {
		if waits(edge) {
			p.waits = append(p.waits, edge)
		} else {
			p.flags = append(p.flags, edge)
		}
	}
	if guarded {
		p.flags = append(p.flags, s.neededFlags()...)
	}
	threads := event.Thread(0)
	for _, a := range s.Accesses {
		threads = max(threads, a.Thread+1)
	}
	for t := range threads {
		p.thread(t)
	}
	var b strings.Builder
	if title != "" {
		fmt.Fprintf(&b, "// %s\n", strings.Join(strings.Fields(title), " "))
	}
	for block, bytes := range s.buffers() {
		fmt.Fprintf(&b, "const %s = new SharedArrayBuffer(%d);\n", inBuffer("buffer", event.Block(block)), bytes.Size)
	}
	b.WriteString(p.views.Declarations())
	if len(p.Names) > 0 {
		fmt.Fprintf(&b, "let %s;\n", strings.Join(p.Names, ", "))
	} else {
		p.tests = []string{"true"}
	}
	fmt.Fprintf(&b, "\n%s\nexists(() => %s);\n", p.body.String(), strings.Join(p.tests, " && "))
	p.Source = b.String()
	return p.Program
}

// neededFlags returns the synchronisation that must be repeated by flags, for guards to exclude races. A
// guard protects only what follows a read, and the read may itself conflict with an access that it is
// ordered after only when it has the expected source.
func (s *Sketch) neededFlags() []event.Pair {
	var sw []event.Pair
	for i, a := range s.Accesses {
		for j, b := range s.Accesses {
			if a.Thread != b.Thread && synchronises(a, b) && b.ReadsFrom(event.ID(i+1)) {
				sw = append(sw, event.Pair{From: event.ID(i + 1), To: event.ID(j + 1)})
			}
		}
	}
	sb, ordered := s.sequencedBefore(), s.sequencedBefore()
	for _, p := range sw {
		row := ordered.Row(int(p.From))
		row.Union(row, sb.Row(int(p.To)))
	}
	for _, p := range s.ASW {
		ordered.Add(int(p.From), int(p.To))
	}
	ordered.Closure(ordered)
	for i, a := range s.Accesses {
		for j, b := range s.Accesses[:i] {
			if a.Range.Overlaps(b.Range) && (a.Kind.Writes() || b.Kind.Writes()) && !synchronises(a, b) &&
				!ordered.Has(i+1, j+1) && !ordered.Has(j+1, i+1) {
				return sw
			}
		}
	}
	return nil
}

func synchronises(a, b Access) bool {
	return a.Range == b.Range && a.Kind.Mode.IsAtomic() && b.Kind.Mode.IsAtomic()
}

type printer struct {
	*Sketch
	Program
	x            *execution.Execution
	ids          []event.ID          // in x
	variables    map[event.ID]string // that hold what each access has read
	guarded      bool
	flags, waits []event.Pair // the edges that each makes
	views        Views
	body         strings.Builder
	tests        []string
	depth        int
	guard        string // the test that the next statement must be under
}

func (p *printer) thread(t event.Thread) {
	p.body.WriteString("thread(() => {\n")
	p.depth, p.guard = 1, ""
	for i, a := range p.Accesses {
		if a.Thread != t {
			continue
		}
		id := event.ID(i + 1)
		p.arrive(id)
		p.order(id)
		switch e := p.x.Events[p.ids[id]]; {
		case a.Kind.Reads():
			test := p.read(p.access(a, e), e.Reads)
			p.variables[id] = p.Names[len(p.Names)-1]
			if p.guarded {
				p.guard = test
			}
		case a.Kind.Writes():
			p.statement(p.access(a, e))
		case !slices.ContainsFunc(p.ASW, func(edge event.Pair) bool { return edge.From == id || edge.To == id }):
			// An edge would make this marker. Alone, it is a notify in a critical section that nothing else enters.
			p.statement(fmt.Sprintf("Atomics.notify(new Int32Array(%s), 0)", p.views.declare(fmt.Sprint("alone", id), "SharedArrayBuffer(4)")))
		}
		p.depart(id)
	}
	for p.depth--; p.depth > 0; p.depth-- {
		p.line("}")
	}
	p.body.WriteString("});\n")
}

// arrive prints the end of each edge into an access. What follows runs only if the edge is there.
func (p *printer) arrive(id event.ID) {
	for n, edge := range p.flags {
		if edge.To == id {
			p.guard = p.read(fmt.Sprintf("Atomics.load(%s, %d)", p.flagArray(), n), event.Value{1})
		}
	}
	for n, edge := range p.waits {
		if edge.To == id {
			p.guard = p.read(fmt.Sprintf("Atomics.notify(%s, %d)", p.queueArray(), n), event.Value{1})
		}
	}
}

// depart prints the start of each edge out of an access.
func (p *printer) depart(id event.ID) {
	for n, edge := range p.flags {
		if edge.From == id {
			p.statement(fmt.Sprintf("Atomics.store(%s, %d, 1)", p.flagArray(), n))
		}
	}
	for n, edge := range p.waits {
		if edge.From == id {
			p.statement(fmt.Sprintf("Atomics.waitAsync(%s, %d, 0)", p.queueArray(), n))
		}
	}
}

func (p *printer) line(code string) { p.body.WriteString(strings.Repeat("  ", p.depth) + code + "\n") }

func (p *printer) statement(code string) {
	p.flushGuard()
	p.line(code + ";")
}

func (p *printer) flushGuard() {
	if p.guard != "" {
		p.line("if (" + p.guard + ") {")
		p.depth, p.guard = p.depth+1, ""
	}
}

// read keeps a value in a new variable, and returns the test that it is the expected one.
func (p *printer) read(code string, expected event.Value) string {
	name := fmt.Sprintf("r%d", len(p.Names))
	p.statement(name + " = " + code)
	var word [8]byte
	copy(word[:], expected)
	p.Names, p.Values = append(p.Names, name), append(p.Values, fmt.Sprint(binary.LittleEndian.Uint64(word[:])))
	p.tests = append(p.tests, name+" === "+literal(expected))
	return p.tests[len(p.tests)-1]
}

func literal(v event.Value) string {
	if len(v) == 8 {
		return v.String() + "n"
	}
	return v.String()
}

func (p *printer) flagArray() string {
	return p.views.declare("flags", fmt.Sprintf("Uint8Array(new SharedArrayBuffer(%d))", len(p.flags)))
}

func (p *printer) queueArray() string {
	return p.views.declare("queues", fmt.Sprintf("Int32Array(new SharedArrayBuffer(%d))", 4*len(p.waits)))
}

// inBuffer returns a name as it is for one of the buffers.
func inBuffer(name string, buffer event.Block) string {
	if buffer == 0 {
		return name
	}
	return fmt.Sprintf("%s_%d", name, buffer)
}
