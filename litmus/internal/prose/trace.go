package prose

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A Trace is a run in which everything has its words.
type Trace struct {
	Steps   []Step
	Cycle   int // how many of the last steps repeat for ever
	Hangs   []string
	Outcome string
}

// A Step is a line of a trace.
type Step struct{ Who, Where, What string }

// String lists the steps, numbered from 1, and then says how the run ends.
func (t *Trace) String() string {
	var b strings.Builder
	var whoWidth, whereWidth int
	for _, s := range t.Steps {
		whoWidth, whereWidth = max(whoWidth, len(s.Who)), max(whereWidth, len(s.Where))
	}
	for i := 0; i < len(t.Steps); i++ {
		s := t.Steps[i]
		if i == len(t.Steps)-t.Cycle {
			b.WriteString("Over and over:\n")
		}
		fmt.Fprintf(&b, "%*d. %-*s  %-*s  %s\n", len(strconv.Itoa(len(t.Steps))), i+1, whoWidth, s.Who, whereWidth, s.Where, s.What)
		if n := t.repeats(i); n > manyRepeats {
			fmt.Fprintf(&b, "Steps %d to %d are the same.\n", i+2, i+n)
			i += n - 1
		}
	}
	for _, h := range t.Hangs {
		b.WriteString(sentence(h) + "\n")
	}
	if t.Outcome != "" {
		b.WriteString("Outcome: " + text.OneLine(t.Outcome) + "\n")
	}
	return b.String()
}

// manyRepeats is how often a step may recur, as in a spin up to a deadline, and still have a line each time.
const manyRepeats = 8

// repeats counts the steps that directly follow one and are the same, short of the start of the cycle.
func (t *Trace) repeats(i int) int {
	next := i + 1
	for next < len(t.Steps) && next != len(t.Steps)-t.Cycle && t.Steps[next] == t.Steps[i] {
		next++
	}
	return next - i - 1
}

func (w *page) trace(t *Trace) {
	for line := range strings.Lines(t.String()) {
		w.line(2, strings.TrimSuffix(line, "\n"))
	}
}

// Hang returns words such as "thread 0 spins for ever at line 3 (from 7)".
func Hang(p *ir.Program, h story.Hang) string {
	names, verb := NamingOf(p), "waits"
	if h.Spins {
		verb = "spins"
	}
	words := fmt.Sprintf("%s %s for ever at %s", names.Thread(h.Thread), verb, names.Site(PositionsOf(p, h.Thread, h.PC)...))
	if p.Codes()[h.Thread].Origin(h.PC).Promise {
		words += ", for a promise that nothing settles"
	}
	return words
}
