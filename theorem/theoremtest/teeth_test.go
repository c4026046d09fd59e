package theoremtest

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/mutant"
)

// TestTeeth demands that rapid's default of 100 cases would find each broken model, from each of
// several seeds. With -v it tries 20, and gives the medians.
func TestTeeth(t *testing.T) {
	const defaultCases = 100
	seeds := 5
	if testing.Short() {
		seeds = 1
	}
	if testing.Verbose() {
		seeds = 20
	}
	for _, broken := range append(mutant.All(), mutant.Planted()...) {
		t.Run(broken.Theorem().String(), func(t *testing.T) {
			t.Parallel()
			var cases, executions []int
			for seed := range uint64(seeds) {
				random, tried := rand.New(rand.NewPCG(seed, 0)), 0
				for n := 1; len(cases) <= int(seed); n++ {
					found, met, err := hunt(broken.Theorem(), random)
					if err != nil || n > defaultCases {
						t.Fatalf("seed %d: nothing found in %d cases: %v", seed, defaultCases, err)
					}
					// A model without wait edges has a smaller fault too, the lost wake-up.
					if found != nil && len(found.Accesses) < broken.FailsAt && len(found.ASW) == 0 {
						t.Fatalf("seed %d: the bug shows in fewer than %d accesses:\n%v", seed, broken.FailsAt, found.Execution())
					}
					tried += met
					if found != nil {
						cases, executions = append(cases, n), append(executions, tried)
					}
				}
			}
			slices.Sort(cases)
			slices.Sort(executions)
			t.Logf("median %d cases (%d executions), at most %d", cases[seeds/2], executions[seeds/2], cases[seeds-1])
		})
	}
}

func TestACompareExchangeRowIsTested(t *testing.T) {
	s := compile.ARMv8
	s.CompareExchange = []event.Op{armv8.LDXR, armv8.STXR}
	found, _, err := hunt(theorem.Compiles(jsmm.Revised, s), rand.New(rand.NewPCG(1, 0)))
	if err != nil || found == nil || !strings.Contains(found.Program("", false).Source, "compareExchange") {
		t.Errorf("got %v, %v", found, err)
	}
}
