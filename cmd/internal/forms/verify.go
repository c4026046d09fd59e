package forms

import (
	"encoding/json"

	"github.com/tearfree/tearfree/litmus"
)

// A Verification is the answer of verify, with the run that shows a fault.
type Verification struct {
	Subject
	// OK is nil if the answer is undecided.
	OK    *bool  `json:"ok"`
	Fault string `json:"fault,omitempty"`
	Coverage
	Message string          `json:"message,omitempty"`
	Trace   []litmus.Step   `json:"trace,omitzero"`
	Cycle   int             `json:"cycle,omitempty"`
	Hung    []litmus.Hang   `json:"hung,omitempty"`
	Outcome json.RawMessage `json:"outcome,omitempty"`
	States  int             `json:"states,omitempty"`
	Assumes []string        `json:"assumes,omitempty"`

	Unreached []litmus.Position `json:"unreached,omitempty"`
	Warnings  []litmus.Warning  `json:"warnings,omitempty"`
}

// NewVerification returns the form of a verification.
func NewVerification(file string, m litmus.Model, v *litmus.Verification) *Verification {
	form := &Verification{
		Subject: Subject{file, m.String()}, Fault: v.Fault.String(), Coverage: coverageOf(v.Incomplete),
		Message: v.Message, States: v.States, Assumes: v.Assumptions, Unreached: v.Unreached, Warnings: v.Warnings,
	}
	if form.Complete {
		form.OK = new(v.OK())
	}
	if t := v.Trace; t != nil {
		form.Trace = append([]litmus.Step{}, t.Steps...) // a fault has a trace, if only an empty one
		form.Cycle, form.Hung = t.Cycle, t.Hangs
		if t.Outcome != nil {
			form.Outcome = encode(*t.Outcome)
		}
	}
	return form
}
