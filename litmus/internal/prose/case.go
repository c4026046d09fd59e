package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// A Case is one execution in an [Explanation]. The fields that it shares with litmus.Case mean the same.
type Case struct {
	Execution *execution.Execution
	Lines     []int
	Verdict   execution.Verdict
	Races     []event.Pair
	Figure    *draw.Figure
	Trace     *Trace
	Count     int

	// Ends says that the execution has an outcome. Outcome is then its text, and Blocked its sleeping threads.
	Ends    bool
	Outcome string
	Blocked []event.Thread
	// Culprits are the lines that break the axiom.
	Culprits []int
	// Oddness is equal for two invalid executions that are as instructive as each other, but for their size.
	Oddness [5]int

	listing string   // the figure as text, without the stressed edges
	phrases []string // what a sentence calls each event
	meaning string   // of the broken axiom
	remarks []string // on what is odd in a valid execution
}

// A Describer makes cases of the executions of a program that a checker judges.
type Describer struct {
	Program *ir.Program
	Checker *model.Checker
}

// Case describes the execution that the checker has just given its verdict on. The caller adds how it ends.
func (d Describer) Case(trace *explore.Trace, verdict execution.Verdict) (*Case, error) {
	c := &Case{Verdict: verdict, Figure: &draw.Figure{Headings: d.headings(trace.Graph)}}
	for id := range event.ID(len(trace.Events)) {
		c.Lines = append(c.Lines, d.Line(trace, id))
		c.Figure.Events = append(c.Figure.Events, d.box(trace, id))
	}
	for id := range event.ID(len(trace.Events)) {
		c.phrases = append(c.phrases, d.phrase(trace, c.Lines, id))
	}
	if d.Checker.Family != model.JavaScript {
		d.addHardwareEdges(c.Figure, trace.Graph)
	} else if err := d.addJavaScript(c, trace); err != nil {
		return nil, err
	}
	stress := plainly(verdict.Violation)
	switch {
	case stress != nil:
		c.meaning = d.meaningOf(stress.Axiom)
	case len(c.Races) > 0:
		race := c.Races[0]
		stress = &execution.Violation{
			Events: []event.ID{race.From, race.To}, Edges: []execution.Edge{{From: race.From, To: race.To, Relation: "race"}},
		}
	}
	edges := len(c.Figure.Edges)
	c.Figure.Stress(stress)
	unstressed := *c.Figure
	unstressed.Edges = unstressed.Edges[:edges]
	c.listing = unstressed.Text()
	return c, nil
}

func (d Describer) addJavaScript(c *Case, trace *explore.Trace) error {
	x := trace.Execution()
	c.Execution = x
	c.Figure.AddProgramOrder("sb")
	c.Figure.AddSources(x.RBF)
	c.Figure.Add("asw", x.ASW...)
	d.addOrders(c.Figure, trace.Graph, graph.MO)
	sw, err := d.Checker.Evaluate(d.Checker.SW)
	if err != nil {
		return err
	}
	for from, to := range sw.All() {
		if p := (event.Pair{From: d.Checker.Graph.Origin(from), To: d.Checker.Graph.Origin(to)}); !slices.Contains(x.ASW, p) {
			c.Figure.Add("sw", p)
		}
	}
	if c.Verdict.Valid {
		d.Checker.Races(false, func(a, b int) bool {
			c.Races = append(c.Races, event.Pair{From: event.ID(a), To: event.ID(b)})
			return true
		})
		c.remarkOnTearing()
	}
	return nil
}

func (d Describer) addHardwareEdges(f *draw.Figure, g *graph.Graph) {
	f.AddProgramOrder("po")
	// The bytes of an unaligned access are not ordered among themselves.
	f.Edges = slices.DeleteFunc(f.Edges, func(e draw.Edge) bool { return g.Events[e.From].Seq == g.Events[e.To].Seq })
	f.AddSources(g.RBF())
	d.addOrders(f, g, graph.CO)
}

// addOrders adds the dependencies, and the order of writes if the model has one.
func (d Describer) addOrders(f *draw.Figure, g *graph.Graph, order graph.Input) {
	for _, kind := range []graph.Input{graph.Addr, graph.Data, graph.Ctrl, graph.PickAddr, graph.PickData, graph.RMW} {
		pairs := g.Pairs(kind)
		for _, p := range pairs {
			// A control dependency reaches all that follows, so its first edge says everything.
			if kind != graph.Ctrl || !slices.ContainsFunc(pairs, func(q event.Pair) bool { return q.From == p.From && q.To < p.To }) {
				f.Add(kind.Rel().String(), p)
			}
		}
	}
	for from, to := range d.Checker.Graph.CO.All() {
		if from >= len(g.Events) { // a part of Init
			continue
		}
		if a, b := &g.Events[from], &g.Events[to]; a.Range.Overlaps(b.Range) && !a.Op.Has(event.Initial) {
			f.Add(order.Rel().String(), event.Pair{From: event.ID(from), To: event.ID(to)})
		}
	}
}

