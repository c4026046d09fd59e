package notation

import (
	"slices"
	"testing"

	"github.com/tearfree/tearfree/unisize"
)

// Allowed is the key of the patterns that break no axiom.
const Allowed = "allowed"

// A Table lists patterns under the name of the first axiom that they break.
type Table map[string][]string

// Check tests a model against a table. So that the table has teeth, it must also tell the model from each
// one that lacks an axiom, except for the axioms that are named as implied by the others.
func Check(t *testing.T, m unisize.Model, table Table, implied ...string) {
	t.Helper()
	for want, patterns := range table {
		for _, pattern := range patterns {
			if got := verdict(t, m, pattern); got != want {
				t.Errorf("%s: got %q, want %q", pattern, got, want)
			}
		}
	}
	for i, axiom := range m.Axioms() {
		weaker := unisize.NewModel("weaker", slices.Delete(m.Axioms(), i, i+1)...)
		alone := slices.ContainsFunc(table[axiom.Name()], func(pattern string) bool { return verdict(t, weaker, pattern) == Allowed })
		if alone == slices.Contains(implied, axiom.Name()) {
			t.Errorf("some pattern breaks %s alone: got %v, want %v", axiom.Name(), alone, !alone)
		}
	}
}

func verdict(t *testing.T, m unisize.Model, pattern string) string {
	t.Helper()
	v, err := m.Check(t.Context(), Parse(t, pattern))
	switch {
	case err != nil:
		t.Fatalf("%s: %v", pattern, err)
	case !v.Valid:
		return v.Violation.Axiom
	}
	return Allowed
}
