package forms

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/tearfree/tearfree/litmus"
)

// A Run is what a model allows of a program. [WriteRun] adds the list of outcomes.
type Run struct {
	Subject
	Verdict litmus.Verdict `json:"verdict,omitempty"`
	// Race is nil under a hardware model.
	Race            *bool             `json:"race"`
	ThinAir         bool              `json:"thin_air"`
	ThinAirOutcomes []json.RawMessage `json:"thin_air_outcomes,omitempty"`
	Coverage
	// Hangs is nil if none was found, but the search may have missed one.
	Hangs *bool `json:"hangs"`
}

// NewRun returns the form of a result.
func NewRun(file string, m litmus.Model, r *litmus.Result) Run {
	run := Run{Subject: Subject{file, m.String()}, Verdict: r.Verdict, ThinAir: r.ThinAir, Coverage: coverageOf(r.Incomplete)}
	if IsJavaScript(m) {
		run.Race = new(r.Race)
	}
	for _, o := range r.ThinAirOutcomes {
		run.ThinAirOutcomes = append(run.ThinAirOutcomes, encode(o))
	}
	if len(r.Hangs) > 0 || !r.HangsIncomplete {
		run.Hangs = new(len(r.Hangs) > 0)
	}
	return run
}

// WriteRun writes a result as a line of JSON, with "outcomes" after the subject. It copies them in by hand,
// because encoding/json would check each one again, which takes longer than finding it.
func WriteRun(b *bytes.Buffer, file string, m litmus.Model, r *litmus.Result) {
	var line bytes.Buffer
	run := NewRun(file, m, r)
	WriteLine(&line, run.Subject)
	subject := line.Len() - len("}\n")
	line.Reset()
	WriteLine(&line, run)

	b.Write(line.Next(subject))
	b.WriteString(`,"outcomes":[`)
	for i, o := range r.Outcomes {
		encoded := encode(o)
		if i == 0 {
			b.Grow((len(encoded) + 8) * len(r.Outcomes)) // the others are about as long
		} else {
			b.WriteByte(',')
		}
		b.Write(encoded)
	}
	b.WriteByte(']')
	b.Write(line.Bytes())
}

// Rows returns the outcomes for a table of some results, in order: all that any of them has found. A nil
// result has none.
func Rows(results []*litmus.Result) (outcomes []litmus.Outcome) {
	for _, r := range results {
		if r != nil {
			outcomes = append(append(outcomes, r.Outcomes...), r.ThinAirOutcomes...)
		}
	}
	slices.SortStableFunc(outcomes, litmus.Outcome.Compare)
	return slices.CompactFunc(outcomes, func(a, b litmus.Outcome) bool { return a.Compare(b) == 0 })
}

// Cell returns what a table says of an outcome under a result.
func Cell(r *litmus.Result, o litmus.Outcome) string {
	finding := r.Finding(o)
	if finding == litmus.Undecided {
		return "not found"
	}
	return finding.String()
}