// headings names the column of the code that runs before the threads and after them.
func (d Describer) headings(g *graph.Graph) map[event.Thread]string {
	main := event.Thread(len(d.Program.Threads))
	has := func(phase graph.Phase) bool {
		return slices.ContainsFunc(g.Events, func(e graph.Event) bool { return e.Phase == phase })
	}
	switch {
	case !has(graph.After):
		return map[event.Thread]string{main: "Before the threads"}
	case !has(graph.Before):
		return map[event.Thread]string{main: "After the threads"}
	}
	return map[event.Thread]string{main: "Before and after"}
}

// Line returns the source line of an event, or 0 if it has none.
func (d Describer) Line(trace *explore.Trace, id event.ID) int {
	if trace.Offsets[id] < 0 {
		return 0
	}
	return d.Program.File.Position(trace.Offsets[id]).Line
}

// box returns an event in the paper's notation, with the program's own names.
func (d Describer) box(trace *explore.Trace, id event.ID) draw.Event {
	e, op := trace.Events[id], trace.Graph.Events[id].Op
	b := draw.Event{Thread: e.Thread, Text: e.Label, Index: e.Range.Index}
	if d.Program.Machine {
		b.Index %= ir.SymbolSpace
	}
	if line := d.Line(trace, id); line > 0 {
		b.Note = NamingOf(d.Program).Site(PositionOf(d.Program, trace.Offsets[id])) + ": " + d.excerpt(trace, id, line)
	}
	kind, _, _ := strings.Cut(e.String(), " ")
	if d.Checker.Family != model.JavaScript {
		kind = op.String()
	}
	var values []string
	for _, v := range []event.Value{e.Reads, e.Writes} {
		if len(v) > 0 {
			values = append(values, d.showBytes(v))
		}
	}
	switch {
	case e.Mode == event.Init:
		b.Text = kind + " " + d.Program.Place(e.Range) + "=0"
	case len(values) > 0:
		b.Text = kind + " " + d.Program.Place(e.Range) + "=" + strings.Join(values, "/")
	case op != 0:
		b.Text = kind
	}
	return b
}

// showBytes names the address of a machine variable, and otherwise gives the number.
func (d Describer) showBytes(v event.Value) string {
	var word uint64
	for i, b := range v {
		word |= uint64(b) << (8 * i)
	}
	if s := d.Program.Symbol(word); s != nil {
		return "&" + s.Name
	}
	return v.String()
}

// excerpt returns the source of an event: its line, or its own cell of a machine test's line.
func (d Describer) excerpt(trace *explore.Trace, id event.ID, line int) string {
	const longest = 44
	file, offset := d.Program.File.Resolve(trace.Offsets[id])
	text := file.Line(line)
	if d.Program.Machine {
		if trace.Graph.Events[id].Phase == graph.After {
			return "the final value"
		}
		text = file.Text[offset:]
		text = text[:strings.IndexAny(text+";", "|;}\n")]
	}
	text, _, _ = strings.Cut(text, " //")
	if rest, _, _ := strings.Cut(file.Text[offset:], "\n"); len(text) > longest && len(rest) < len(text) {
		text = "..." + rest
	}
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > longest {
		return string(runes[:longest-3]) + "..."
	}
	return string(runes)
}

// phrase returns words such as "the write on line 6", with what it takes to tell that one from others.
func (d Describer) phrase(trace *explore.Trace, lines []int, id event.ID) string {
	e := &trace.Events[id]
	switch {
	case e.Mode == event.Init:
		return "the initial write"
	case e.Label == "start":
		return fmt.Sprintf("the start of thread %d", e.Thread)
	case e.Label == "join":
		return "the join"
	case d.Program.Machine && trace.Graph.Events[id].Phase == graph.After:
		return "the final read of " + d.Program.Place(e.Range)
	}
	shared, place, alike := d.Program.Machine, 0, 0
	for other := range trace.Events {
		switch o := &trace.Events[other]; {
		case lines[other] != lines[id]:
		case o.Thread != e.Thread:
			shared = true
		case nounFor(o) == nounFor(e):
			alike++
			if other == int(id) {
				place = alike
			}
		}
	}
	words := "the "
	if shared && int(e.Thread) < len(d.Program.Threads) {
		words = fmt.Sprintf("thread %d's ", e.Thread)
	}
	if alike > 1 {
		words += ordinal(place) + " "
	}
	return words + nounFor(e) + " on " + NamingOf(d.Program).Site(PositionOf(d.Program, trace.Offsets[id]))
}

// remarkOnTearing points out each read that has several sources.
func (c *Case) remarkOnTearing() {
	for read, sources := range c.Execution.RBF {
		var writes []string
		for i, w := range sources {
			if slices.Index(sources, w) == i {
				writes = append(writes, c.mention(w))
			}
		}
		if len(writes) > 1 {
			c.remarks = append(c.remarks, fmt.Sprintf("The value of %s mixes bytes of %s.", c.mention(event.ID(read)), listInWords(writes)))
		}
	}
}

// mention returns words such as "a (the write on line 6)".
func (c *Case) mention(id event.ID) string {
	if c.Figure.Events[id].Thread == event.NoThread {
		return c.Figure.Name(id)
	}
	return c.Figure.Name(id) + " (" + c.phrases[id] + ")"
}
