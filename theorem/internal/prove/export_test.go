package prove

import (
	"context"
	"time"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Sabotage is a fact that is false of some executions, for tests to show that they would notice one.
type Sabotage bool

func (s Sabotage) attempt(c Claim) (*attempt, error) {
	a, err := newAttempt(c, sat.Embedded)
	if err == nil && s {
		w, v, r, _ := variables()
		a.assume("No read tears.", forall(implies(a.rf.Of(w, r), and(not(a.readsInit.Of(r)), implies(a.rf.Of(v, r), equal(v, w)))), w, v, r))
	}
	return a, err
}

// Proves reports whether some basis proves a claim.
func (s Sabotage) Proves(ctx context.Context, c Claim) bool {
	for choice := 0; ; choice++ {
		a, err := s.attempt(c)
		if err != nil || choice == len(a.bases()) {
			return false
		}
		if a.run(ctx, a.bases()[choice]) == nil {
			return true
		}
	}
}

// A Trial is an attempt at a proof, as far as it got.
type Trial struct{ *attempt }

// Try makes an attempt with one of the bases. A few take minutes, so it stops early, with the facts that it has by then.
func (s Sabotage) Try(ctx context.Context, c Claim, choice int) (Trial, error) {
	a, err := s.attempt(c)
	if err != nil {
		return Trial{}, err
	}
	ctx, stop := context.WithTimeout(ctx, 2*time.Second)
	defer stop()
	if err := a.run(ctx, a.bases()[choice%len(a.bases())]); err != nil && !IsUnproved(err) && ctx.Err() == nil {
		return Trial{}, err
	}
	return Trial{a}, nil
}

// Best returns the attempt that proves a claim.
func (Sabotage) Best(ctx context.Context, c Claim) (Trial, error) {
	a, err := prove(ctx, c, sat.Embedded)
	return Trial{a}, err
}
