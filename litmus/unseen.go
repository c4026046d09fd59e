package litmus

import (
	"cmp"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/prose"
	"github.com/tearfree/tearfree/relation"
)

// A Warning is something at a place in a program that limits what a [Verification] says.
type Warning struct {
	Kind WarningKind `json:"kind"`
	Position
	// Text says what happens there, as in "new Worker starts nothing".
	Text string `json:"text"`
}

// A WarningKind says what a [Warning] is about.
type WarningKind string

// The kinds of warning.
const (
	// CaughtError: the language itself throws an error, such as a TypeError, and the program catches it.
	CaughtError WarningKind = "caught"
	// StaleCopy: after reads its own copy of an object that a thread changed, and so does not see the change.
	StaleCopy WarningKind = "stale"
	// IdleWorker: the program calls new Worker, which in a litmus file starts nothing unless workers are asked for.
	IdleWorker WarningKind = "worker"
	// EndlessClock: the search was cut short, and a thread with a loop uses the time, which never repeats.
	EndlessClock WarningKind = "clock"
)

var warningKinds = [...]WarningKind{ir.CaughtError: CaughtError, ir.StaleCopy: StaleCopy, ir.IdleWorker: IdleWorker}

// addUnseen fills in Unreached and Warnings, from the ways that the search took.
func (v *Verification) addUnseen(p *ir.Program, ways ir.Ways, timeoutsLast bool) {
	v.naming = prose.NamingOf(p)
	at := func(offset int) Position { return Position(prose.PositionOf(p, offset)) }
	var passed relation.Set
	if v.OK() {
		passed = p.Passed(ways)
		for _, offset := range p.Coverage.Unreached(passed) {
			v.Unreached = append(v.Unreached, at(offset))
		}
	}
	for _, n := range slices.SortedStableFunc(slices.Values(p.Coverage.Notes), func(a, b ir.Note) int { return cmp.Compare(a.Offset, b.Offset) }) {
		applies := passed.Has(int(n.Mark)) && (n.Cause == 0 || passed.Has(int(n.Cause)))
		// A search that stops early cannot tell what is reached, and a worker that is missing can cause a fault.
		if applies || !v.OK() && n.Kind == ir.IdleWorker {
			v.warn(Warning{warningKinds[n.Kind], at(n.Offset), prose.Note(n)})
		}
	}
	if offset, reads := p.ClockInLoop(); reads && v.Incomplete != nil {
		v.warn(Warning{EndlessClock, at(offset), prose.EndlessClock(timeoutsLast)})
	}
}

// warn adds a warning, unless its line has the same already.
func (v *Verification) warn(w Warning) {
	isSame := func(old Warning) bool { return old.File == w.File && old.Line == w.Line && old.Text == w.Text }
	if !slices.ContainsFunc(v.Warnings, isSame) {
		v.Warnings = append(v.Warnings, w)
	}
}

func (v *Verification) unseenInWords() prose.Unseen {
	u := prose.Unseen{Naming: v.naming}
	for _, at := range v.Unreached {
		u.Unreached = append(u.Unreached, prose.Position(at))
	}
	for _, w := range v.Warnings {
		if w.Kind == IdleWorker {
			u.Workers = append(u.Workers, prose.Position(w.Position))
		} else {
			u.Warnings = append(u.Warnings, prose.Warning{Kind: string(w.Kind), At: prose.Position(w.Position), Text: w.Text})
		}
	}
	return u
}
