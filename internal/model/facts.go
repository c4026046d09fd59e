package model

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/relation/expr"
)

// Facts are consequences of a model's axioms. None changes a result, and false is always safe.
type Facts struct {
	// Forward: no read takes a byte from a write later in its thread, or in the code after the threads.
	Forward bool
	// Synchronizing: sb, asw and rf between atomic events of one range form no cycle. Implies Forward.
	Synchronizing bool
	// Overwriting: a read takes no byte from Init or from its own thread that its thread has since overwritten.
	Overwriting bool
	// Untorn: a tear-free read has at most one tear-free source of its own range.
	Untorn bool
	// Hereditary: a valid execution stays valid without one of its reads, even if the model is not monotone.
	Hereditary bool
	// InitBlind: the axioms cannot tell graph.InitRangeless from graph.InitSplit.
	InitBlind bool
	// BufferBlind: the axioms cannot tell several buffers from distant parts of one.
	BufferBlind bool
	// Interleaved: the valid executions without a race are exactly the interleavings without one. Races are
	// the paper's, and wait and notify synchronise. It says nothing of a program with proposed events
	// that the model's Language has.
	Interleaved bool
	// Viewed: the axioms are those of today's standard or of the acquire-release draft, on which the search by
	// views in package states rests. Every interleaving is valid.
	Viewed bool

	// Coherent: each byte is sequentially consistent. Implies Forward and Overwriting.
	Coherent bool
	// WholeCells: a read takes bytes that the same writes cover from one of them.
	WholeCells bool
	// Causal: rf and dependencies into writes form no cycle.
	Causal bool
}

// A Recogniser tells whether two terms or axioms are the same but for their names, and for the order and
// grouping of operands where those do not matter. So a model that is read from a file, or reworded, has
// the facts of the one that it repeats.
type Recogniser struct {
	forms map[*expr.Term]form
	named map[string]form
}

// A form numbers the terms that a Recogniser cannot tell apart.
type form int

// NewRecogniser returns a recogniser, which remembers the terms that it has seen.
func NewRecogniser() *Recogniser {
	return &Recogniser{forms: map[*expr.Term]form{}, named: map[string]form{}}
}

// Same reports whether two relations have one definition.
func (r *Recogniser) Same(a, b expr.Rel) bool { return r.form(a.Term()) == r.form(b.Term()) }

// Unites reports whether part is a union of some of the relations that whole is the union of.
func (r *Recogniser) Unites(whole, part expr.Rel) bool {
	have := r.operands(whole.Term(), expr.OpUnion)
	return !slices.ContainsFunc(r.operands(part.Term(), expr.OpUnion), func(f form) bool { return !slices.Contains(have, f) })
}

// Among reports whether each of some axioms is one of a list.
func (r *Recogniser) Among(list []expr.Axiom, some ...expr.Axiom) bool {
	for _, a := range some {
		if !slices.ContainsFunc(list, func(b expr.Axiom) bool { return r.sameAxiom(a, b) }) {
			return false
		}
	}
	return true
}

func (r *Recogniser) sameAxiom(a, b expr.Axiom) bool {
	return a.Form() == b.Form() && a.Form() != expr.FormPredicate && slices.EqualFunc(a.Rels(), b.Rels(), r.Same)
}

func (r *Recogniser) form(t *expr.Term) form {
	if f, ok := r.forms[t]; ok {
		return f
	}
	key := []byte{byte(t.Op())}
	var operands []form
	switch t.Op() {
	case expr.OpNamed:
		return r.form(t.Args()[0])
	case expr.OpUnion, expr.OpIntersect:
		operands = slices.Sorted(slices.Values(r.operands(t, t.Op())))
	case expr.OpCompose:
		operands = r.operands(t, t.Op())
	case expr.OpFix:
		operands = r.equations(t)
	case expr.OpInput, expr.OpEmpty:
		key = fmt.Append(key, t.IsSet(), t.Traits(), t.Name())
	case expr.OpVariable: // outside its Fix, and so like no other
		key = binary.AppendUvarint(key, uint64(len(r.named)))
	default:
		for _, a := range t.Args() {
			operands = append(operands, r.form(a))
		}
	}
	for _, f := range operands {
		key = binary.AppendVarint(key, int64(f))
	}
	if _, ok := r.named[string(key)]; !ok {
		r.named[string(key)] = form(len(r.named))
	}
	r.forms[t] = r.named[string(key)]
	return r.forms[t]
}

// equations returns the forms of a fixed point's bodies, in which each variable is known by its place.
func (r *Recogniser) equations(t *expr.Term) []form {
	variables, bodies, index := t.Recursion()
	for i, v := range variables {
		r.forms[v] = form(-1 - i)
	}
	forms := []form{form(index)}
	for _, body := range bodies {
		forms = append(forms, r.form(body))
	}
	return forms
}

// operands returns the forms of the operands in a run of one operator.
func (r *Recogniser) operands(t *expr.Term, op expr.Op) (forms []form) {
	// Shared terms could make a run exponentially long. Past this length an operand counts as one.
	const longest = 64
	var collect func(t *expr.Term)
	collect = func(t *expr.Term) {
		if t.Op() != expr.OpNamed && (t.Op() != op || len(forms) >= longest) {
			forms = append(forms, r.form(t))
			return
		}
		for _, a := range t.Args() {
			collect(a)
		}
	}
	collect(t)
	return forms
}
