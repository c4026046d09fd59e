// Package forms holds the JSON form of each result, which the command and the playground share. A field that
// the command prints is a promise to scripts: add fields freely, but keep those that are here.
package forms

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
)

// A Subject says what a result is about.
type Subject struct {
	File  string `json:"file"`
	Model string `json:"model,omitempty"`
}

// A Failure stands in for a result that there is not.
type Failure struct {
	Subject
	Error string `json:"error"`
}

// NewFailure returns the failure of a file under a model, which is nil if none was chosen.
func NewFailure(file string, m litmus.Model, err error) Failure {
	f := Failure{Subject{File: file}, Describe(err)}
	if m != nil {
		f.Model = m.String()
	}
	return f
}

// Coverage says whether the work ran to its end, and if not, why.
type Coverage struct {
	Complete   bool   `json:"complete"`
	Incomplete string `json:"incomplete,omitempty"`
}

func coverageOf(incomplete error) Coverage {
	if incomplete == nil {
		return Coverage{Complete: true}
	}
	return Coverage{Incomplete: Describe(incomplete)}
}

// Describe words an error for a person.
func Describe(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "stopped by --timeout"
	case errors.Is(err, context.Canceled):
		return "interrupted"
	}
	return err.Error()
}

// IsJavaScript reports whether a model is one of the language, and not of hardware.
func IsJavaScript(m litmus.Model) bool {
	_, ok := m.(jsmm.Model)
	return ok
}

// WriteLine writes one of this package's forms as a line of JSON.
func WriteLine(b *bytes.Buffer, form any) {
	encoder := json.NewEncoder(b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(form) // every form encodes, and a buffer does not fail
}

func encode(o litmus.Outcome) json.RawMessage {
	encoded, _ := o.MarshalJSON() // it does not fail
	return encoded
}
