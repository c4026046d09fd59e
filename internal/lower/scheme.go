// Package lower expands JavaScript accesses into hardware events, by a compilation scheme. It alone reads
// the rows that a user wrote: everything else reads a [Row].
package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/model"
)

// A Scheme has the fields of compile.Scheme, which converts to it.
type Scheme struct {
	Name   string
	Target interface {
		model.Holder
		fmt.Stringer
	}
	Load, Store, AtomicLoad, AtomicStore, RMW, CompareExchange  []event.Op
	AcquireLoad, ReleaseStore, AcqRelRMW, AcqRelCompareExchange []event.Op
	Fence, AcqRelFence                                          []event.Op
}

// A Field is a row as a user writes it.
type Field struct {
	Name  string
	Kind  access.Kind
	Steps *[]event.Op
	// Instead is the field that stands in if this one is empty, or "".
	Instead string
}

// Fields lists the rows of a scheme, each after the one that stands in for it.
func (s *Scheme) Fields() []Field {
	const plain, seqCst, acqRel = event.Unordered, event.SeqCst, event.AcqRel
	weakCompareExchange := "AcqRelRMW"
	if len(s.AcqRelRMW) == 0 {
		weakCompareExchange = "CompareExchange"
	}
	return []Field{
		{"Load", access.Load.In(plain), &s.Load, ""},
		{"Store", access.Store.In(plain), &s.Store, ""},
		{"AtomicLoad", access.Load.In(seqCst), &s.AtomicLoad, ""},
		{"AtomicStore", access.Store.In(seqCst), &s.AtomicStore, ""},
		{"RMW", access.RMW.In(seqCst), &s.RMW, ""},
		{"CompareExchange", access.CompareExchange.In(seqCst), &s.CompareExchange, "RMW"},
		{"Fence", access.Fence.In(seqCst), &s.Fence, ""},
		{"AcquireLoad", access.Load.In(acqRel), &s.AcquireLoad, "AtomicLoad"},
		{"ReleaseStore", access.Store.In(acqRel), &s.ReleaseStore, "AtomicStore"},
		{"AcqRelRMW", access.RMW.In(acqRel), &s.AcqRelRMW, "RMW"},
		{"AcqRelCompareExchange", access.CompareExchange.In(acqRel), &s.AcqRelCompareExchange, weakCompareExchange},
		{"AcqRelFence", access.Fence.In(acqRel), &s.AcqRelFence, "Fence"},
	}
}

// A Table is a scheme that has been checked.
type Table struct {
	Name    string
	Target  *model.Semantics
	rows    [len(access.Kinds)][]*Row
	written [len(access.Kinds)][]event.Op
}

// Rows returns the alternatives for a kind. Only a fence can have none.
func (t *Table) Rows(kind access.Kind) []*Row { return t.rows[kind.Index()] }

// Row returns the first alternative for a kind, or nil.
func (t *Table) Row(kind access.Kind) *Row {
	if rows := t.Rows(kind); len(rows) > 0 {
		return rows[0]
	}
	return nil
}

// Written returns all the alternatives for a kind, as an author writes them.
func (t *Table) Written(kind access.Kind) []event.Op { return t.written[kind.Index()] }

// Some reports whether some alternative for a kind passes a test.
func (t *Table) Some(kind access.Kind, test func(*Row) bool) bool {
	return slices.ContainsFunc(t.Rows(kind), test)
}

// CheckFences returns an error if the scheme cannot compile fences.
func (t *Table) CheckFences() error {
	if t.Row(access.Fence.In(event.SeqCst)) == nil {
		return fmt.Errorf("scheme %q has no row for a fence", t.Name)
	}
	return nil
}

// SetsCompareExchangeApart reports whether a successful compareExchange has other steps than an RMW.
func (t *Table) SetsCompareExchangeApart(mode event.Mode) bool {
	return !slices.Equal(t.Written(access.CompareExchange.In(mode)), t.Written(access.RMW.In(mode)))
}

// A RowError is a fault in one row of a scheme.
type RowError struct {
	Scheme string
	Field  Field
	Reason string
}

func (e *RowError) Error() string {
	return fmt.Sprintf("scheme %q: %s %s", e.Scheme, e.Field.Name, e.Reason)
}

// Table checks the scheme.
func (s Scheme) Table() (*Table, error) {
	t := &Table{Name: s.String(), Target: model.Of(s.Target)}
	if _, err := t.Target.Compiled(); err != nil {
		return nil, fmt.Errorf("scheme %q: target: %w", t.Name, err)
	}
	if t.Target.Family == model.JavaScript {
		return nil, fmt.Errorf("scheme %q: target %s is not a hardware model", t.Name, t.Target.Name)
	}
	rows := s.rows()
	for i, f := range s.Fields() {
		steps := rows[i]
		if len(steps) == 0 && f.Kind.Action == access.Fence {
			continue
		}
		if err := t.add(f.Kind, steps); err != nil {
			return nil, &RowError{t.Name, f, err.Error()}
		}
	}
	return t, nil
}

// add gives a kind its alternatives.
func (t *Table) add(kind access.Kind, written []event.Op) error {
	for _, steps := range Alternatives(written) {
		row, err := parseRow(t.Target, kind, steps)
		if err != nil {
			return err
		}
		t.addRow(kind, row)
		if kind.Action != access.CompareExchange {
			continue
		}
		failed := access.FailedCompareExchange.In(kind.Mode)
		if row, err = row.failing(t.Target, failed); err != nil {
			return fmt.Errorf("cannot fail: without its write it %w", err)
		}
		t.addRow(failed, row)
	}
	return nil
}

func (t *Table) addRow(kind access.Kind, row *Row) {
	i := kind.Index()
	if len(t.rows[i]) > 0 {
		t.written[i] = append(t.written[i], event.Or)
	}
	t.rows[i], t.written[i] = append(t.rows[i], row), append(t.written[i], row.Written...)
}

// Alternatives splits a row at each event.Or.
func Alternatives(written []event.Op) (all [][]event.Op) {
	for {
		i := slices.Index(written, event.Or)
		if i < 0 {
			return append(all, written)
		}
		all, written = append(all, written[:i]), written[i+1:]
	}
}

// Describe returns steps by their mnemonics, as in "DMB SY; STR | STLR".
func Describe(target *model.Semantics, written []event.Op) string {
	var alternatives []string
	for _, steps := range Alternatives(written) {
		var names []string
		for _, op := range steps {
			names = append(names, target.Mnemonic(op))
		}
		alternatives = append(alternatives, strings.Join(names, "; "))
	}
	return strings.Join(alternatives, " | ")
}
