package cat

import (
	"fmt"
	"path/filepath"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
)

// lemma reads what follows the keyword in "lemma left <= right as name".
func (r *reader) lemma(p *parser, at *expression) error {
	left := p.expression()
	p.expect("<=")
	right := p.expression()
	name := fmt.Sprintf("lemma at %s:%d", filepath.Base(p.file.Name), p.file.Position(at.offset).Line)
	if p.accept("as") {
		name = p.take("the name of the lemma", word, quoted).text
	}
	if p.err != nil {
		return p.err
	}
	inner, err := r.relation(left, r.scope)
	if err != nil {
		return err
	}
	outer, err := r.relation(right, r.scope)
	if err != nil {
		return err
	}
	if len(r.definition.Lemmas) == maxAxioms {
		return at.errorf("%w", limit.Exceeded(maxAxioms, "lemmas in a model"))
	}
	r.definition.Lemmas = append(r.definition.Lemmas, model.Lemma{Name: name, Left: inner.rel, Right: outer.rel})
	return nil
}

func (p *printer) lemmas() (lines []string) {
	for _, l := range p.definition.Lemmas {
		lines = append(lines, fmt.Sprintf("lemma %s <= %s as %s", p.phrase(l.Left.Term()).text, p.phrase(l.Right.Term()).text, slug(l.Name)))
	}
	return lines
}
