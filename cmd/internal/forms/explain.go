package forms

import (
	"slices"

	"github.com/tearfree/tearfree/litmus"
)

// An Explanation is a finding, in words and as a picture of one execution.
type Explanation struct {
	Subject
	Finding string `json:"finding"`
	Coverage
	Text string `json:"text"`
	// SVG draws the most instructive execution, if there is one, and Lines holds the line of each of its events.
	SVG   string `json:"svg,omitempty"`
	Lines []int  `json:"lines,omitempty"`
}

// NewExplanation returns the form of an explanation.
func NewExplanation(file string, m litmus.Model, e *litmus.Explanation) *Explanation {
	form := &Explanation{Subject: Subject{file, m.String()}, Finding: e.Finding.String(), Coverage: coverageOf(e.Incomplete), Text: e.String()}
	for _, c := range slices.Concat([]*litmus.Case{e.Example}, e.Reasons, []*litmus.Case{e.Race}) {
		if c != nil {
			form.SVG, form.Lines = c.Figure.SVG(), c.Lines
			break
		}
	}
	return form
}
