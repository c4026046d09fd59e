package theorem

import (
	"context"
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// An Obstacle says why a theorem is neither proved nor refuted, and what to try next.
type Obstacle struct {
	// Step is the obligation that failed. It is empty if the prover does not cover the claim.
	Step string
	// Figure shows a few events of which all that the prover knows is true, and the step is false. They need
	// not be part of any real execution. It is nil without a Step, or if that needs too many events at once.
	Figure *draw.Figure
	// Unbounded names the closures, such as hb, that had no bound tight enough. The figure stresses their
	// pairs that no path of steps accounts for.
	Unbounded []string
	// Suggestions has a sentence for each thing to try.
	Suggestions []string
}

// String returns the figure as text, the closures and the suggestions, in lines.
func (o *Obstacle) String() string {
	if o == nil {
		return ""
	}
	var b strings.Builder
	if o.Figure != nil {
		b.WriteString(o.Figure.Text())
	}
	if len(o.Unbounded) > 0 {
		fmt.Fprintf(&b, "No bound was tight enough for: %s\n", strings.Join(o.Unbounded, ", "))
	}
	b.WriteString("To try next:\n")
	for _, s := range o.Suggestions {
		fmt.Fprintf(&b, "  %s\n", s)
	}
	return b.String()
}

// explain finds the obstacle of a failed attempt, after the searches have found no counterexample.
func (p *Proof) explain(ctx context.Context, failed prove.Outcome) error {
	found, err := failed.Obstacle(ctx, p.solver)
	if err != nil {
		return err
	}
	o := new(Obstacle)
	if found != nil {
		o.Step, o.Figure, o.Unbounded = found.Step, found.Figure, found.Unbounded
	}
	for _, closure := range o.Unbounded {
		o.Suggestions = append(o.Suggestions, fmt.Sprintf(
			`State a bound on %s, as "lemma CLOSURE <= BOUND". It must hold of one step, survive one more, and lack a starred pair.`, closure))
	}
	if found != nil && o.Figure == nil {
		o.Suggestions = append(o.Suggestions, "The step needs more events at once than the prover tries. Split its axiom into simpler ones.")
	}
	if o.Figure != nil {
		o.Figure.Title = "The step fails on these events, which may be part of no real execution"
		if len(o.Unbounded) == 0 {
			o.Suggestions = append(o.Suggestions, "No closure is at fault. See whether more events complete these to a counterexample, or another tot would serve.")
		}
	}
	larger := p.Search.Bound
	larger.Events = p.Search.Cleared + 1
	if larger.check() == nil {
		o.Suggestions = append(o.Suggestions, fmt.Sprintf("Search further, with --events %d %s", larger.Events, larger.options()))
	}
	p.Obstacle = o
	return nil
}

// searchWider looks among a few wide and unaligned accesses, if the first search left those out.
func (p Prover) searchWider(ctx context.Context, t Theorem, proof *Proof) error {
	first := proof.Search.Bound
	b := first
	b.Events, b.Bytes, b.Wide, b.Unaligned = min(first.Events, widerEvents), max(first.Bytes, 8), true, true
	if t.opaque() || p.Searcher.solver() == sat.Embedded {
		b.Events = min(b.Events, 2)
	}
	if b = t.fit(b); first.Wide && first.Unaligned == b.Unaligned {
		return nil
	}
	// The checkpoint and the progress belong to the first search.
	r, err := Searcher{Method: p.Searcher.Method, Jobs: p.Searcher.Jobs}.Search(ctx, t, b)
	proof.Wider = r
	if r != nil && r.Counterexample != nil {
		proof.Search = r
	}
	return err
}

// widerEvents is the most accesses in the search among wide and unaligned ones, with an external solver.
const widerEvents = 3
