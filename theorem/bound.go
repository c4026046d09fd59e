package theorem

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Bound is the executions that a search covers: loads, stores and RMWs, plain and atomic, tear-free or
// not, in any threads and with any sources, in any number of buffers of any width. They have more where
// the theorem can tell, as [Scope] says. An option that a theorem cannot honour is an error.
type Bound struct {
	// Events is the largest number of accesses. Init does not count.
	Events int `json:"events"`
	// Bytes is how many bytes the accesses range over in all, in aligned sizes of 1, 2 and 4.
	Bytes int `json:"bytes"`
	// Wide adds accesses of 8 bytes.
	Wide bool `json:"wide,omitempty"`
	// Unaligned adds plain accesses at any offset.
	Unaligned bool `json:"unaligned,omitempty"`
	// FailedCompareExchange adds compareExchanges that fail.
	FailedCompareExchange bool `json:"failed_compare_exchange,omitempty"`
	// ASW adds the asw edges of wait, notify, thread start and join. Most of them need a marker, an event that
	// touches no memory, and each marker counts as an access. No scheme compiles an edge.
	ASW bool `json:"asw,omitempty"`
	// NoProposals leaves out the AcqRel order and fences, even where a model has them.
	NoProposals bool `json:"no_proposals,omitempty"`
}

const maxEvents, maxBytes = 16, 64

func (b Bound) check() error {
	switch {
	case b.Events < 1 || b.Bytes < 1:
		return fmt.Errorf("a bound needs at least 1 event and 1 byte, not %d and %d", b.Events, b.Bytes)
	case b.Events > maxEvents:
		return limit.Exceeded(maxEvents, "events in a bounded search")
	case b.Bytes > maxBytes:
		return limit.Exceeded(maxBytes, "bytes in a bounded search")
	case b.Wide && b.Bytes < 8:
		return fmt.Errorf("accesses of 8 bytes do not fit in %d", b.Bytes)
	}
	return nil
}

// options returns all but the number of accesses, as the command's flags.
func (b Bound) options() string {
	flags := fmt.Sprint("--bytes ", b.Bytes)
	names := []string{" --wide", " --unaligned", " --failed-cas", " --asw", " --no-proposals"}
	for i, given := range []bool{b.Wide, b.Unaligned, b.FailedCompareExchange, b.ASW, b.NoProposals} {
		if given {
			flags += names[i]
		}
	}
	return flags
}

// checkSearch reports a faulty theorem or bound, or an option that the theorem cannot honour.
func (t Theorem) checkSearch(b Bound) error {
	if err := errors.Join(t.check(), b.check()); err != nil {
		return err
	}
	switch possible := t.fit(b); {
	case b.ASW && !possible.ASW:
		return fmt.Errorf("%v cannot cover asw edges: no scheme compiles wait, notify, or the start and join of threads", t)
	case b.Unaligned && !possible.Unaligned:
		return fmt.Errorf("%v cannot cover unaligned accesses: %s is a uni-size model, which has none", t, t.scheme.Target.Name)
	}
	return nil
}

// fit returns a bound with the options that the theorem implies, and without those that it cannot honour.
func (t Theorem) fit(b Bound) Bound {
	b.FailedCompareExchange = b.FailedCompareExchange || t.implied.FailedCompareExchange
	b.ASW = (b.ASW || t.implied.ASW) && t.vocabulary.ASW
	b.Unaligned = b.Unaligned && !t.compilesToUniSize()
	return b
}

// space returns what a search of a theorem within a bound ranges over.
func (t Theorem) space(b Bound) sketch.Space {
	v := t.vocabulary
	v.ASW = v.ASW && b.ASW
	v.FailedCompareExchange = v.FailedCompareExchange && b.FailedCompareExchange
	v.WritesBack = v.WritesBack && v.FailedCompareExchange
	v.AcqRel, v.Fences = v.AcqRel && !b.NoProposals, v.Fences && !b.NoProposals
	return sketch.Space{Bytes: b.Bytes, Wide: b.Wide, Unaligned: b.Unaligned, Vocabulary: v}
}

// divisions lists the parts of a search, smallest first. Each is a way to divide some accesses among threads.
func (b Bound) divisions() (divisions []sketch.Division) {
	for n := 1; n <= b.Events; n++ {
		divisions = append(divisions, sketch.Divisions(n)...)
	}
	return divisions
}

// A Scope is what the executions of a search have beyond plain and SeqCst loads, stores and RMWs.
type Scope struct {
	// CompareExchange says that a scheme has a row for a compareExchange, which is searched too.
	// Anywhere else one that succeeds is just an RMW.
	CompareExchange bool `json:"compare_exchange"`
	// FailedCompareExchange and ASW are there if the Bound asks, or if two models that are compared differ on them.
	FailedCompareExchange bool `json:"failed_compare_exchange"`
	ASW                   bool `json:"asw"`
	// The rest are there if a model mentions them. There is at most one fence between two accesses of a
	// thread, and fences do not count as accesses.
	AcqRel       bool `json:"acqrel"`
	Fences       bool `json:"fences"`
	Dependencies bool `json:"dependencies"`
}

// Scope returns the kinds of event that a search within the bound covers.
func (t Theorem) Scope(b Bound) Scope {
	b = t.fit(b)
	v := t.space(b).Vocabulary
	// Where the two sides have one convention, a failed compareExchange is a load or an RMW, which every search has.
	return Scope{v.CompareExchange, b.FailedCompareExchange, v.ASW, v.AcqRel, v.Fences, v.Dependencies}
}

// String says what the executions have, and what they lack.
func (s Scope) String() string {
	with, without := []string{"loads", "stores", "RMWs"}, []string(nil)
	for _, part := range []struct {
		name             string
		has, worthSaying bool
	}{
		{"the compareExchange row", s.CompareExchange, false},
		{"failed compareExchange", s.FailedCompareExchange, true},
		{"asw edges", s.ASW, true},
		{"acqrel", s.AcqRel, false},
		{"fences", s.Fences, false},
		{"dependencies", s.Dependencies, false},
	} {
		if part.has {
			with = append(with, part.name)
		} else if part.worthSaying {
			without = append(without, "no "+part.name)
		}
	}
	return strings.Join(append(with, without...), ", ")
}
