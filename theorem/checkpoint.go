package theorem

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/format"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

var checkpointHeader = format.Header{Format: "tearfree-checkpoint", Version: 3}

// A checkpoint is what a search has shown. It speaks of divisions, not of how they were searched, so it
// stays true when the encoding or the solver changes.
type checkpoint struct {
	format.Header
	Name        Name   `json:"name"`
	Fingerprint string `json:"fingerprint"`
	Bound       Bound  `json:"bound"`
	// Cleared lists the divisions that have no counterexample.
	Cleared []string `json:"cleared"`
	// Failing is the first division known to have one.
	Failing        string          `json:"failing,omitempty"`
	Counterexample *Counterexample `json:"counterexample,omitempty"`

	// These came with version 2.
	Scope Scope `json:"scope"`
	// WritesBack is the one convention that the fingerprint lacks, where the scope can show it.
	WritesBack bool `json:"writes_back,omitempty"`
	// Opaque says that the theorem has a Go predicate, whose body no fingerprint can cover.
	Opaque  bool `json:"opaque,omitempty"`
	Vacuous bool `json:"vacuous,omitempty"`

	// The rest came with version 3. Conventions has those of each side, which the fingerprint lacks.
	Conventions string `json:"conventions"`
	NotCovered  []gap  `json:"not_covered"`

	unconfirmed *execution.Execution
}

func (c *checkpoint) note(division sketch.Division, f finding) {
	switch {
	case f.counterexample != nil:
		c.Failing, c.Counterexample = division.String(), f.counterexample
	case f.unconfirmed == nil:
		c.Cleared = append(c.Cleared, division.String())
	case c.unconfirmed == nil || len(f.unconfirmed.Events) < len(c.unconfirmed.Events):
		c.unconfirmed = f.unconfirmed
	}
}

// firstFailing returns the index of the failing division, or len(divisions) if it is not among them.
func (c *checkpoint) firstFailing(divisions []sketch.Division) int {
	for i := 0; c.Failing != "" && i < len(divisions); i++ {
		if divisions[i].String() == c.Failing {
			return i
		}
	}
	return len(divisions)
}

func (c *checkpoint) result() *Result {
	r, divisions := &Result{Name: c.Name, Bound: c.Bound, Cleared: c.Bound.Events, Scope: c.Scope, Vacuous: c.Vacuous}, c.Bound.divisions()
	r.Unconfirmed, r.Gaps = c.unconfirmed, strings.Join(describeGaps(c.NotCovered), "\n")
	if i := slices.IndexFunc(divisions, func(s sketch.Division) bool { return !slices.Contains(c.Cleared, s.String()) }); i >= 0 {
		r.Cleared = divisions[i].Size() - 1
	}
	if c.firstFailing(divisions) < len(divisions) {
		r.Counterexample = c.Counterexample
	}
	return r
}

// matches returns an error unless another checkpoint is of the same search, to any number of accesses.
func (c *checkpoint) matches(other *checkpoint) error {
	ranges := other.Bound
	ranges.Events = c.Bound.Events
	switch {
	case unedited(c.Name) != unedited(other.Name):
		return fmt.Errorf("it is of %v, not of %v", other.Name, c.Name)
	case c.Fingerprint != other.Fingerprint || c.WritesBack != other.WritesBack && c.Bound == ranges:
		return fmt.Errorf("it is of %v with other axioms or another scheme", c.Name)
	case c.Conventions != other.Conventions && c.Version > 2 && other.Version > 2:
		return fmt.Errorf("it is of %v with other conventions", c.Name)
	case c.Bound != ranges:
		return fmt.Errorf("it is of a search over other executions: %s, not %s", ranges.options(), c.Bound.options())
	case c.Scope != other.Scope:
		return fmt.Errorf("it covers %v, and not %v: resume it first", other.Scope, c.Scope)
	}
	return nil
}

// unedited returns a name as old versions have it, in which an edited model or scheme kept that of its parent.
func unedited(n Name) Name {
	n.Target = strings.TrimSuffix(n.Target, model.Edited)
	n.Model, n.Against = strings.TrimSuffix(n.Model, model.Edited), strings.TrimSuffix(n.Against, model.Edited)
	return n
}

