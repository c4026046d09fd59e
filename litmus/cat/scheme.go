package cat

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
)

// PrintScheme returns a scheme as a file that reads back to the same rows. The target is given by its name.
func PrintScheme(s compile.Scheme) (string, error) {
	table, err := lower.Scheme(s).Table()
	if err != nil {
		return "", err
	}
	target := table.Target.Name
	if m, ok := builtIn(target); !ok || !isTarget(m, s.Target) {
		target = strings.TrimSuffix(target, ".cat") + ".cat"
	}
	text := fmt.Sprintf("%-25s%s\n", "target:", target)
	for _, f := range (*lower.Scheme)(&s).Fields() {
		if len(*f.Steps) > 0 {
			text += fmt.Sprintf("%-25s%s\n", f.Kind.String()+":", lower.Describe(table.Target, *f.Steps))
		}
	}
	return text, nil
}

func isTarget(m Model, target compile.Target) bool {
	s, ok := m.(compile.Scheme)
	return ok && s.Target == target
}

// A piece is a part of a line of a scheme, without the space around it.
type piece struct {
	text   string
	offset int
}

// split cuts a piece at each separator.
func (p piece) split(separator string) (pieces []piece) {
	offset := p.offset
	for part := range strings.SplitSeq(p.text, separator) {
		trimmed := strings.TrimLeftFunc(part, unicode.IsSpace)
		pieces = append(pieces, piece{strings.TrimSpace(trimmed), offset + len(part) - len(trimmed)})
		offset += len(part) + len(separator)
	}
	return pieces
}

type schemeReader struct {
	file   *text.File
	open   opener
	scheme compile.Scheme
	lines  map[string]int // the offset of each key that has been given
}

func parseScheme(path string, source []byte, open opener) (compile.Scheme, error) {
	f, err := text.Decode(path, source)
	if err != nil {
		return compile.Scheme{}, err
	}
	r := schemeReader{file: f, open: open, lines: map[string]int{}}
	for _, line := range (piece{f.Text, 0}).split("\n") {
		if line = line.split("#")[0]; line.text == "" {
			continue
		}
		if err := r.line(line); err != nil {
			return compile.Scheme{}, err
		}
	}
	if r.scheme.Target == nil {
		return compile.Scheme{}, f.Errorf(0, `the scheme has no "target:" or "include:" line`)
	}
	r.scheme.Name = nameOf(path)
	_, err = lower.Scheme(r.scheme).Table()
	if fault, ok := errors.AsType[*lower.RowError](err); ok {
		offset, given := r.lines[fault.Field.Kind.String()]
		if !given && len(*fault.Field.Steps) == 0 {
			return compile.Scheme{}, f.Errorf(len(f.Text), "the row %v is missing", fault.Field.Kind)
		}
		return compile.Scheme{}, f.Errorf(offset, "the row %v %s", fault.Field.Kind, fault.Reason)
	}
	return r.scheme, err
}

func (r *schemeReader) line(line piece) error {
	key := line.split(":")[0]
	_, after, found := strings.Cut(line.text, ":")
	if !found {
		return r.file.Errorf(line.offset, `expected a line such as "seqcst-load: LDAR"`)
	}
	rest := piece{after, line.offset + len(line.text) - len(after)}.split("\n")[0]
	if _, given := r.lines[key.text]; given {
		return r.file.Errorf(key.offset, "%s is given twice; write | between alternatives", key.text)
	}
	r.lines[key.text] = key.offset
	if key.text == "target" || key.text == "include" {
		return r.refer(key, rest)
	}
	keys := []string{"target", "include"}
	for _, f := range (*lower.Scheme)(&r.scheme).Fields() {
		if f.Kind.String() == key.text {
			return r.row(f, key, rest)
		}
		keys = append(keys, f.Kind.String())
	}
	return r.file.Errorf(key.offset, "%.40q is unknown: a line starts with one of %s", key.text, strings.Join(keys, ", "))
}

// refer takes the target of a model, or with include, its rows too.
func (r *schemeReader) refer(key, name piece) error {
	if len(r.lines) > 1 && (key.text == "include" || len(r.lines) > 2 || r.scheme.Target == nil) {
		return r.file.Errorf(key.offset, "include comes first, then target, and then the rows")
	}
	m, ok := builtIn(name.text)
	if !ok {
		path := beside(r.file.Name, name.text)
		source, err := r.open(path)
		if err != nil {
			return r.file.Errorf(name.offset, "%.80q is neither a built-in target nor a model file that can be read: %w", name.text, err)
		}
		if m, err = parseModel(path, source, r.open); err != nil {
			return err
		}
	}
	if read, _ := semanticsOf(m); key.text == "target" && r.scheme.Target != nil && read.Origin.For != nil { // it has compiled
		target, err := read.For(model.DefinitionOf(r.scheme.Target).Architecture)
		if err == nil {
			r.scheme.Target = targetOf(target)
		}
		return err
	}
	s, ok := m.(compile.Scheme)
	if !ok {
		return r.file.Errorf(name.offset, "%v is not a hardware model", m)
	}
	if key.text == "include" {
		r.scheme = s
	}
	r.scheme.Target = s.Target
	return nil
}

func (r *schemeReader) row(f lower.Field, key, steps piece) error {
	if r.scheme.Target == nil {
		return r.file.Errorf(key.offset, `a "target:" or "include:" line must come before the rows`)
	}
	*f.Steps = nil
	for i, alternative := range steps.split("|") {
		if i > 0 {
			*f.Steps = append(*f.Steps, event.Or)
		}
		for _, step := range alternative.split(";") {
			op, err := r.step(step)
			if err != nil {
				return err
			}
			*f.Steps = append(*f.Steps, op)
		}
	}
	return nil
}

func (r *schemeReader) step(step piece) (event.Op, error) {
	target := model.Of(r.scheme.Target)
	unspaced := func(s string) string { return strings.Join(strings.Fields(s), "") }
	var known []string
	for _, op := range append(slices.Clip(target.Ops), event.Branch, event.Nop) {
		if strings.EqualFold(unspaced(target.Mnemonic(op)), unspaced(step.text)) || op.String() == step.text {
			return op, nil
		}
		known = append(known, target.Mnemonic(op))
	}
	return 0, r.file.Errorf(step.offset, "%s has no step %.40q: choose from %s", target.Name, step.text, strings.Join(known, "; "))
}
