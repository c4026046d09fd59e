//go:build !js

package forms

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
)

// An Observation is what an engine did with a program, beside what a model allows. A browser can start no
// engine, so the playground is built without it.
type Observation struct {
	Subject
	Engine     string `json:"engine"`
	Wasm       bool   `json:"wasm"`
	Iterations int    `json:"iterations"`
	// Outcomes have the form of those of a run, with "count" and "standing" added.
	Outcomes      []json.RawMessage `json:"outcomes"`
	Forbidden     bool              `json:"forbidden"`
	ModelComplete bool              `json:"model_complete"`
	Coverage
}

// NewObservation returns the form of an observation.
func NewObservation(file string, m litmus.Model, wasm bool, seen *engine.Observation, allowed *litmus.Result) Observation {
	form := Observation{
		Subject: Subject{file, m.String()}, Engine: seen.Engine, Wasm: wasm, Iterations: seen.Iterations(),
		Outcomes: []json.RawMessage{}, ModelComplete: allowed.Complete(), Coverage: coverageOf(seen.Incomplete),
	}
	for _, row := range engine.Compare(seen, allowed) {
		open := bytes.TrimSuffix(encode(row.Outcome), []byte("}"))
		form.Outcomes = append(form.Outcomes, fmt.Appendf(open, `,"count":%d,"standing":"%v"}`, row.Times, row.Standing))
		form.Forbidden = form.Forbidden || row.Standing == engine.Forbidden
	}
	return form
}
