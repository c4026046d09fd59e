package x86_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize"
	"github.com/tearfree/tearfree/unisize/x86"
)

// herd7 7.57 with x86tso.cat allows just the patterns that are listed as allowed.
var patterns = notation.Table{
	notation.Allowed: {
		"SB+po+po", "R+po+po", "SB+mfence+po", "R+mfence+po", "RWC+po+po",
		"a write after an RMW: Rx0_locked rmw Wx1_locked | Wx2",
		"store forwarding: Wx1 Rx1 Ry0 | Wy1 Ry1 Rx0",
		"one XCHG: Wx1_locked Ry0 | Wy1 Rx0",
	},
	"SC per location": {
		"CoRR: Wx1 | Rx1 Rx0",
		"CoWW: Wx2 Wx1",
		"CoRW: Rx2 Wx1 | Wx2",
		"CoWR: Wx2 Rx1 | Wx1",
	},
	"Atomicity": {
		"a write inside an RMW: Rx0_locked rmw Wx2_locked | Wx1",
	},
	"Global happens-before": {
		"MP+po+po", "LB+po+po", "2+2W+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po", "MP+mfence+mfence",
		"SB+mfence+mfence", "LB+mfence+mfence", "2+2W+mfence+mfence", "R+mfence+mfence", "S+mfence+mfence",
		"WRC+mfence+mfence", "IRIW+mfence+mfence", "R+po+mfence", "RWC+po+mfence",
		"XCHG as the store: Wx1_locked Ry0 | Wy1_locked Rx0",
		"an RMW as the load: Wx1 Ry0_locked rmw Wy1_locked | Wy2 mfence Rx0",
		"an RMW as a fence: SB+mfence+Rz0_locked-rmw-Wz1_locked",
	},
}

func TestClassicPatterns(t *testing.T) { notation.Check(t, x86.Model, patterns) }

// Programs written for the first release take the scheme's target for a uni-size model.
func TestTheSchemesTargetChecksTranslations(t *testing.T) {
	target, tally := x86.Scheme.Target.(unisize.Model), proptest.Tally{}
	proptest.Check(t, 300, func(t *rapid.T) {
		x, _, err := unisize.Reduce(oracle.Draw(t, oracle.Executions{Events: 6, UniSize: true, Compilable: true}.Roll))
		if err != nil {
			t.Fatal(err)
		}
		y, _, err := unisize.Translate(x86.Scheme, x)
		if err != nil {
			t.Fatal(err)
		}
		got, err := target.Check(t.Context(), y)
		want, wantErr := x86.Model.Check(t.Context(), y)
		if err != nil || wantErr != nil || got.Valid != want.Valid {
			t.Fatalf("%v, %v; want %v, %v\n%v", got, err, want, wantErr, y)
		}
		tally.Count("allowed", got.Valid)
		tally.Count("forbidden", !got.Valid)
	})
	tally.Require(t, 10, "allowed", "forbidden")
}

func TestTheTwoModelsAgreeOnOneSize(t *testing.T) {
	uniSize := x86.Scheme
	uniSize.Target = x86.Model
	tally := proptest.Tally{}
	proptest.Check(t, 300, func(t *rapid.T) {
		x := oracle.Draw(t, oracle.Executions{Events: 6, UniSize: true, Compilable: true}.Roll)
		var allowed [2]bool
		for i, s := range []compile.Scheme{x86.Scheme, uniSize} {
			d, err := theorem.Compiles(jsmm.Revised, s).Decide(t.Context(), x)
			if err != nil {
				t.Fatal(err)
			}
			allowed[i] = d.Premise
		}
		if tally.Count("allowed", allowed[0]) != allowed[1] {
			t.Fatalf("the mixed-size and the uni-size model allow it: %v\n%v", allowed, x)
		}
		tally.Count("forbidden", !allowed[0])
	})
	tally.Require(t, 10, "allowed", "forbidden")
}
