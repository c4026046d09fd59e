package compile

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/jsmm"
)

// Lift is the inverse of [Scheme.Translate]: it returns the JavaScript execution that y implements, or an
// error if the scheme does not produce y's instructions. The conventions say whether a failed
// compareExchange writes back. Accesses are tear-free if those of an integer typed array would be.
func (s Scheme) Lift(y *armv8.Execution, conventions jsmm.Conventions) (*Translation, error) {
	table, err := s.armTable()
	if err != nil {
		return nil, err
	}
	if err := y.WellFormed(); err != nil {
		return nil, err
	}
	l := lifter{table: table, arm: y, starts: map[event.ID]access{}, hopeless: map[event.ID]bool{}}
	for _, code := range instructions(y) {
		if l.furthest = code[0][0]; !l.parse(code) {
			return nil, fmt.Errorf("event %d: scheme %q compiles no access to these instructions", l.furthest, s.Name)
		}
	}
	t := &Translation{JS: new(execution.Execution), ARM: y, Origin: make([]event.ID, len(y.Events))}
	var made []access
	for id, e := range y.Events {
		a, ok := l.starts[event.ID(id)]
		if e.Op == event.Initial {
			a, ok = access{events: []event.ID{event.ID(id)}}, true
		}
		if ok {
			for _, part := range a.events {
				t.Origin[part] = event.ID(len(made))
			}
			made, t.JS.Events = append(made, a), append(t.JS.Events, l.event(a, conventions))
		}
	}
	t.JS.RBF = make([][]event.ID, len(made))
	for id, a := range made {
		for _, part := range a.events {
			if y.Events[part].Op.Has(event.Read) {
				for _, w := range y.RBF[part] {
					t.JS.RBF[id] = append(t.JS.RBF[id], t.Origin[w])
				}
			}
		}
	}
	if err := t.JS.WellFormed(); err != nil {
		return nil, fmt.Errorf("the lifted execution is ill-formed: %w", err)
	}
	return t, nil
}

// An instruction is an event with those joined to it.
type instruction []event.ID

// instructions returns the code of each thread that has any.
func instructions(y *armv8.Execution) (threads [][]instruction) {
	index := map[event.Thread]int{}
	for id, e := range y.Events {
		if e.Op == event.Initial {
			continue
		}
		if _, ok := index[e.Thread]; !ok {
			index[e.Thread], threads = len(threads), append(threads, nil)
		}
		code := &threads[index[e.Thread]]
		if !e.Joined {
			*code = append(*code, nil)
		}
		(*code)[len(*code)-1] = append((*code)[len(*code)-1], event.ID(id))
	}
	return threads
}

// An access is the events that one row of the scheme made.
type access struct {
	kind   lower.Kind
	events []event.ID
}

type lifter struct {
	table    *lower.Table
	arm      *armv8.Execution
	starts   map[event.ID]access
	hopeless map[event.ID]bool
	furthest event.ID
}

// parse splits code into rows of the scheme. It backtracks, as a fence may end one row or start the next.
func (l *lifter) parse(code []instruction) bool {
	if len(code) == 0 {
		return true
	}
	first := code[0][0]
	l.furthest = max(l.furthest, first)
	for kind := lower.Load; kind < lower.Kinds && !l.hopeless[first]; kind++ {
		steps := slices.DeleteFunc(slices.Clone(l.table.Steps[kind]), func(op event.Op) bool { return op == event.Branch })
		if len(steps) <= len(code) && l.matches(code[:len(steps)], steps) && l.parse(code[len(steps):]) {
			l.starts[first] = access{kind, slices.Concat(code[:len(steps)]...)}
			return true
		}
	}
	l.hopeless[first] = true
	return false
}

func (l *lifter) matches(code []instruction, steps []event.Op) bool {
	read := event.ID(-1)
	for i, op := range steps {
		id := code[i][0]
		if l.arm.Events[id].Op != op || op.Has(event.Write) && read >= 0 && !slices.Contains(l.arm.RMW, event.Pair{From: read, To: id}) {
			return false
		}
		if op.Has(event.Read) {
			read = id
		}
	}
	return true
}

func (l *lifter) event(a access, conventions jsmm.Conventions) event.Event {
	first := l.arm.Events[a.events[0]]
	if first.Op == event.Initial {
		return event.Event{Thread: event.NoThread, Mode: event.Init, Range: first.Range, TearFree: true}
	}
	e := event.Event{Thread: first.Thread, Mode: a.kind.Mode(), Failed: a.kind == lower.FailedCompareExchange}
	for _, id := range a.events {
		part := l.arm.Events[id]
		if e.Range.Size == 0 {
			e.Range = part.Range
		}
		if part.Op.Has(event.Read) {
			e.Reads = append(e.Reads, part.Value...)
		} else {
			e.Writes = append(e.Writes, part.Value...)
		}
	}
	if e.Failed && !conventions.FailedCompareExchangeReads {
		e.Writes = slices.Clone(e.Reads)
	}
	e.Range.Size = max(len(e.Reads), len(e.Writes))
	e.TearFree = event.TearFree(e.Mode, e.Range)
	return e
}
