// Package compile says how JavaScript's accesses become the instructions of a processor, so that a program
// can be run on a hardware model and a compiler can be checked against the language.
//
// Start with [Scheme], which gives the instructions for each kind of access, and with [ARMv8], the scheme of
// the paper. Pass a scheme to litmus.Explore or theorem.Compiles. [Mix] joins the schemes of two compilers.
// The packages under unisize have schemes for other processors, and litmus/emitted has those of real engines.
//
// The rest follows the paper's proof that compilation to ARMv8 is correct. [Scheme.Translate] turns one
// JavaScript execution into an ARMv8 one, and [Scheme.Lift] turns it back. The [Translation] that they return
// gives the total order, tot, that shows the JavaScript execution to be valid.
package compile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
)

// A Target is a hardware model: an [armv8.Model], or one from package unisize.
type Target = interface {
	sealed
	fmt.Stringer
}

// sealed keeps types of other modules from being a Target.
type sealed = model.Holder

// A Scheme gives the instructions for each kind of JavaScript access. To try another, copy one and
// assign a new slice to a field.
//
// A row has one step that reads if its access reads, and then one that writes if its access writes;
// one step may do both. Fences and [event.Branch] may stand around them. An atomic load may also write,
// and then writes back what it read; an atomic store may also read, as an exchange does. [event.Or]
// separates alternatives, of which each access picks one.
//
// A row means what its instructions do. Its read and its write are atomic together only if they are a
// load-exclusive and a store-exclusive, or the two halves of one instruction with no step between them.
// A compareExchange of several instructions branches on its comparison, just before the write.
type Scheme struct {
	Name   string
	Target Target

	Load, Store             []event.Op
	AtomicLoad, AtomicStore []event.Op
	RMW                     []event.Op
	// CompareExchange, if not empty, replaces RMW for a compareExchange. One that fails skips the write.
	CompareExchange []event.Op

	// The rows for the proposed AcqRel order. Where one is empty, the SeqCst row stands in.
	AcquireLoad, ReleaseStore, AcqRelRMW, AcqRelCompareExchange []event.Op
	// The rows for the proposed fences, SeqCst and AcqRel. One that needs no instruction is [event.Nop].
	// A scheme with no Fence refuses to compile one.
	Fence, AcqRelFence []event.Op
}

// ARMv8 is the scheme of the paper's §5.1, which V8 uses.
var ARMv8 = Scheme{
	Name:        "armv8",
	Target:      armv8.MixedSize,
	Load:        []event.Op{armv8.LDR},
	Store:       []event.Op{armv8.STR},
	AtomicLoad:  []event.Op{armv8.LDAR},
	AtomicStore: []event.Op{armv8.STLR},
	RMW:         []event.Op{armv8.LDAXR, armv8.STLXR},
	AcquireLoad: []event.Op{armv8.LDAPR},
	Fence:       []event.Op{armv8.DMBSY},
}

// ARMv8Fenced uses barriers in place of acquire and release, as the scheme for ARMv7 does.
var ARMv8Fenced = Scheme{
	Name:         "armv8-dmb",
	Target:       armv8.MixedSize,
	Load:         []event.Op{armv8.LDR},
	Store:        []event.Op{armv8.STR},
	AtomicLoad:   []event.Op{armv8.LDR, armv8.DMBSY},
	AtomicStore:  []event.Op{armv8.DMBSY, armv8.STR, armv8.DMBSY},
	RMW:          []event.Op{armv8.DMBSY, armv8.LDXR, armv8.STXR, armv8.DMBSY},
	ReleaseStore: []event.Op{armv8.DMBSY, armv8.STR},
	Fence:        []event.Op{armv8.DMBSY},
}

// AArch64 is [ARMv8] on Arm's own model.
var AArch64 = ARMv8.on("aarch64", armv8.AArch64)

// AArch64LSE is [AArch64] with single instructions for RMWs: SWPAL, LDADDAL and their kin, and CASAL.
var AArch64LSE = func() Scheme {
	s := ARMv8.on("aarch64-lse", armv8.AArch64)
	s.RMW = []event.Op{armv8.AMOLoadAcquire, armv8.AMOStoreRelease}
	return s
}()

func (s Scheme) on(name string, target Target) Scheme {
	s.Name, s.Target = name, target
	return s
}

func init() {
	for _, s := range []Scheme{ARMv8, ARMv8Fenced, AArch64, AArch64LSE} {
		lower.Publish(lower.Scheme(s))
	}
}

// String returns the scheme's name. A copy of a built-in scheme that has been given another row or target has
// "-edited" after the name, until it is given a Name of its own.
func (s Scheme) String() string { return lower.Scheme(s).String() }

// Mix returns the scheme in which each access may be compiled by any of several, as when code from two
// compilers or two tiers runs side by side. They must have one target.
func Mix(schemes ...Scheme) (Scheme, error) {
	if len(schemes) == 0 {
		return Scheme{}, errors.New("there are no schemes to mix")
	}
	mixed := lower.Scheme{Target: schemes[0].Target}
	var names []string
	for _, s := range schemes {
		table, err := lower.Scheme(s).Table()
		if err != nil {
			return Scheme{}, err
		}
		if table.Target != model.Of(mixed.Target) {
			return Scheme{}, fmt.Errorf("%v is for %v and %v for %v, so they cannot be mixed", schemes[0], mixed.Target, s, s.Target)
		}
		for _, f := range mixed.Fields() {
			for _, row := range table.Rows(f.Kind) {
				*f.Steps = withAlternative(*f.Steps, row.Written)
			}
		}
		names = append(names, table.Name)
	}
	mixed.Name = strings.Join(names, "+")
	return Scheme(mixed), nil
}

func withAlternative(row, steps []event.Op) []event.Op {
	switch {
	case len(row) == 0:
		return slices.Clone(steps)
	case slices.ContainsFunc(lower.Alternatives(row), func(other []event.Op) bool { return slices.Equal(other, steps) }):
		return row
	}
	return slices.Concat(row, []event.Op{event.Or}, steps)
}

// armTable checks the scheme, and that its executions are those of package armv8.
func (s Scheme) armTable() (*lower.Table, error) {
	t, err := lower.Scheme(s).Table()
	if err == nil && t.Target.Architecture != arch.ARMv8 {
		return nil, fmt.Errorf("scheme %q does not target ARMv8: use unisize.Translate", t.Name)
	}
	return t, err
}
