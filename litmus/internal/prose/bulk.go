package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A group is the steps that one line tells: a single step, or the plain accesses that a call such as set or
// fill makes. The line stands where the last of them does.
type group struct {
	steps         []int
	read, written []event.Range // with neighbours joined
}

func (g *group) last() int { return g.steps[len(g.steps)-1] }

func (g *group) add(index int, s *story.Step) {
	g.steps = append(g.steps, index)
	if s.Writes() {
		g.written = joined(g.written, s.At)
	} else {
		g.read = joined(g.read, s.At)
	}
}

func joined(ranges []event.Range, r event.Range) []event.Range {
	for i, old := range ranges {
		start, end := min(old.Index, r.Index), max(old.Index+old.Size, r.Index+r.Size)
		if old.Block == r.Block && end-start <= old.Size+r.Size {
			ranges[i].Index, ranges[i].Size = start, end-start
			return ranges
		}
	}
	return append(ranges, r)
}

// conflicts reports whether it matters that a step of another thread comes after those of the group.
func (g *group) conflicts(s *story.Step) bool {
	return slices.ContainsFunc(g.written, s.At.Overlaps) || s.Writes() && slices.ContainsFunc(g.read, s.At.Overlaps)
}

func (n *narrator) isBulk(s *story.Step) bool {
	return (s.Action == story.Read || s.Action == story.Write) && n.origin(s).Bulk && n.instr(s).Access.Mode() == event.Unordered
}

func (n *narrator) continues(g *group, s *story.Step) bool {
	last := &n.run.Steps[g.last()]
	return n.isBulk(s) && n.instr(s).Offset == n.instr(last).Offset &&
		slices.Equal(PositionsOf(n.program, s.Thread, s.PC), PositionsOf(n.program, last.Thread, last.PC))
}

// findGroups sorts the steps into lines. It leaves out those that only say that a wait was short.
func (n *narrator) findGroups() {
	open := map[event.Thread]*group{}
	cycleStart := len(n.run.Steps) - n.run.Cycle
	for i := range n.run.Steps {
		s := &n.run.Steps[i]
		if s.Action == story.GoOn && n.instr(s).Events == ir.Lag && i < cycleStart {
			continue
		}
		if s.Action == story.NoMessage && n.instr(s).When { // the host's own look, when a worker has exited
			continue
		}
		for thread, g := range open {
			if i == cycleStart || thread == s.Thread && !n.continues(g, s) || thread != s.Thread && g.conflicts(s) {
				delete(open, thread)
			}
		}
		g := open[s.Thread]
		if g == nil {
			g = new(group)
			n.groups = append(n.groups, g)
		}
		g.add(i, s)
		if n.isBulk(s) {
			open[s.Thread] = g
		}
	}
	slices.SortFunc(n.groups, func(a, b *group) int { return a.last() - b.last() })
	n.lineOf = map[int]int{}
	for line, g := range n.groups {
		for _, step := range g.steps {
			n.lineOf[step] = line + 1
		}
	}
}

// bulkDeed tells what a group reads and writes, with the first few values, and its first stale read.
func (n *narrator) bulkDeed(g *group, stale []string) string {
	const shown = 4
	var values []string
	for _, i := range g.steps {
		switch s := &n.run.Steps[i]; {
		case len(values) > shown:
		case s.Writes():
			values = append(values, n.value(s, s.Written))
		case g.written == nil:
			values = append(values, n.value(s, s.Read))
		}
	}
	if len(values) > shown {
		values[shown] = "..."
	}
	var words string
	switch list := strings.Join(values, ", "); {
	case g.written == nil:
		words = fmt.Sprintf("plain reads of %s give %s", n.bytes(g.read...), list)
	case g.read == nil:
		words = fmt.Sprintf("plain writes set %s to %s", n.bytes(g.written...), list)
	default:
		words = fmt.Sprintf("a plain copy from %s sets %s to %s", n.bytes(g.read...), n.bytes(g.written...), list)
	}
	for _, i := range g.steps {
		if s := &n.run.Steps[i]; stale[i] != "" {
			return fmt.Sprintf("%s; %s gives %s%s", words, n.bytes(s.At), n.value(s, s.Read), stale[i])
		}
	}
	return words
}

// bytes returns words such as "bytes 8 to 55 of ring".
func (n *narrator) bytes(ranges ...event.Range) string {
	var parts []string
	for _, r := range ranges {
		which := fmt.Sprintf("bytes %d to %d", r.Index, r.Index+r.Size-1)
		if r.Size == 1 {
			which = fmt.Sprint("byte ", r.Index)
		}
		parts = append(parts, which+" of "+n.program.Blocks[r.Block].Name)
	}
	return listInWords(parts)
}
