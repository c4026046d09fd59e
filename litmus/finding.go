package litmus

import "github.com/tearfree/tearfree/litmus/internal/prose"

// A Finding says what a model makes of an outcome, or of the outcomes that an [Explanation] is about.
type Finding uint8

// The findings.
const (
	// NoQuestion: the program has no condition to explain, and no outcome was given.
	NoQuestion Finding = iota
	// Allowed: some valid execution has such an outcome, with no value out of thin air.
	Allowed
	// OnlyThinAir: valid executions have it, but in each that was found, a value is written only because a
	// read has already seen it.
	OnlyThinAir
	// Forbidden: no valid execution has it.
	Forbidden
	// Undecided: none was found, but there may be one. Either the search was incomplete, or the model lets
	// a value come out of thin air, and a search cannot try every such value.
	Undecided
	// OnlyHanging: none was found, but such values are reached in a run in which a thread spins for ever.
	// Only [Explain] looks for that.
	OnlyHanging
)

// String returns the finding in a few words.
func (f Finding) String() string { return prose.Finding(f).String() }

// Finding says whether an outcome is [Allowed], [OnlyThinAir], [Forbidden] or [Undecided].
func (r *Result) Finding(o Outcome) Finding {
	if r == nil {
		return Undecided
	}
	return evidence{found: r.Has(o), foundByThinAir: o.isIn(r.ThinAirOutcomes), complete: r.Complete(), cycles: r.ThinAir}.finding()
}

// evidence is what a search has learnt about some outcomes.
type evidence struct {
	found          bool // in an execution with no value out of thin air
	foundByThinAir bool
	foundSpinning  bool // as the values of a run that never ends
	complete       bool // no bound, limit or timeout cut the search short
	cycles         bool // the model lets a value come out of thin air
}

// finding is the one rule by which anything is called allowed or forbidden.
func (e evidence) finding() Finding {
	switch {
	case e.found:
		return Allowed
	case e.foundByThinAir:
		return OnlyThinAir
	case e.foundSpinning:
		return OnlyHanging
	case !e.complete:
		return Undecided
	case e.cycles: // a value that the search did not try may flow round one, and give the outcome
		return Undecided
	}
	return Forbidden
}
