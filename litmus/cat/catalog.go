package cat

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/catalog"
)

// BuiltIn returns the built-in JavaScript models, and then the schemes.
func BuiltIn() (models []Model) {
	for _, m := range catalog.Languages() {
		models = append(models, m)
	}
	for _, s := range catalog.Schemes() {
		models = append(models, s)
	}
	return models
}

func builtIn(name string) (Model, bool) {
	all := BuiltIn()
	if i := slices.IndexFunc(all, func(m Model) bool { return m.String() == name }); i >= 0 {
		return all[i], true
	}
	return nil, false
}

// ErrUnknown is wrapped by the error for a name that [Open] cannot make sense of.
var ErrUnknown = errors.New("is neither a built-in model nor a .cat or .scheme file")

// Open returns the model or scheme that a command line names: a built-in one, a file whose name ends in
// .cat or .scheme, or A+B for code in which each access may be compiled by either scheme.
func Open(name string) (Model, error) {
	name = strings.TrimSpace(name)
	if m, ok := builtIn(name); ok {
		return m, nil
	}
	if _, err := os.Stat(name); err != nil && strings.Contains(name, "+") {
		return openMixture(strings.Split(name, "+"))
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".cat":
		return ParseFile(name)
	case ".scheme":
		return ParseSchemeFile(name)
	}
	return nil, fmt.Errorf("%q %w", name, ErrUnknown)
}

func openMixture(names []string) (Model, error) {
	var parts []compile.Scheme
	for _, name := range names {
		m, err := Open(name)
		if err != nil {
			return nil, err
		}
		s, ok := m.(compile.Scheme)
		if !ok {
			return nil, fmt.Errorf("%v is no scheme, so it cannot be mixed with another", m)
		}
		parts = append(parts, s)
	}
	return compile.Mix(parts...)
}

// semanticsOf returns the semantics of a model of any kind.
func semanticsOf(m Model) (*model.Semantics, error) {
	if s, ok := m.(compile.Scheme); ok {
		m = s.Target
	}
	holder, ok := m.(model.Holder)
	if !ok {
		return nil, fmt.Errorf("%T is not a model", m)
	}
	s := model.Of(holder)
	_, err := s.Compiled()
	return s, err
}
