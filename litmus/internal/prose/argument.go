package prose

import (
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

func (w *page) listing(c *Case) {
	w.gap()
	w.line(2, c.ending())
	for line := range strings.Lines(c.listing) {
		w.line(2, strings.TrimSuffix(line, "\n"))
	}
}

func (w *page) valid(c *Case) {
	if c.Trace != nil {
		w.gap()
		w.trace(c.Trace)
		if len(c.Races) > 0 {
			w.gap()
			w.paragraph(2, raceDefinition)
		}
		return
	}
	w.listing(c)
	notes := c.notes()
	if c.Execution != nil && len(c.Verdict.Witness) > 1 {
		var names []string
		for _, id := range c.Verdict.Witness {
			names = append(names, c.Figure.Name(id))
		}
		notes = append([]string{"An order of all events (tot) that satisfies the axioms: " + strings.Join(names, " ") + "."}, notes...)
	}
	for i, note := range notes {
		if i == 0 {
			w.gap()
		}
		w.paragraph(2, note)
	}
}

// reasons gives the first reason in full, and the next if it is as instructive. Others get a line each.
func (w *page) reasons(all []*Case) {
	inFull, told := true, map[string]bool{}
	for i, c := range all[:min(len(all), reasonsListed)] {
		if inFull {
			w.gap()
		}
		inFull = inFull && i < reasonsInFull && c.Oddness == all[0].Oddness
		w.line(0, fmt.Sprintf("Reason %d (%s): %s", i+1, counted(c.Count, "candidate"), c.blame()))
		if !told[c.meaning] {
			meaning, defines := strings.CutSuffix(c.meaning, happensBefore)
			if defines && !told[happensBefore] {
				meaning, told[happensBefore] = c.meaning, true
			}
			told[c.meaning] = true
			w.paragraph(2, meaning)
		}
		if inFull {
			w.invalid(c)
		}
	}
	if more := len(all) - reasonsListed; more > 0 {
		w.line(0, "... and "+counted(more, "more reason")+".")
	}
}

func (w *page) invalid(c *Case) {
	w.listing(c)
	w.gap()
	switch v := plainly(c.Verdict.Violation); {
	case len(v.Steps) > 0:
		w.line(2, "No order tot will do:")
		w.steps(c, v)
	case len(v.Edges) == 0:
		w.line(2, "The predicate is false of this execution, and cannot say which events are at fault.")
	case isCycle(v.Edges):
		w.line(2, "The axiom rules out this cycle:")
		w.edges(4, c, v.Edges, nil)
	default:
		w.line(2, "The axiom rules out these facts together:")
		w.edges(4, c, v.Edges, nil)
	}
}

func isCycle(edges []execution.Edge) bool {
	for i, e := range edges {
		if e.To != edges[(i+1)%len(edges)].From {
			return false
		}
	}
	return true
}

func (w *page) steps(c *Case, v *execution.Violation) {
	name, shown := c.Figure.Name, map[event.Pair]int{}
	for i, s := range v.Steps {
		number := fmt.Sprintf("%d. ", i+1)
		outer := 2 + 3*s.Depth
		inner := outer + len(number)
		order := name(s.Order.From) + " comes before " + name(s.Order.To)
		if s.Kind == execution.Supposed {
			shown[s.Order] = i + 1
			w.line(outer, number+"Suppose that "+order+".")
			continue
		}
		under := ""
		if s.Axiom != v.Axiom {
			under = " (" + s.Axiom + ")"
		}
		w.line(outer, fmt.Sprintf("%s%s may not come between %s and %s%s, since", number, c.mention(s.V), name(s.W), name(s.R), under))
		w.edges(inner+2, c, s.Applies, shown)
		switch {
		case s.Kind == execution.Contradiction:
			w.line(inner, "Yet it does, which is a contradiction:")
		case s.Order.To == s.V:
			w.line(inner, fmt.Sprintf("It comes after %s:", name(s.W)))
		default:
			w.line(inner, fmt.Sprintf("It comes before %s:", name(s.R)))
		}
		if w.edges(inner+2, c, s.Because, shown); s.Kind == execution.Forced {
			shown[s.Order] = i + 1
			w.line(inner, "So "+order+".")
		}
	}
}

// edges writes each edge in symbols and in words. shown gives the step that put a pair in tot.
func (w *page) edges(indent int, c *Case, edges []execution.Edge, shown map[event.Pair]int) {
	symbols, widest := make([]string, len(edges)), len("Init rf a")
	for i, e := range edges {
		symbols[i] = c.Figure.Name(e.From) + " " + e.Relation + " " + c.Figure.Name(e.To)
		widest = max(widest, len(symbols[i]))
	}
	for i, e := range edges {
		words := c.inWords(e)
		if step := shown[event.Pair{From: e.From, To: e.To}]; e.Relation == "tot" && step > 0 {
			words = fmt.Sprint("by step ", step)
		}
		w.line(indent, fmt.Sprintf("%-*s  %s", widest, symbols[i], words))
	}
}
