package litmus_test

import (
	"context"
	"errors"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/countdown"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
)

// atEachMoment runs a search that is stopped at its first look at the context, then at its second, and so on,
// until it ends by itself. The search reports whether it gave an answer that is final.
func atEachMoment(t *testing.T, search func(context.Context) (final bool, err error)) {
	t.Helper()
	for looks := 0; ; looks++ {
		ctx := countdown.New(t.Context(), looks)
		final, err := search(ctx)
		switch {
		case err != nil && !errors.Is(err, context.DeadlineExceeded):
			t.Fatalf("after %d looks: %v", looks, err)
		case ctx.Left() < -32:
			t.Fatalf("stopped after %d looks, the search went on for %d more", looks, -ctx.Left())
		case !final && err == nil && ctx.Left() < 0:
			t.Fatalf("stopped after %d looks, the search has neither an answer nor an error", looks)
		case ctx.Left() >= 0 && looks < 5:
			t.Fatalf("the search looks at its context only %d times", looks)
		case ctx.Left() >= 0:
			return
		}
	}
}

func parseExample(t *testing.T, name string) *litmus.Program {
	t.Helper()
	p, err := js.ParseFile("../examples/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAStoppedVerifyIsNeverOK(t *testing.T) {
	for _, c := range []struct {
		name  string
		model litmus.Model
		fault litmus.Fault
	}{
		{"locks/two-orders.js", jsmm.ECMA262, litmus.Livelock},
		{"locks/futex-mutex-broken.js", jsmm.ECMA262, litmus.Deadlock},
		{"wait-notify-lost-wakeup.js", jsmm.Original, litmus.Deadlock}, // by the explorer
	} {
		p := parseExample(t, c.name)
		whole := mustVerify(t, p, c.model, litmus.VerifyOptions{})
		if whole.Fault != c.fault {
			t.Fatalf("want %v:\n%v", c.fault, whole)
		}
		atEachMoment(t, func(ctx context.Context) (bool, error) {
			v, err := litmus.Verify(ctx, p, c.model, litmus.VerifyOptions{})
			if v.Incomplete == nil && v.String() != whole.String() {
				t.Fatalf("a stopped search says\n%v\nand a whole one\n%v", v, whole)
			}
			return v.Incomplete == nil, err
		})
	}
}

func TestAStoppedSearchForbidsNothingThatIsAllowed(t *testing.T) {
	p := parseExample(t, "store-buffering-plain.js")
	for _, m := range []litmus.Model{jsmm.ECMA262, jsmm.AcqRelDraft, compile.ARMv8} {
		whole, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
		if err != nil {
			t.Fatal(err)
		}
		atEachMoment(t, func(ctx context.Context) (bool, error) {
			r, err := litmus.Explore(ctx, p, m, litmus.Options{})
			for _, o := range whole.Outcomes {
				if r.Finding(o) == litmus.Forbidden {
					t.Fatalf("%v forbids %v", r, o)
				}
			}
			return r.Complete(), err
		})
		atEachMoment(t, func(ctx context.Context) (bool, error) {
			e, err := litmus.Explain(ctx, p, m, litmus.ExplainOptions{})
			if e.Finding != litmus.Allowed && e.Finding != litmus.Undecided {
				t.Fatal(e)
			}
			return e.Finding == litmus.Allowed, err
		})
	}
}
