// Package proptest holds what this module's property tests share.
package proptest

import (
	"flag"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Check runs a property on the given number of cases, times $CASES if that is set. Under -short, rapid runs a
// fifth of them. In CI the seed is fixed.
//
// Tests that call it must not be parallel, as rapid is configured through flags.
func Check(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	cases *= Factor()
	Set(t, "rapid.checks", strconv.Itoa(cases))
	Set(t, "rapid.nofailfile", "true")
	if os.Getenv("CI") != "" {
		Set(t, "rapid.seed", strconv.Itoa(seedInCI))
	}
	rapid.Check(t, property)
}

const seedInCI = 20200615

// Factor returns $CASES, by which tests multiply their number of cases, or 1.
func Factor() int {
	factor, _ := strconv.Atoi(os.Getenv("CASES")) // 0 if it is not set
	return max(factor, 1)
}

// Random returns a source for a test that does without rapid. Its seed is $SEED, or in CI fixed, or else new.
func Random(t *testing.T) *rand.Rand {
	seed, err := strconv.ParseUint(os.Getenv("SEED"), 10, 64)
	switch {
	case err == nil:
	case os.Getenv("CI") != "":
		seed = seedInCI
	default:
		seed = rand.Uint64()
	}
	t.Logf("SEED=%d", seed)
	return rand.New(rand.NewPCG(seed, 0))
}

// Set changes a flag for the length of a test.
func Set(t *testing.T, name, value string) {
	t.Helper()
	old := flag.Lookup(name).Value.String()
	if err := flag.Set(name, value); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = flag.Set(name, old) }) // it had that value before
}

// A Tally counts how often the premises of a property were met.
type Tally map[string]int

// Count counts a premise if it holds, and returns whether it does.
func (c Tally) Count(premise string, holds bool) bool {
	if holds {
		c[premise]++
	}
	return holds
}

// Reaches reports whether each premise has been met as often as needed, times $CASES. Under -short, once
// is enough.
func (c Tally) Reaches(needed Tally) bool {
	for premise, times := range needed {
		if testing.Short() {
			times = min(times, 1)
		}
		if c[premise] < times*Factor() {
			return false
		}
	}
	return true
}

// Require fails the test unless each premise was met at least so many times. Under -short it only logs the
// counts, since a fifth of the cases may well miss a rare premise.
func (c Tally) Require(t *testing.T, atLeast int, premises ...string) {
	t.Helper()
	t.Log(map[string]int(c))
	if testing.Short() {
		return
	}
	for _, premise := range premises {
		if c[premise] < atLeast {
			t.Errorf("%q was met %d times, want at least %d", premise, c[premise], atLeast)
		}
	}
}
