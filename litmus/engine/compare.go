package engine

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/litmus"
)

// A Standing is what an engine and a model together say of an outcome.
type Standing uint8

// The standings.
const (
	Unseen    Standing = iota // allowed, but not seen
	Seen                      // allowed, and seen
	Forbidden                 // seen, but forbidden
	Undecided                 // seen, and missing from a result that may not list all that the model allows
	ThinAir                   // seen, and allowed only out of thin air
)

// String returns "unseen", "seen", "forbidden", "undecided" or "thin-air".
func (s Standing) String() string {
	if s > ThinAir {
		return fmt.Sprintf("Standing(%d)", uint8(s))
	}
	return [...]string{"unseen", "seen", "forbidden", "undecided", "thin-air"}[s]
}

// MarshalText returns the form of [Standing.String].
func (s Standing) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

var standingIfSeen = map[litmus.Finding]Standing{
	litmus.Allowed: Seen, litmus.OnlyThinAir: ThinAir, litmus.Forbidden: Forbidden, litmus.Undecided: Undecided,
}

// A Row is an outcome that was seen, or is allowed, or both.
type Row struct {
	Count
	Standing Standing
}

// Compare sets what an engine did beside what a model allows of the same program, in the order of
// [litmus.Outcome.Compare]. The standing of what was seen follows [litmus.Result.Finding], so nothing is
// forbidden by a result that is incomplete, or that admits thin-air values.
func Compare(seen *Observation, allowed *litmus.Result) []Row {
	var rows []Row
	if allowed != nil {
		for _, o := range allowed.Outcomes {
			rows = append(rows, Row{Count{Outcome: o}, Unseen})
		}
	}
	if seen != nil {
		for _, c := range seen.Counts {
			if c.Times > 0 {
				rows = append(rows, Row{c, standingIfSeen[allowed.Finding(c.Outcome)]})
			}
		}
	}
	// The sort is stable, so the model's row for an outcome comes before the engine's.
	slices.SortStableFunc(rows, func(a, b Row) int { return a.Outcome.Compare(b.Outcome) })
	merged := rows[:0]
	for _, r := range rows {
		if len(merged) == 0 || merged[len(merged)-1].Outcome.Compare(r.Outcome) != 0 {
			merged = append(merged, r)
			continue
		}
		last := &merged[len(merged)-1]
		last.Times += r.Times
		last.Standing = r.Standing
	}
	return merged
}
