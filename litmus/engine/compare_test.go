package engine_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
)

func describe(rows []engine.Row) string {
	var words []string
	for _, r := range rows {
		words = append(words, fmt.Sprint(r.Outcome, " ", r.Times, " ", r.Standing))
	}
	return strings.Join(words, "; ")
}

func TestCompare(t *testing.T) {
	r := func(v string, blocked ...event.Thread) litmus.Outcome {
		return litmus.Outcome{Values: []litmus.Binding{{Name: "r", Value: v}}, Blocked: blocked}
	}
	listed := []litmus.Outcome{r("2"), r("10")}
	seen := &engine.Observation{Counts: []engine.Count{{r("10"), 4}, {r("2", 0), 1}, {r("10"), 1}, {r("3"), 0}}}
	for _, c := range []struct {
		name    string
		seen    *engine.Observation
		allowed *litmus.Result
		want    string
	}{
		{"complete", seen, &litmus.Result{Outcomes: listed}, "r=2 0 unseen; r=2 blocked=0 1 forbidden; r=10 5 seen"},
		{"incomplete", seen, &litmus.Result{Outcomes: listed, Incomplete: errors.New("cut")}, "r=2 0 unseen; r=2 blocked=0 1 undecided; r=10 5 seen"},
		{"thin air", seen, &litmus.Result{Outcomes: listed, ThinAir: true}, "r=2 0 unseen; r=2 blocked=0 1 undecided; r=10 5 seen"},
		{
			"found out of thin air", seen, &litmus.Result{Outcomes: listed[:1], ThinAir: true, ThinAirOutcomes: listed[1:]},
			"r=2 0 unseen; r=2 blocked=0 1 undecided; r=10 5 thin-air",
		},
		{"no result", seen, nil, "r=2 blocked=0 1 undecided; r=10 5 undecided"},
		{"no observation", nil, &litmus.Result{Outcomes: listed}, "r=2 0 unseen; r=10 0 unseen"},
	} {
		if got := describe(engine.Compare(c.seen, c.allowed)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
