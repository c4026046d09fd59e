// Package service answers the playground's requests. It only calls the library, and puts its results in
// the form that the page shows.
package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/emitted"
	"github.com/tearfree/tearfree/litmus/wasm"
)

// The names of the two texts that the page edits, as errors give them. The model's own name is edited.
const (
	programFile = "program"
	scriptFile  = "program.wast"
	modelFile   = "edited.cat"
	edited      = "edited"
)

// A Request is one piece of work, with all that the page holds.
type Request struct {
	// Action is models, print, run, explain, verify, check, prove or rewrite.
	Action  string
	Program string
	Machine bool // the program is in herd's format
	Wast    bool // it is a script or a module of WebAssembly
	Edited  string
	// Models are the columns of run. The other actions take one.
	Models []string

	Outcome                  string // to explain, or "" for the condition
	TimeoutsLast, AllowRaces bool
	RaceFree                 bool // of rewrite
	Theorem, Other           string
	Events                   int
}

// A Reply has one of the results, or a Failure. Those before the last say how far the work has come.
type Reply struct {
	Done     bool     `json:"done"`
	Progress string   `json:"progress,omitempty"`
	Failure  *Failure `json:"failure,omitempty"`

	Models       []Model             `json:"models,omitempty"`
	Text         string              `json:"text,omitempty"`
	Table        *Table              `json:"table,omitempty"`
	Explanation  *forms.Explanation  `json:"explanation,omitempty"`
	Verification *forms.Verification `json:"verification,omitempty"`
	Finding      *Finding            `json:"finding,omitempty"`
}

// A Failure is an error, with its place if it has one in the program or the model.
type Failure struct {
	Message string `json:"message"`
	In      string `json:"in,omitempty"` // "program" or "model"
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
}

func failureOf(err error) *Failure {
	f := &Failure{Message: err.Error()}
	if placed, ok := errors.AsType[*litmus.Error](err); ok {
		f.In = map[string]string{programFile: "program", scriptFile: "program", modelFile: "model"}[placed.File]
		f.Message, f.Line, f.Column = placed.Err.Error(), placed.Line, placed.Column
	}
	return f
}

// A Model is a built-in one.
type Model struct {
	Name string `json:"name"`
	// Group is "language", "hardware" for the usual scheme of a processor, or "engine" for what one emits.
	Group string `json:"group"`
}

// A job is a request in progress.
type job struct {
	Request
	send     func(Reply)
	reported time.Time
}

// Serve answers a request in JSON. It calls reply until it has given one that is done.
func Serve(ctx context.Context, request []byte, reply func([]byte)) {
	j := &job{send: func(r Reply) {
		encoded, _ := json.Marshal(r) // these types always encode
		reply(encoded)
	}}
	var result Reply
	err := json.Unmarshal(request, &j.Request)
	if err == nil {
		result, err = j.do(ctx)
	}
	if err != nil {
		result = Reply{Failure: failureOf(err)}
	}
	result.Done = true
	j.send(result)
}

func (j *job) do(ctx context.Context) (Reply, error) {
	switch {
	case j.Action == "models":
		return listModels(), nil
	case len(j.Models) == 0:
		return Reply{}, errors.New("choose at least one model")
	case j.Action == "run":
		return j.run(ctx)
	}
	m, err := j.model(j.Models[0])
	if err != nil {
		return Reply{}, err
	}
	switch j.Action {
	case "print":
		text, err := cat.Print(m)
		return Reply{Text: text}, err
	case "explain":
		return j.explain(ctx, m)
	case "verify":
		return j.verify(ctx, m)
	case "check", "prove", "rewrite":
		return j.decide(ctx, m)
	}
	return Reply{}, fmt.Errorf("there is no action %q", j.Action)
}

// progress reports, but not so often that it slows the work.
func (j *job) progress(format string, args ...any) {
	if time.Since(j.reported) > 100*time.Millisecond {
		j.reported = time.Now()
		j.send(Reply{Progress: fmt.Sprintf(format, args...)})
	}
}

func listModels() (r Reply) {
	for _, m := range cat.BuiltIn() {
		group := "language"
		if !forms.IsJavaScript(m) {
			group = "hardware"
		}
		if slices.ContainsFunc(emitted.Schemes(), func(s compile.Scheme) bool { return s.Name == m.String() }) {
			group = "engine"
		}
		r.Models = append(r.Models, Model{m.String(), group})
	}
	// A learner reads every other model against interleaving, so that comes first.
	i := slices.Index(r.Models, Model{jsmm.SC.String(), "language"})
	r.Models = slices.Concat(r.Models[i:i+1], r.Models[:i], r.Models[i+1:])
	return r
}

// model never takes a name for a path: a link may hold any name.
func (j *job) model(name string) (litmus.Model, error) {
	if name == edited {
		return cat.Parse(modelFile, []byte(j.Edited))
	}
	models := cat.BuiltIn()
	if i := slices.IndexFunc(models, func(m cat.Model) bool { return m.String() == name }); i >= 0 {
		return models[i], nil
	}
	return nil, fmt.Errorf("there is no model %q", name)
}

func (j *job) program() (*litmus.Program, error) {
	if j.Machine {
		return asm.Parse(programFile, []byte(j.Program))
	}
	if j.Wast {
		return wasm.Parse(scriptFile, []byte(j.Program))
	}
	return wasm.Parse(programFile, []byte(j.Program))
}
