// Package model is the inside of every public model type, such as jsmm.Model.
//
// A [Definition] is a model as its package states it, and [Semantics] adds what is worked out from that once:
// the compiled axioms, and the [Facts] about them that let a search go faster. [Of] gets the semantics of a
// public model. Its [Checker] then decides and explains one graph at a time.
package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
)

// A Family is the kind of execution that a model judges.
type Family uint8

// The families. A JavaScript execution is valid if some tot satisfies the axioms, and one of hardware if
// some coherence order does.
const (
	JavaScript Family = iota
	MixedSize
	UniSize
)

// A Definition is a model as its package states it.
type Definition struct {
	Name   string
	Family Family
	Axioms []expr.Axiom
	// Lemmas are for the prover alone.
	Lemmas []Lemma
	// Ops are the operations that a hardware model knows. If empty, it takes any.
	Ops []event.Op
	// Architecture names the instruction set of a hardware model, and Mnemonics its operations, if it is
	// built in or made from one that is.
	Architecture arch.Architecture
	Mnemonics    map[event.Op]string
	// Forced lists axioms that make the model Coherent and say no more, so that graph.ForceCO enforces them.
	Forced []expr.Axiom
	// Err is a mistake made in putting the model together. It surfaces when the model is used.
	Err error
	// Origin is set if the model was read from a file.
	Origin Origin

	// The rest concerns JavaScript.
	SW, HB expr.Rel
	// Race relates the events that race, in one direction at least.
	Race           expr.Rel
	InitPerByte    bool
	FailedCASReads bool
	WaitEdges      bool

	// Derive returns the facts that follow from a definition, which may have been edited.
	Derive func(*Definition) Facts
}

// An Origin says how the files of a model came by its axioms.
type Origin struct {
	// Changes has a sentence for each file that includes another.
	Changes []string
	// Axioms are those that the files ended with, by which a later edit is noticed.
	Axioms []expr.Axiom
	// For reads the files for another architecture. It is nil if they name one.
	For func(arch.Architecture) (*Semantics, error)
	// Assumed says which processor the files were taken for, if they name none. Unreported says what herd7 would
	// report or tell apart, and we do not. Each is a sentence or "".
	Assumed, Unreported string
}

// IsAsRead reports whether a model has the axioms that its files gave it.
func (d *Definition) IsAsRead() bool {
	return slices.EqualFunc(d.Axioms, d.Origin.Axioms, expr.Axiom.Equal)
}

// Notes returns what a user should know of how the files were read.
func (d *Definition) Notes() (notes []string) {
	if d.Origin.Assumed != "" {
		notes = append(notes, d.Origin.Assumed)
	}
	if d.Origin.Unreported != "" {
		notes = append(notes, d.Origin.Unreported)
	}
	return notes
}

// For returns the model for code of an architecture. That is s, unless its files leave the architecture open.
func (s *Semantics) For(a arch.Architecture) (*Semantics, error) {
	if s.Origin.For == nil || a == arch.None || !s.IsAsRead() {
		return s, nil
	}
	return s.Origin.For(a)
}

// Semantics is a definition with its compiled form. It is immutable, and compiles on first use.
type Semantics struct {
	Definition
	Facts
	Vocabulary

	whole     *Semantics // if this is a prefix, the model whose first axioms it has
	analysed  sync.Once
	compiled  func() (*Compiled, error)
	conflicts func() (*Conflicts, error)
	checkers  sync.Pool
	// Caches for explanations: a *Semantics by its number of axioms, and a *bound by its *expr.Term.
	prefixes, subterms sync.Map
}

// New returns the semantics of a definition.
func New(d Definition) *Semantics { return Of(Declare(d)) }

// Declare is New for a public model. It puts off analysing the model until [Of] is asked for it, since
// packages declare many models as they start, and a run uses few.
func Declare(d Definition) Sealed {
	s := &Semantics{Definition: d}
	s.compiled = sync.OnceValues(s.compile)
	s.conflicts = sync.OnceValues(s.tabulateConflicts)
	return Seal(s)
}

func (s *Semantics) analyse() {
	s.Vocabulary = s.Mentions()
	if s.Derive != nil {
		s.Facts = s.Derive(&s.Definition)
	}
}

