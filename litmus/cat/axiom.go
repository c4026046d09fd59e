package cat

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/relation/expr"
)

// forms gives the keyword for each form of axiom that a file can have.
var forms = map[expr.Form]string{
	expr.FormAcyclic: "acyclic", expr.FormIrreflexive: "irreflexive", expr.FormEmpty: "empty",
	expr.FormOrdered: "ordered", expr.FormNeverBetween: "never-between",
}

// slug returns the name of an axiom as a word of cat. Two names with one slug are the same to a file.
func slug(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !continuesWord(r) || r == '-' })
	return identifier(strings.Join(words, "-"))
}

func (r *reader) axiom(p *parser, form *expression) error {
	operands := []*expression{p.expression()}
	for form.is("never-between") && p.accept("and") {
		operands = append(operands, p.expression())
	}
	line := p.file.Position(form.offset).Line
	name := fmt.Sprintf("%s at %s:%d", form.text, filepath.Base(p.file.Name), line)
	shown, isNamed := fmt.Sprintf("the axiom on line %d", line), p.accept("as")
	if r.caller != "" {
		name, shown = r.caller, r.caller
	}
	if isNamed {
		name = r.fullName(p.take("the name of the axiom", word, quoted).text)
		shown = slug(name)
	}
	if p.err != nil {
		return p.err
	}
	a, err := r.evaluateAxiom(form, name, operands)
	if err != nil {
		return err
	}
	if err := checkGaps(a); err != nil {
		return form.errorf("%w", err)
	}
	if _, err := expr.Compile([]expr.Axiom{a}); err != nil {
		return form.errorf("%w", err)
	}
	if len(r.definition.Axioms) == maxAxioms {
		return form.errorf("%w", limit.Exceeded(maxAxioms, "axioms in a model"))
	}
	// A file that has been read to its end is an included one. Within one file, axioms may share a name.
	// Only a built-in model loses an axiom to a name: in stored files, as in herd's, a name is just a label.
	author := r.authors[slug(name)]
	isIncluded := author != nil && author.finished
	if isIncluded && author.isBuiltIn {
		r.definition = r.definition.Splice(name, a)
		r.part.replaced = appendNew(r.part.replaced, shown)
	} else {
		if isIncluded {
			shown += fmt.Sprintf(" (beside that of %s, which stays unless it is dropped first)", filepath.Base(author.file.Name))
		}
		r.definition.Axioms = append(r.definition.Axioms, a)
		r.part.added = appendNew(r.part.added, shown)
	}
	if isNamed {
		r.authors[slug(name)] = r.part
	}
	return nil
}

// fullName returns the name of the built-in axiom that a file means by a name, or else that name.
func (r *reader) fullName(name string) string {
	axioms := slices.Clip(r.definition.Axioms)
	for _, m := range BuiltIn() {
		if s, _ := semanticsOf(m); s.Architecture == r.definition.Architecture { // it is built in
			axioms = append(axioms, s.Axioms...)
		}
	}
	if i := slices.IndexFunc(axioms, func(a expr.Axiom) bool { return slug(a.Name()) == slug(name) }); i >= 0 {
		return axioms[i].Name()
	}
	return name
}

func (r *reader) evaluateAxiom(form *expression, name string, operands []*expression) (expr.Axiom, error) {
	var triples []expr.Triple
	for _, e := range operands {
		v, err := r.evaluate(e, r.scope)
		switch {
		case err != nil:
			return expr.Axiom{}, err
		case form.is("never-between"):
			if len(v.tuple) != 3 || slices.ContainsFunc(v.tuple, func(side value) bool { return !side.is(aRelation) }) {
				return expr.Axiom{}, e.errorf("never-between takes three relations: (w to r, w to v, v to r)")
			}
			triples = append(triples, expr.Triple{WR: v.tuple[0].rel, WV: v.tuple[1].rel, VR: v.tuple[2].rel})
		case form.is("empty") && v.is(aSet), v.is(aRelation):
			build := map[string]func(string, expr.Rel) expr.Axiom{
				"acyclic": expr.Acyclic, "irreflexive": expr.Irreflexive, "empty": expr.Empty, "ordered": expr.Ordered,
			}
			return build[form.text](name, v.term().Rel()), nil
		default:
			return expr.Axiom{}, e.errorf("this is %v, where a relation is needed", v.kind)
		}
	}
	return expr.NeverBetween(name, triples...), nil
}

func (r *reader) drop(name *expression) error {
	var slugs []string
	for _, a := range r.definition.Axioms {
		slugs = append(slugs, slug(a.Name()))
	}
	if !slices.Contains(slugs, slug(name.text)) {
		return name.errorf("there is no axiom %s to drop: the model has %s", name.text, cmp.Or(strings.Join(slugs, ", "), "none yet"))
	}
	r.definition = r.definition.Splice(r.fullName(name.text))
	delete(r.authors, slug(name.text))
	r.part.dropped = appendNew(r.part.dropped, slug(name.text))
	return nil
}

// redefine changes a relation in all that has been defined so far.
func (r *reader) redefine(p *parser) error {
	name := p.node(p.take("the name of a relation", word))
	p.expect("=")
	e := p.expression()
	if p.err != nil {
		return nil
	}
	old := r.scope.find(name.text)
	if old == nil || old.value.kind != aRelation || old.value.rel.Term().Op() != expr.OpNamed {
		return name.errorf("%s is not a relation that a plain let has defined, so it cannot be redefined", name.text)
	}
	v, err := r.relation(e, r.scope)
	if err != nil {
		return err
	}
	from, to := old.value.rel, v.rel.Named(name.text)
	replace := func(rel expr.Rel) expr.Rel { return expr.Empty("", rel).Substitute(to, from).Rels()[0] }
	for i, a := range r.definition.Axioms {
		r.definition.Axioms[i] = a.Substitute(to, from)
	}
	r.definition.SubstituteInLemmas(to, from)
	r.definition.Race = replace(r.definition.Race)
	for s := r.scope; s != nil; s = s.outer {
		switch s.value.kind {
		case aRelation:
			s.value.rel = replace(s.value.rel)
		case aSet:
			if changed := replace(s.value.set.Identity()); !changed.Equal(s.value.set.Identity()) {
				s.value.set = changed.Domain()
			}
		}
		s.value.size = treeSize(s.value.term(), map[*expr.Term]int{})
	}
	sizes := map[*expr.Term]int{}
	for t := range expr.Subterms(append(slices.Concat(r.definition.Axioms, r.definition.LemmaSides()), expr.Empty("", r.definition.Race), expr.Empty("", to))...) {
		if treeSize(t, sizes) > maxTermSize {
			return name.errorf("%w", errTermSize)
		}
	}
	r.part.redefined = appendNew(r.part.redefined, name.text)
	return r.checkSW(name)
}

// treeSize is value.size for a term, or something above maxTermSize.
func treeSize(t *expr.Term, known map[*expr.Term]int) int {
	if known[t] == 0 {
		size := 1
		for _, a := range t.Args() {
			size += treeSize(a, known)
		}
		known[t] = min(size, maxTermSize+1)
	}
	return known[t]
}
