package theorem

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// Equal reports whether t and other have the same name and say the same. A Go predicate is known by its
// name and arguments alone.
func (t Theorem) Equal(other Theorem) bool {
	return t.name == other.name && t.fingerprint() == other.fingerprint() && t.conventions() == other.conventions()
}

// fingerprint identifies what a theorem says, so that a checkpoint is not resumed after a model has been
// edited. Stored checkpoints depend on this function: its result for an unchanged theorem must never change.
func (t Theorem) fingerprint() string {
	h, digests := sha256.New(), map[*expr.Term]string{}
	for _, s := range t.sides() {
		_, _ = fmt.Fprintln(h, uint8(s.Family), s.InitPerByte, s.detail, digest(s.HB.Term(), digests)) // a hash does not fail
		for _, a := range s.Axioms {
			line := fmt.Sprintf("%q %d", a.Name(), a.Form())
			for _, r := range a.Rels() {
				line += " " + digest(r.Term(), digests)
			}
			_, _ = fmt.Fprintln(h, line)
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

// conventions describes what the fingerprint lacks: how each side makes executions of a program.
func (t Theorem) conventions() string {
	var sides []string
	for _, s := range t.sides() {
		sides = append(sides, fmt.Sprintf("failed-cas-reads=%t wait-edges=%t", s.FailedCASReads, s.WaitEdges))
	}
	return strings.Join(sides, ", ")
}

func digest(t *expr.Term, known map[*expr.Term]string) string {
	if t.Op() == expr.OpNamed {
		return digest(t.Args()[0], known)
	}
	if _, ok := known[t]; !ok {
		text := fmt.Sprintf("%d %t %q", t.Op(), t.IsSet(), t.Name())
		for _, a := range t.Args() {
			text += " " + digest(a, known)
		}
		known[t] = fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
	}
	return known[t]
}

// describeRows returns the part of a fingerprint that a scheme gives. The first seven rows are those that
// version 1 of the checkpoint format had. Any other counts only if the theorem can use it.
func describeRows(table *lower.Table, v sketch.Vocabulary) string {
	const plain, seqCst = event.Unordered, event.SeqCst
	first := []access.Kind{
		access.Load.In(plain), access.Store.In(plain), access.Load.In(seqCst), access.Store.In(seqCst),
		access.RMW.In(seqCst), access.CompareExchange.In(seqCst), access.FailedCompareExchange.In(seqCst),
	}
	var rows [][]event.Op
	for _, kind := range first {
		rows = append(rows, table.Written(kind))
	}
	text := fmt.Sprint(rows)
	for _, kind := range access.Kinds {
		if v.Has(kind) && !slices.Contains(first, kind) {
			text += fmt.Sprint(" ", kind, table.Written(kind))
		}
	}
	return text
}
