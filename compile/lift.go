package compile

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/access"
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
	l := lifter{table: table, arm: y, starts: map[event.ID]group{}}
	for _, code := range instructions(y) {
		if !l.parseThread(code) {
			return nil, fmt.Errorf("event %d: scheme %q compiles no access to these instructions", l.furthest, table.Name)
		}
	}
	t := &Translation{JS: new(execution.Execution), ARM: y, Origin: make([]event.ID, len(y.Events))}
	var made []group
	for id, e := range y.Events {
		a, ok := l.starts[event.ID(id)]
		if e.Op == event.Initial {
			a, ok = group{events: []event.ID{event.ID(id)}}, true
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

// A group is the events that one row of the scheme made.
type group struct {
	kind   access.Kind
	events []event.ID
}

type lifter struct {
	table    *lower.Table
	arm      *armv8.Execution
	starts   map[event.ID]group
	kinds    []access.Kind // that may be recognised
	hopeless map[event.ID]bool
	furthest event.ID
}

// parseThread reads code as today's kinds of access if it can, since a fence of a row could also be one of
// the program's, and otherwise with the proposed kinds too.
func (l *lifter) parseThread(code []instruction) bool {
	l.furthest = code[0][0]
	for _, kinds := range [][]access.Kind{slices.DeleteFunc(slices.Clone(access.Kinds[:]), access.Kind.IsProposed), access.Kinds[:]} {
		l.kinds, l.hopeless = kinds, map[event.ID]bool{}
		if l.parse(code) {
			return true
		}
	}
	return false
}

// parse splits code into rows of the scheme. It backtracks, as a fence may end one row or start the next.
func (l *lifter) parse(code []instruction) bool {
	if len(code) == 0 {
		return true
	}
	first := code[0][0]
	l.furthest = max(l.furthest, first)
	if l.hopeless[first] {
		return false
	}
	for _, kind := range l.kinds {
		for _, row := range l.table.Rows(kind) {
			if !row.Exceeds(kind) && l.startsWith(code, row) && l.parse(code[len(row.Steps):]) {
				l.starts[first] = group{kind, slices.Concat(code[:len(row.Steps)]...)}
				return true
			}
		}
	}
	l.hopeless[first] = true
	return false
}

func (l *lifter) startsWith(code []instruction, row *lower.Row) bool {
	if len(row.Steps) == 0 || len(row.Steps) > len(code) {
		return false
	}
	var pair event.Pair
	for i, step := range row.Steps {
		id := code[i][0]
		switch {
		case l.arm.Events[id].Op != step.Op:
			return false
		case step.Slot == lower.ReadSlot:
			pair.From = id
		case step.Slot == lower.WriteSlot:
			pair.To = id
		}
	}
	return !row.IsPair() || slices.Contains(l.arm.RMW, pair) != row.IsInterruptible()
}

func (l *lifter) event(a group, conventions jsmm.Conventions) event.Event {
	first := l.arm.Events[a.events[0]]
	if first.Op == event.Initial {
		return event.Event{Thread: event.NoThread, Mode: event.Init, Range: first.Range, TearFree: true}
	}
	e := event.Event{Thread: first.Thread}
	a.kind.Mark(&e)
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
