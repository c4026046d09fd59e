package theorem

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/replay"
)

// resume returns the record of a new search, with all that the file at path has, if there is one.
func resume(ctx context.Context, path string, t Theorem, b Bound) (*checkpoint, error) {
	c := &checkpoint{
		Header: checkpointHeader, Name: t.name, Fingerprint: t.fingerprint(), Bound: b, Cleared: []string{},
		Scope: t.Scope(b), WritesBack: t.space(b).WritesBack, Opaque: t.opaque(),
		Conventions: t.conventions(), NotCovered: t.searchGaps(b),
	}
	if path == "" {
		return c, nil
	}
	saved, err := load(path)
	if errors.Is(err, fs.ErrNotExist) {
		return c, nil
	} else if err != nil {
		return nil, err
	}
	if saved.Version < checkpointHeader.Version {
		saved.migrate(t, c)
	}
	if c.Opaque { // the predicate's body may have changed
		saved.Cleared = nil
	}
	if err = c.absorb(saved); err == nil {
		err = c.checkCounterexample(context.WithoutCancel(ctx), t) // which is quick
	}
	if err != nil {
		return nil, fmt.Errorf("checkpoint %s: %w", path, err)
	}
	return c, nil
}

// checkCounterexample takes no file's word for a counterexample. If its program does not show the failure,
// as may happen to one from an older release, the search looks for another.
func (c *checkpoint) checkCounterexample(ctx context.Context, t Theorem) error {
	if c.Counterexample == nil {
		return nil
	}
	d, err := t.Decide(ctx, c.Counterexample.Execution)
	switch {
	case err != nil:
		return err
	case d.Holds:
		return errors.New("its counterexample is not one")
	case !replay.Of(t).IsBrokenBy(ctx, c.Counterexample.Program):
		c.Failing, c.Counterexample = "", nil
	}
	return nil
}

// migrate makes a checkpoint of an older version fit the record of today's search of the same theorem. The
// divisions that it cleared still count only if today's search would try no more executions of them.
func (c *checkpoint) migrate(t Theorem, today *checkpoint) {
	if !c.vouchesFor(t, today) {
		c.Cleared = nil
	}
	if c.ofUniSizeTarget(t) {
		c.Fingerprint = today.Fingerprint
	}
	if t.scheme == nil { // only compile recorded this
		c.WritesBack = today.WritesBack
	}
	c.Bound, c.Scope, c.NotCovered = t.fit(c.Bound), today.Scope, nil
}

// ofUniSizeTarget reports whether an old checkpoint is from when its target was uni-size, and the theorem is
// about the mixed-size one. RISC-V was uni-size in versions 1 and 2, and x86 in version 1.
func (c *checkpoint) ofUniSizeTarget(t Theorem) bool {
	return slices.ContainsFunc(t.sides(), func(s side) bool {
		return s.Family == model.MixedSize && (s.Architecture == arch.RISCV || c.Version == 1 && c.Name.Target == "x86")
	})
}

func (c *checkpoint) vouchesFor(t Theorem, today *checkpoint) bool {
	space := t.space(today.Bound)
	notAtomic := func(kind access.Kind) bool {
		return space.Has(kind) && t.scheme.Some(kind, (*lower.Row).IsInterruptible)
	}
	switch {
	case c.ofUniSizeTarget(t):
		return false
	case space.Filled || space.Buffers: // versions 1 and 2 had one wide buffer,
		return false
	case space.ASW: // and no markers,
		return false
	case t.scheme == nil && space.WritesBack: // compared models without their conventions,
		return false
	case t.scheme != nil && slices.ContainsFunc(access.Kinds[:], notAtomic): // and took every row to be atomic
		return false
	case c.Version == 2:
		return c.Scope == today.Scope
	}
	// Version 1 searched the plain scope alone. It also presented Init wrongly wherever a model could tell
	// how it is split, which the built-in architectures cannot.
	return today.Scope == Scope{} && !slices.ContainsFunc(t.sides(), func(s side) bool {
		return s.Family == model.UniSize && !s.Hereditary || s.InitPerByte && !s.InitBlind
	})
}
