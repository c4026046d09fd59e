package forms

import (
	"context"
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/wasm"
	"github.com/tearfree/tearfree/theorem"
)

// A Rewrite is the verdict on a compiler optimisation.
type Rewrite struct {
	Subject
	RaceFree bool  `json:"race_free,omitempty"`
	Valid    *bool `json:"valid"` // null if it is neither proved nor refuted

	Before        string            `json:"before,omitempty"`
	After         string            `json:"after,omitempty"`
	ContextEvents *int              `json:"context_events,omitempty"`
	Outcome       map[string]string `json:"outcome,omitempty"`
	// Explanation says why the outcome is allowed after the rewrite, and forbidden before it.
	Explanation string `json:"explanation,omitempty"`

	Reason string `json:"reason,omitempty"`
	// Bound is the size of context that is clear. It is absent if not even the fragments alone are.
	Bound *int `json:"bound,omitempty"`

	NotCovered []string `json:"not_covered,omitzero"`
	Lemmas     []string `json:"lemmas,omitempty"`

	summary string
}

// NewRewrite returns the form of an attempt at a proof. It explains a refutation, unless ctx has ended.
func NewRewrite(ctx context.Context, file string, m jsmm.Model, raceFree bool, p *theorem.Proof) Rewrite {
	r := Rewrite{Subject: Subject{file, m.String()}, RaceFree: raceFree, summary: p.String()}
	switch c := p.Counterexample(); {
	case p.Proved():
		r.Valid, r.Lemmas, r.NotCovered = new(true), p.Lemmas(), append([]string{}, p.NotCovered()...)
	case c != nil:
		r.Valid, r.Before, r.After, r.ContextEvents, r.Outcome = new(false), c.Before, c.Program, &c.Events, c.Outcome
		allowed, _, _ := strings.Cut(explained(ctx, "after.js", c.Program, m), "\nKey: ") // one key does for both
		r.Explanation = allowed + "\n" + explained(ctx, "before.js", c.Before, m)
	default:
		if r.Reason = p.Reason; p.Search.Cleared >= 0 {
			r.Bound, r.NotCovered = &p.Search.Cleared, p.Search.NotCovered()
		}
	}
	return r
}

func explained(ctx context.Context, name, source string, m jsmm.Model) string {
	program, err := wasm.Parse(name, []byte(source))
	if err != nil {
		return ""
	}
	e, err := litmus.Explain(ctx, program, m, litmus.ExplainOptions{})
	if err != nil {
		return ""
	}
	return e.String()
}

// String returns the verdict for a person.
func (r Rewrite) String() string {
	text := r.summary + "\n"
	if len(r.NotCovered) > 0 {
		text += "Not covered:\n  " + strings.Join(r.NotCovered, "\n  ") + "\n"
	}
	if r.Before != "" {
		text += fmt.Sprintf("\n// before.js\n%s\n// after.js\n%s\n%s", r.Before, r.After, r.Explanation)
	}
	return text
}