var zero = Declare(Definition{Err: errors.New("the model is a zero value")})

// WithAxioms returns s with other axioms. A program has the same events and dependencies under both.
func (s *Semantics) WithAxioms(axioms []expr.Axiom) *Semantics {
	d := s.Definition
	d.Axioms = axioms
	other := New(d)
	other.Language, other.Dependencies = s.Language, s.Dependencies
	return other
}

// prefix returns s with only its first n axioms. It sees graphs just as s does.
func (s *Semantics) prefix(n int) *Semantics {
	if cached, ok := s.prefixes.Load(n); ok {
		return cached.(*Semantics)
	}
	p := s.WithAxioms(slices.Clip(s.Axioms[:n]))
	p.whole, p.Vocabulary = s, s.Vocabulary
	s.prefixes.Store(n, p)
	return p
}

// Edited ends the name of a model that has been changed since it was named.
const Edited = "-edited"

// Splice returns the definition with others in place of the axioms of a name.
func (d Definition) Splice(name string, others ...expr.Axiom) Definition {
	named := func(a expr.Axiom) bool { return a.Name() == name }
	i := slices.IndexFunc(d.Axioms, named)
	if i < 0 {
		d.Err = errors.Join(d.Err, fmt.Errorf("model %s has no axiom %q", d.Name, name))
		return d
	}
	d.Axioms = slices.Insert(slices.DeleteFunc(slices.Clone(d.Axioms), named), i, others...)
	return d
}

// Knows reports whether a hardware model has the operation. One that says nothing of atomic instructions
// cannot be trusted with them.
func (s *Semantics) Knows(op event.Op) bool {
	return len(s.Ops) == 0 || op == event.Initial || slices.Contains(s.Ops, op) && (s.Atomics || !op.Has(attr.Amo))
}

// Mnemonic returns the name of a step of a scheme.
func (d *Definition) Mnemonic(op event.Op) string { return cmp.Or(d.Mnemonics[op], op.String()) }

// Sealed is embedded in each public model type. It lets other packages of this module reach the
// semantics without exporting it.
type Sealed struct{ s *Semantics }

// A Holder is a type that embeds [Sealed].
type Holder interface{ semantics() *Semantics }

func (h Sealed) semantics() *Semantics { return h.s }

// Seal wraps s.
func Seal(s *Semantics) Sealed { return Sealed{s} }

// Wrap returns s as a public model type.
func Wrap[T any, P interface {
	*T
	set(*Semantics)
}](s *Semantics) T {
	var public T
	P(&public).set(s)
	return public
}

func (h *Sealed) set(s *Semantics) { h.s = s }

// Of returns the semantics of a model. That of a zero model fails when it is used.
func Of(h Holder) *Semantics {
	s := declared(h)
	s.analysed.Do(s.analyse)
	return s
}

// Same reports whether two models are one and the same. A copy with equal axioms is not.
func Same(a, b Holder) bool { return declared(a) == declared(b) }

// DefinitionOf is Of for those who need only the definition.
func DefinitionOf(h Holder) Definition { return declared(h).Definition }

func declared(h Holder) *Semantics {
	if h == nil || h.semantics() == nil {
		return zero.s
	}
	return h.semantics()
}

// layout returns how the model needs graphs to be built.
func (s *Semantics) layout(linear bool) graph.Layout {
	l := graph.Layout{Bytewise: !linear}
	switch {
	case s.Family == UniSize:
		return graph.Layout{Init: graph.InitSplit}
	case s.Family == MixedSize:
		return graph.Layout{Bytewise: !s.WholeCells}
	case s.InitPerByte && s.InitBlind:
		l.Init = graph.InitRangeless
	case s.InitPerByte:
		l.Init, l.Bytewise = graph.InitSplit, true
	}
	l.Language = &s.Language
	return l
}

// Print returns the model's relations and then its axioms, in the paper's notation.
func (d *Definition) Print() string {
	lines := expr.Definitions(d.Axioms...)
	for _, a := range d.Axioms {
		lines = append(lines, a.String())
	}
	return strings.Join(lines, "\n")
}