// absorb adds what another checkpoint of the same search has shown.
func (c *checkpoint) absorb(other *checkpoint) error {
	if err := c.matches(other); err != nil {
		return err
	}
	for _, division := range other.Cleared {
		if !slices.Contains(c.Cleared, division) {
			c.Cleared = append(c.Cleared, division)
		}
	}
	for _, g := range other.NotCovered {
		if len(other.Cleared) > 0 && !slices.Contains(c.NotCovered, g) {
			c.NotCovered = append(c.NotCovered, g)
		}
	}
	if all := (Bound{Events: maxEvents}).divisions(); other.firstFailing(all) < c.firstFailing(all) {
		c.Failing, c.Counterexample = other.Failing, other.Counterexample
	}
	return nil
}

func parseCheckpoint(data []byte) (*checkpoint, error) {
	c, err := format.Decode[checkpoint](data, checkpointHeader)
	if err != nil {
		return nil, err
	}
	if err := c.Bound.check(); err != nil {
		return nil, err
	}
	known := map[string]bool{}
	for _, division := range (Bound{Events: maxEvents}).divisions() {
		known[division.String()] = true
	}
	for _, division := range c.Cleared {
		if !known[division] || division == c.Failing {
			return nil, fmt.Errorf("%q is not a division that could have been cleared", division)
		}
	}
	if (c.Failing != "" || c.Counterexample != nil) && (!known[c.Failing] || c.Counterexample == nil || c.Counterexample.Execution == nil) {
		return nil, errors.New("a counterexample needs a failing division and an execution")
	}
	if c.Version < 3 {
		c.NotCovered = []gap{gapOldSearch}
	}
	return c, nil
}

func load(path string) (*checkpoint, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c, err := parseCheckpoint(data)
	if err != nil {
		return nil, fmt.Errorf("checkpoint %s: %w", path, err)
	}
	return c, nil
}

// save replaces the file at path in one step, so that a kill leaves the old one or the new.
func (c *checkpoint) save(path string) error {
	if path == "" {
		return nil
	}
	data, err := json.MarshalIndent(c, "", "  ")
	if err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err == nil {
		_, err = f.Write(append(data, '\n'))
		if err = errors.Join(err, f.Chmod(0o644), f.Sync(), f.Close()); err == nil {
			err = os.Rename(f.Name(), path)
		}
		_ = os.Remove(f.Name()) // it is gone already if all went well
	}
	if err != nil {
		return fmt.Errorf("checkpoint %s: %w", path, err)
	}
	return nil
}

// Merge combines the checkpoints of the shards of one search. The result holds only if, between them,
// they have cleared every part of the largest bound that any was run to.
func Merge(paths ...string) (*Result, error) {
	if len(paths) == 0 {
		return nil, errors.New("there are no checkpoints to merge")
	}
	var merged *checkpoint
	trustedClear, trustedProgram := false, false
	for _, path := range paths {
		c, err := load(path)
		if err != nil {
			return nil, err
		}
		if merged == nil {
			merged = c
		} else if err := merged.absorb(c); err != nil {
			return nil, fmt.Errorf("checkpoint %s: %w", path, err)
		}
		if c.Bound.Events > merged.Bound.Events {
			merged.Bound.Events, merged.Vacuous = c.Bound.Events, c.Vacuous
		}
		merged.Vacuous = merged.Vacuous || c.Vacuous && c.Bound.Events == merged.Bound.Events
		trustedClear = trustedClear || c.Opaque || c.Version < 3 && c.Name.Target != ""
		// An old program made its asw edges in a way that some models cannot see.
		trustedProgram = trustedProgram || c.Version < 3 && c.Counterexample != nil && len(c.Counterexample.Execution.ASW) > 0
	}
	r := merged.result()
	r.Trusted = trustedClear
	if r.Counterexample != nil {
		r.Trusted = trustedProgram
	}
	return r, nil
}
