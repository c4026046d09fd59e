// Package replay turns an execution that breaks a theorem into a program, and runs that program to see the
// failure. A counterexample is printed only once the explorer has shown it.
package replay

import (
	"context"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem/internal/rewrite"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Claim is what a theorem says of programs: no outcome is allowed by Premise and forbidden by Conclusion.
type Claim struct {
	Premise litmus.Model
	// Conclusion is nil for the uni-size model, which runs no program. A program then shows an execution if
	// Premise treats the two alike.
	Conclusion litmus.Model
	// RaceFree limits the claim to programs that have no race under Premise.
	RaceFree bool
	// Vocabulary is what the executions of a random test may have.
	Vocabulary sketch.Vocabulary
	// Rewrite, if not nil, is the whole claim.
	Rewrite *rewrite.Claim
}

// Sealed is embedded in theorem.Theorem, so that package theoremtest can reach the claim without its being exported.
type Sealed struct{ claim Claim }

func (s Sealed) unseal() Claim { return s.claim }

// Seal wraps a claim.
func Seal(c Claim) Sealed { return Sealed{c} }

// Of returns the claim of a theorem.
func Of(theorem interface{ unseal() Claim }) Claim { return theorem.unseal() }

// Program returns a program that shows a sketch to break the claim, or nil if none that it tries does.
func (c Claim) Program(ctx context.Context, title string, s *sketch.Sketch) (*sketch.Program, error) {
	allowed := true
	if m, ok := c.Premise.(jsmm.Model); ok && c.Conclusion == nil {
		verdict, err := m.Check(ctx, s.Execution())
		if err != nil {
			return nil, err
		}
		allowed = verdict.Valid
	}
	for p := range s.Programs(title, c.RaceFree) {
		if c.shows(ctx, p.Source, allowed) {
			return &p, nil
		}
	}
	return nil, ctx.Err()
}

// IsBrokenBy reports whether the condition of a program is an outcome that breaks the claim.
func (c Claim) IsBrokenBy(ctx context.Context, source string) bool {
	return c.Conclusion != nil && c.shows(ctx, source, true)
}

// shows reports whether the premise allows or forbids the condition of a program, as wanted, and the
// conclusion forbids it. A program that cannot be explored to the end shows nothing.
func (c Claim) shows(ctx context.Context, source string, allowed bool) bool {
	p, err := js.Parse("counterexample.js", []byte(source))
	if err != nil {
		return false
	}
	premise, err := litmus.Explore(ctx, p, c.Premise, litmus.Options{})
	if err != nil || !premise.Complete() || (premise.Verdict != litmus.Never) != allowed || c.RaceFree && premise.Race {
		return false
	}
	if c.Conclusion == nil {
		return true
	}
	conclusion, err := litmus.Explore(ctx, p, c.Conclusion, litmus.Options{})
	return err == nil && conclusion.Complete() && conclusion.Verdict == litmus.Never
}
