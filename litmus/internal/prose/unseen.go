package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// Unseen is what a verification did not see, or saw and has doubts about.
type Unseen struct {
	Naming
	Unreached, Workers []Position
	Warnings           []Warning
}

// A Warning is a litmus.Warning.
type Warning struct {
	Kind, Text string
	At         Position
}

// ExtraWays is what the list of unreached statements assumes, if reads race.
const ExtraWays = "A racy read may give any value that some run writes there. So the list of lines that were not reached may be short."

// Note says what happens at the place of a note.
func Note(n ir.Note) string {
	switch n.Kind {
	case ir.CaughtError:
		return text.OneLine("the language throws an error that the program catches: " + n.Text)
	case ir.StaleCopy:
		return "after reads its own copy of an object or a variable that a thread changed, and does not see the change"
	}
	return "new Worker starts nothing"
}

// EndlessClock says why a search may have no end, and what helps.
func EndlessClock(timeoutsLast bool) string {
	const cause = "the clock never repeats, so a loop that uses it can make the states endless"
	if timeoutsLast {
		return cause + "; give the loop a short deadline"
	}
	return cause + "; try --timeouts last, under which time passes only when nothing else can move"
}

// caveat returns the words that end the line of the verdict.
func (u *Unseen) caveat() string {
	if len(u.Workers) == 0 {
		return ""
	}
	const most = 3
	return ", but new Worker at " + u.places(u.Workers, most) + " starts nothing"
}

func (u *Unseen) write(w *page) {
	const mostPlaces, mostOfAKind = 12, 3
	if len(u.Unreached) > 0 {
		w.line(0, "Not reached: "+u.places(u.Unreached, mostPlaces)+".")
	}
	counts, left := map[string]int{}, 0
	for _, warning := range u.Warnings {
		counts[warning.Kind]++
		if counts[warning.Kind] > mostOfAKind {
			left++
			continue
		}
		w.line(0, "Warning: at "+u.Site(warning.At)+", "+warning.Text+".")
	}
	if left > 0 {
		w.line(0, "Warning: "+fmt.Sprint(left)+" more like these, which --json lists.")
	}
}

// places returns words such as "line 4, 9; lock.js:12, 30 and 5 more", with each line once.
func (u *Unseen) places(at []Position, most int) string {
	at = slices.CompactFunc(slices.Clone(at), func(a, b Position) bool { return a.File == b.File && a.Line == b.Line })
	var b strings.Builder
	for i, p := range at[:min(len(at), most)] {
		switch {
		case i == 0:
			b.WriteString(u.Site(p))
		case p.File == at[i-1].File:
			fmt.Fprint(&b, ", ", p.Line)
		default:
			b.WriteString("; " + u.Site(p))
		}
	}
	if len(at) > most {
		fmt.Fprintf(&b, " and %d more, which --json lists", len(at)-most)
	}
	return b.String()
}
