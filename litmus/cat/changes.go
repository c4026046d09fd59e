package cat

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
)

// Changes says what the files of a model did to the models that they include, in a sentence for each file:
//
//	mine.cat includes ecma262, adds no-thin-air, replaces no axiom and drops tear-free-reads.
//
// It shows a misspelt name, which adds an axiom where one was to be replaced. It also says if it is in doubt
// which relation the file means for happens-before, which architecture it assumed, and which flags go
// unreported. Given a scheme, it describes the target. The result is
// empty if there is nothing to say, or if the model has been edited in Go since.
func Changes(m Model) []string {
	s, err := semanticsOf(m)
	if err != nil || !s.IsAsRead() {
		return nil
	}
	return slices.Concat(s.Origin.Changes, s.Notes())
}

// A part is a file of a model, with what its statements have done so far.
type part struct {
	file                *text.File
	finished, isBuiltIn bool

	includes, added, replaced, dropped, redefined []string
}

// changes returns the sentence of [Changes].
func (s *part) changes() string {
	clauses := []string{"includes " + listed(s.includes)}
	if len(s.redefined) > 0 {
		clauses = append(clauses, "redefines "+listed(s.redefined))
	}
	clauses = append(clauses, "adds "+listed(s.added), "replaces "+listed(s.replaced), "drops "+listed(s.dropped))
	last := len(clauses) - 1
	return fmt.Sprintf("%s %s and %s.", filepath.Base(s.file.Name), strings.Join(clauses[:last], ", "), clauses[last])
}

func listed(names []string) string {
	switch len(names) {
	case 0:
		return "no axiom"
	case 1:
		return names[0]
	}
	return "{" + strings.Join(names, ", ") + "}"
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}
