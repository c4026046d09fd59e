// Package draw makes a picture of an execution, as the paper's figures do: a column for each thread, the
// initial write above them, and arrows with a colour for each relation.
//
// [New] makes the [Figure] of a JavaScript execution, and [Figure.Stress] highlights why a model rejects it.
// Render it with [Figure.SVG], which needs no other tool, with [Figure.Text], or for Graphviz with [Figure.DOT].
//
// A figure knows no model. To draw a processor's execution, fill one in with a loop over its events, as the
// example of Figure does.
package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// A Figure is events in columns, and edges between them. Its strings are shown as they are, whatever they
// hold. An edge whose ends are not both in Events is left out.
type Figure struct {
	// Title stands above the figure, and the paragraphs of Caption below it.
	Title   string
	Caption []string
	// Headings replace "Thread 0" and so on.
	Headings map[event.Thread]string
	// Events are indexed by their IDs. Those of a thread stand in this order.
	Events []Event
	Edges  []Edge
}

// An Event is a box in a figure.
type Event struct {
	// Thread is the column. With [event.NoThread], the event stands above them all.
	Thread event.Thread
	Text   string // such as "W_SC b[0..3]=1"
	Note   string // in small print, such as a line of source
	// Index is that of the event's first byte, for [Figure.AddSources].
	Index    int
	Stressed bool
}

// An Edge is an arrow in a figure. Edges with the same ends share one arrow, and an unstressed edge of
// sb, po, co, mo, asw, hb or tot is not drawn if others imply it.
type Edge struct {
	From, To event.ID
	Relation string
	Stressed bool
}

// New returns the figure of a well-formed execution, with sb, rf, asw, the dependencies, and any given
// tot or mo.
func New(x *execution.Execution) (*Figure, error) {
	if err := x.WellFormed(); err != nil {
		return nil, err
	}
	f := new(Figure)
	for _, e := range x.Events {
		f.Events = append(f.Events, Event{Thread: e.Thread, Text: e.String(), Index: e.Range.Index})
	}
	f.AddProgramOrder("sb")
	f.AddSources(x.RBF)
	f.Add("asw", x.ASW...)
	f.Add("addr", x.Addr...)
	f.Add("data", x.Data...)
	f.Add("ctrl", x.Ctrl...)
	f.Add("mo", x.MO...)
	for i := 1; i < len(x.Tot); i++ {
		f.Add("tot", event.Pair{From: x.Tot[i-1], To: x.Tot[i]})
	}
	return f, nil
}

// Add adds edges of a relation.
func (f *Figure) Add(relation string, pairs ...event.Pair) {
	for i := 0; f != nil && i < len(pairs); i++ {
		f.Edges = append(f.Edges, Edge{From: pairs[i].From, To: pairs[i].To, Relation: relation})
	}
}

// AddProgramOrder joins each event to the next of its thread, by a relation such as "sb" or "po".
func (f *Figure) AddProgramOrder(relation string) {
	for _, c := range f.orEmpty().columns() {
		for i := 1; i < len(c.events); i++ {
			f.Add(relation, event.Pair{From: c.events[i-1], To: c.events[i]})
		}
	}
}

// AddSources adds rf, given the source of each byte of each read. If a read has several, each edge lists
// its bytes, as in "rf[0..1]".
func (f *Figure) AddSources(rbf [][]event.ID) {
	for read, sources := range rbf[:min(len(rbf), len(f.orEmpty().Events))] {
		for i, w := range sources {
			if slices.Index(sources, w) == i {
				f.Add("rf"+bytesFrom(w, sources, f.Events[read].Index), event.Pair{From: w, To: event.ID(read)})
			}
		}
	}
}

func bytesFrom(w event.ID, sources []event.ID, index int) string {
	var runs []string
	for i := 0; i < len(sources); i++ {
		if sources[i] != w {
			continue
		}
		first := i
		for i+1 < len(sources) && sources[i+1] == w {
			i++
		}
		switch i - first + 1 {
		case len(sources):
			return ""
		case 1:
			runs = append(runs, strconv.Itoa(index+i))
		default:
			runs = append(runs, fmt.Sprintf("%d..%d", index+first, index+i))
		}
	}
	return "[" + strings.Join(runs, ",") + "]"
}

// Stress makes the events and edges of a violation stand out. A nil violation changes nothing.
func (f *Figure) Stress(v *execution.Violation) {
	if f == nil || v == nil {
		return
	}
	for _, id := range v.Events {
		if f.has(id) {
			f.Events[id].Stressed = true
		}
	}
	for _, e := range v.Edges {
		f.Edges = append(f.Edges, Edge{e.From, e.To, e.Relation, true})
	}
}

// Name returns what the figure calls an event: "Init", or a letter. Letters run down each column in turn.
func (f *Figure) Name(id event.ID) string {
	if f == nil || !f.has(id) {
		return "?"
	}
	thread, rank := f.Events[id].Thread, 0
	for other, e := range f.Events {
		if (e.Thread < 0) == (thread < 0) && (e.Thread < thread || e.Thread == thread && other < int(id)) {
			rank++
		}
	}
	const letters = 26
	name, round := "Init", rank
	if thread >= 0 {
		name, round = string(rune('a'+rank%letters)), rank/letters
	}
	if round > 0 {
		name += strconv.Itoa(round)
	}
	return name
}

func (f *Figure) orEmpty() *Figure {
	if f == nil {
		return new(Figure)
	}
	return f
}

func (f *Figure) has(id event.ID) bool { return id >= 0 && int(id) < len(f.Events) }

func (f *Figure) label(id event.ID) string { return f.Name(id) + ": " + printable(f.Events[id].Text) }

// A column is the events of one thread.
type column struct {
	heading string
	events  []event.ID
}

func (f *Figure) columns() (columns []column) {
	var threads []event.Thread
	for _, e := range f.Events {
		if e.Thread >= 0 && !slices.Contains(threads, e.Thread) {
			threads = append(threads, e.Thread)
		}
	}
	slices.Sort(threads)
	for _, t := range threads {
		heading, ok := f.Headings[t]
		if !ok {
			heading = fmt.Sprint("Thread ", t)
		}
		columns = append(columns, column{printable(heading), f.where(func(e Event) bool { return e.Thread == t })})
	}
	return columns
}

func (f *Figure) initials() []event.ID { return f.where(func(e Event) bool { return e.Thread < 0 }) }

func (f *Figure) where(test func(Event) bool) (ids []event.ID) {
	for id, e := range f.Events {
		if test(e) {
			ids = append(ids, event.ID(id))
		}
	}
	return ids
}
