package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/states"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// What a verification may take for granted.
const (
	NoSelfJustification = "No write happens only because a read has already seen it. The standard permits such cycles, but no known engine produces them."
	OnlyConstants       = "No value is written only because a read has already seen it. The model permits such cycles here, and only the condition's own constants were tried in them."
	TimeoutsLast        = "A timeout expires only when nothing else can move. So all that has happened by then comes before it."
)

// A Verification is a litmus.Verification, ready to be told.
type Verification struct {
	File, Model    string
	Fault, Message string // or "" if there is none
	Trace          *Trace
	Incomplete     error
	Assumptions    []string
	States, Unroll int
	Unseen         Unseen
}

// String returns the answer, the trace if there is one, and the assumptions.
func (v *Verification) String() string {
	var w page
	heading := func(answer string) { w.line(0, v.File+" under "+v.Model+": "+answer+v.Unseen.caveat()) }
	switch {
	case v.Fault != "":
		heading(v.Fault)
		w.paragraph(0, sentence(v.Message))
		if v.Trace != nil && v.Trace.String() != "" {
			w.gap()
			w.trace(v.Trace)
		}
	case v.Incomplete != nil:
		heading("undecided")
		w.paragraph(0, "No fault was found, but the search was cut short: "+causeInWords(v.Incomplete, v.Unroll)+".")
	case v.States > 0:
		heading("ok, in " + counted(v.States, "state"))
	default:
		heading("ok")
	}
	v.Unseen.write(&w)
	for _, assumption := range v.Assumptions {
		w.line(0, "Assumed: "+assumption)
	}
	return w.String()
}

// Fault says in a line what is wrong with a run.
func Fault(p *ir.Program, fault states.Faults, run *story.Run) string {
	names := NamingOf(p)
	at := func(step int) string {
		s := &run.Steps[step]
		return names.Thread(s.Thread) + " at " + names.Site(PositionsOf(p, s.Thread, s.PC)...)
	}
	switch fault {
	case states.Race:
		first, second := run.Races[0][0], run.Races[0][1]
		n := newNarrator(p, run)
		place := n.place(&run.Steps[second])
		return text.OneLine(fmt.Sprintf("%s and %s race on %s: nothing orders steps %d and %d", at(first), at(second), place, n.lineOf[first], n.lineOf[second]))
	case states.Deadlock:
		return "no thread can move, and " + whoHangs(names, run, false)
	case states.Livelock:
		words := whoHangs(names, run, true) + ", although every thread that can move gets its turns"
		if slices.ContainsFunc(run.Hangs, func(h story.Hang) bool { return !h.Spins }) {
			words += "; " + whoHangs(names, run, false)
		}
		return words
	case states.Throw:
		if run.Outcome != nil {
			return text.OneLine("the condition throws " + exceptionText(run.Outcome.Err))
		}
		return text.OneLine(at(len(run.Steps)-1) + " throws " + exceptionText(run.Err))
	}
	truth := "true"
	if p.Condition.Quantifier == ir.Forall {
		truth = "false"
	}
	return text.OneLine(fmt.Sprintf("the condition (%v %s) is %s", p.Condition.Quantifier, strings.Join(strings.Fields(p.Condition.Text), " "), truth))
}

// whoHangs returns words such as "thread 0 and thread 2 spin for ever".
func whoHangs(names Naming, run *story.Run, spin bool) string {
	var threads []string
	for _, h := range run.Hangs {
		if h.Spins == spin {
			threads = append(threads, names.Thread(h.Thread))
		}
	}
	verb := "sleep"
	if spin {
		verb = "spin"
	}
	if len(threads) == 1 {
		verb += "s"
	}
	return listInWords(threads) + " " + verb + " for ever"
}
