package draw

import (
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// DOT returns the figure in Graphviz's language, with a cluster for each thread.
func (f *Figure) DOT() string {
	f = f.orEmpty()
	var b strings.Builder
	b.WriteString("digraph execution {\n")
	const captionCells = 80
	caption := wrap(f.Title, captionCells)
	for _, paragraph := range f.Caption {
		caption = append(caption, wrap(paragraph, captionCells)...)
	}
	fmt.Fprintf(&b, "  graph [bgcolor=white, fontname=monospace, fontsize=11, newrank=true, nodesep=0.6, labeljust=l, label=%s];\n", quote(caption...))
	b.WriteString("  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=monospace, fontsize=11];\n")
	b.WriteString("  edge [fontname=monospace, fontsize=11];\n")
	for _, id := range f.initials() {
		fmt.Fprintf(&b, "  %s;\n", f.dotNode(id))
	}
	// Invisible edges hold the columns in shape, so that the visible ones need not.
	for i, c := range f.columns() {
		fmt.Fprintf(&b, "  subgraph cluster_%d {\n    graph [label=%s, color=lightgrey];\n", i, quote(c.heading))
		for j, id := range c.events {
			if fmt.Fprintf(&b, "    %s;\n", f.dotNode(id)); j > 0 {
				fmt.Fprintf(&b, "    e%d -> e%d [style=invis, weight=100];\n", c.events[j-1], id)
			}
		}
		b.WriteString("  }\n")
		for _, id := range f.initials() {
			fmt.Fprintf(&b, "  e%d -> e%d [style=invis];\n", id, c.events[0])
		}
	}
	for _, a := range f.arrows() {
		pen := 1.0
		if a.stressed {
			pen = 2.5
		}
		fmt.Fprintf(&b, "  e%d -> e%d [label=%s, color=%q, fontcolor=%[4]q, penwidth=%g, constraint=%t];\n",
			a.from, a.to, quote(a.label()), a.colour, pen, f.descends(a))
	}
	return b.String() + "}\n"
}

// descends reports whether an arrow agrees with the invisible edges, and so may help to place its ends.
func (f *Figure) descends(a arrow) bool {
	from, to := f.Events[a.from].Thread, f.Events[a.to].Thread
	return to >= 0 && (from < 0 || from == to && a.from < a.to)
}

func (f *Figure) dotNode(id event.ID) string {
	e, lines, stress := &f.Events[id], []string{f.label(id)}, ""
	if e.Note != "" {
		lines = append(lines, printable(e.Note))
	}
	if e.Stressed {
		stress = fmt.Sprintf(", fillcolor=%q, penwidth=2", stressedFill)
	}
	return fmt.Sprintf("e%d [label=%s%s]", id, quote(lines...), stress)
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
