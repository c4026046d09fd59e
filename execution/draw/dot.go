package draw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// DOT returns the figure in Graphviz's language, in the rows and columns of [Figure.SVG].
func (f *Figure) DOT() string {
	f = f.orEmpty()
	var b strings.Builder
	b.WriteString("digraph execution {\n")
	const captionCells = 80
	caption := wrap(f.Title, captionCells)
	for _, paragraph := range f.Caption {
		caption = append(caption, wrap(paragraph, captionCells)...)
	}
	fmt.Fprintf(&b, "  graph [bgcolor=white, fontname=monospace, fontsize=11, nodesep=0.6, ranksep=0.3, labeljust=l, label=%s];\n", quote(caption...))
	b.WriteString("  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=monospace, fontsize=11];\n")
	b.WriteString("  edge [fontname=monospace, fontsize=11];\n")
	l, arrows := &layout{columns: f.columns()}, f.arrows()
	l.assignRows(f, arrows)
	for id := range f.Events {
		fmt.Fprintf(&b, "  %s;\n", f.dotNode(event.ID(id), l.column[id]))
	}
	l.holdColumns(&b, f.initials(), arrows)
	for _, a := range arrows {
		fmt.Fprintf(&b, "  %s;\n", l.dotEdge(a))
	}
	return b.String() + "}\n"
}

// holdColumns writes the headings, and the invisible edges that keep events in their rows and columns.
// Clusters would do that too, but Graphviz routes edges between them badly.
func (l *layout) holdColumns(b *strings.Builder, initials []event.ID, arrows []arrow) {
	for i, c := range l.columns {
		fmt.Fprintf(b, "  t%d [label=%s, shape=plain, style=solid, fontcolor=%q, group=c%[1]d];\n", i, quote(c.heading), faint)
		if i > 0 {
			fmt.Fprintf(b, "  {rank=same; t%d -> t%d [style=invis]}\n", i-1, i)
		}
		for _, id := range initials {
			fmt.Fprintf(b, "  e%d -> t%d [style=invis];\n", id, i)
		}
		fmt.Fprintf(b, "  t%d -> e%d [style=invis%s];\n", i, c.events[0], upright(l.row[c.events[0]]+1))
		for j, id := range c.events[1:] {
			above := c.events[j]
			if !slices.ContainsFunc(arrows, func(a arrow) bool { return a.from == above && a.to == id }) {
				fmt.Fprintf(b, "  e%d -> e%d [style=invis%s];\n", above, id, upright(l.row[id]-l.row[above]))
			}
		}
	}
}

// upright returns the attributes of an edge that runs straight down some rows.
func upright(rows int) string { return fmt.Sprint(", weight=100, minlen=", rows) }

// dotEdge states an arrow from its upper end. Graphviz routes well only the edges that rank their ends,
// and this way those agree with the rows.
func (l *layout) dotEdge(a arrow) string {
	level := func(id event.ID) int { return l.row[id] + min(l.column[id], 0) }
	from, to, style := a.from, a.to, ""
	switch {
	case level(from) == level(to):
		style = ", constraint=false"
	case level(from) > level(to):
		from, to, style = to, from, ", dir=back"
	case l.follows(to, from):
		style = upright(l.row[to] - l.row[from])
	}
	if a.stressed {
		style += ", penwidth=2.5"
	}
	return fmt.Sprintf("e%d -> e%d [label=%s, color=%q, fontcolor=%[4]q%s]", from, to, quote(" "+a.label()), colour(a.main()), style)
}

// follows reports whether an event is the next after another in a column.
func (l *layout) follows(id, other event.ID) bool {
	if l.column[id] < 0 || l.column[id] != l.column[other] {
		return false
	}
	events := l.columns[l.column[id]].events
	return slices.Index(events, id) == slices.Index(events, other)+1
}

func (f *Figure) dotNode(id event.ID, column int) string {
	e, lines, style := &f.Events[id], []string{f.label(id)}, ""
	if e.Note != "" {
		lines = append(lines, printable(e.Note))
	}
	if column >= 0 {
		style = fmt.Sprint(", group=c", column)
	}
	if e.Stressed {
		style += fmt.Sprintf(", fillcolor=%q, penwidth=2", stressedFill)
	}
	return fmt.Sprintf("e%d [label=%s%s]", id, quote(lines...), style)
}

// Graphviz reads backslash escapes and HTML entities even in a quoted string.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// quote returns a label of left-aligned lines.
func quote(lines ...string) string {
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(dotEscapes.Replace(line) + `\l`)
	}
	return `"` + b.String() + `"`
}
