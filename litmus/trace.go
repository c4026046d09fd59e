package litmus

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/prose"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A Position is a place in a source file. Lines and columns count from 1.
type Position struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

// A Site is a place that a thread comes to. The code after the threads is the thread past the last.
type Site struct {
	Thread event.Thread `json:"thread"`
	Position
	// Calls are the calls by which the thread came there, innermost first.
	Calls []Position `json:"calls,omitempty"`
}

// A Hang is a thread that never finishes: it spins in the loop at its Site, or sleeps in the wait there.
type Hang struct {
	Site
	Spins bool `json:"spins"`
	// Text says so in words, as in "thread 0 spins for ever at line 3 (from 7)".
	Text string `json:"text"`
}

// A Step is one thing that a thread does. All the plain accesses of a call such as set or fill are one step.
type Step struct {
	Site
	// Text says what, in the program's own words, as in "add changes m[COUNT] from -1 to 0".
	Text string `json:"text"`
}

// A Trace is one run of a program.
type Trace struct {
	// Steps are in time order.
	Steps []Step
	// Cycle is how many of the last steps repeat for ever.
	Cycle int
	Hangs []Hang
	// Outcome is nil unless every thread has finished or sleeps.
	Outcome *Outcome

	naming prose.Naming
}

// String lists the steps, numbered from 1, and then says how the run ends.
func (t *Trace) String() string {
	if t == nil {
		return ""
	}
	return t.words().String()
}

// words returns the trace as package prose tells it, or nil for a nil one.
func (t *Trace) words() *prose.Trace {
	if t == nil {
		return nil
	}
	told := &prose.Trace{Cycle: t.Cycle}
	for _, s := range t.Steps {
		at := []prose.Position{prose.Position(s.Position)}
		for _, call := range s.Calls {
			at = append(at, prose.Position(call))
		}
		told.Steps = append(told.Steps, prose.Step{Who: t.naming.Thread(s.Thread), Where: t.naming.Site(at...), What: s.Text})
	}
	for _, h := range t.Hangs {
		told.Hangs = append(told.Hangs, h.Text)
	}
	if t.Outcome != nil && len(t.Outcome.Values) > 0 {
		told.Outcome = t.Outcome.String()
	}
	return told
}

func siteOf(p *ir.Program, thread event.Thread, pc int) Site {
	at := prose.PositionsOf(p, thread, pc)
	s := Site{Thread: thread, Position: Position(at[0])}
	for _, call := range at[1:] {
		s.Calls = append(s.Calls, Position(call))
	}
	return s
}

// showHangs describes hangs, and merges those that read alike, as in the turns of an unrolled loop.
func showHangs(p *ir.Program, hangs []story.Hang) (shown []Hang) {
	for _, h := range hangs {
		words := prose.Hang(p, h)
		if !slices.ContainsFunc(shown, func(other Hang) bool { return other.Text == words }) {
			shown = append(shown, Hang{siteOf(p, h.Thread, h.PC), h.Spins, words})
		}
	}
	return shown
}

func newTrace(p *ir.Program, run *story.Run) *Trace {
	t := &Trace{Hangs: showHangs(p, run.Hangs), naming: prose.NamingOf(p)}
	if run.Outcome != nil {
		t.Outcome = new(show(p, run.Outcome))
	}
	lines, cycle := prose.Narrate(p, run)
	for _, line := range lines {
		step := &run.Steps[line.Step]
		t.Steps = append(t.Steps, Step{siteOf(p, step.Thread, step.PC), line.Text})
	}
	t.Cycle = cycle
	return t
}
