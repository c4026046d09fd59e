package cat

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
)

// Print returns a model as a file that reads back to the same answers. Given a scheme, it prints the target.
// A Go predicate cannot be printed, nor can a uni-size model of no known architecture.
func Print(m Model) (string, error) {
	s, err := semanticsOf(m)
	if err != nil {
		return "", err
	}
	if architectureOf(&s.Definition) == "" {
		return "", fmt.Errorf("model %s has no known architecture, which a file must name", s.Name)
	}
	p := newPrinter(s)
	axioms, err := p.axioms()
	if err != nil {
		return "", err
	}
	axioms = append(axioms, p.lemmas()...)
	var settings []string
	if s.Family == model.JavaScript {
		settings = p.settings()
	}
	return paragraphs([]string{p.title(architectureOf(&s.Definition))}, p.lets, axioms, settings), nil
}

func newPrinter(s *model.Semantics) *printer {
	p := &printer{definition: &s.Definition, forms: model.NewRecogniser(), texts: map[*expr.Term]phrase{}}
	p.reserved = []string{"_", "id", "any", "domain", "range", "anybyte"}
	for t := range expr.Subterms(append(s.Everything(), s.LemmaSides()...)...) {
		if t.Op() == expr.OpInput {
			p.reserved = append(p.reserved, inputName(t))
		}
	}
	return p
}

func (p *printer) title(architecture string) string {
	return fmt.Sprintf(`%s "%s"`, architecture, strings.ReplaceAll(text.OneLine(p.definition.Name), `"`, "'"))
}

func (p *printer) axioms() (lines []string, err error) {
	for _, a := range p.definition.Axioms {
		if a.Form() == expr.FormPredicate {
			return nil, fmt.Errorf("model %s: axiom %q is a Go predicate, which has no text", p.definition.Name, a.Name())
		}
		if len(a.Rels()) > 0 {
			lines = append(lines, p.axiom(a))
		}
	}
	return lines, nil
}

// paragraphs joins groups of lines, with an empty line between them.
func paragraphs(groups ...[]string) string {
	var texts []string
	for _, lines := range groups {
		if len(lines) > 0 {
			texts = append(texts, strings.Join(lines, "\n")+"\n")
		}
	}
	return strings.Join(texts, "\n")
}

type printer struct {
	definition *model.Definition
	dialect    dialect
	forms      *model.Recogniser
	texts      map[*expr.Term]phrase
	reserved   []string // the predefined names that the file may use
	defined    []definedName
	lets       []string
}

// A definedName is a let of the file: what the term calls it, and what the file does.
type definedName struct {
	term    *expr.Term
	written string
}

// A phrase is the text of a term, and the index in infixes of its loosest operator.
type phrase struct {
	text  string
	level int
}

// The levels of phrases.
const (
	unionLevel = iota
	composeLevel
	differenceLevel
	intersectLevel
	productLevel
	atomLevel
)

// within returns the text for a place that needs a level, or a tighter one.
func (f phrase) within(level int) string {
	if f.level < level {
		return "(" + f.text + ")"
	}
	return f.text
}

// settings returns what a JavaScript model has beside its axioms.
func (p *printer) settings() (lines []string) {
	d := p.definition
	// A reader takes the last relation called sw for the model's, and judges races by the last called hb.
	for _, r := range []struct {
		name string
		rel  expr.Rel
	}{{"sw", d.SW}, {"hb", d.HB}} {
		if written := p.phrase(r.rel.Term()).text; written != r.name {
			lines = append(lines, fmt.Sprintf("let %s = %s", r.name, written))
		}
	}
	if !p.forms.Same(d.Race, jsmm.PaperRaces.Redefine("hb", d.HB)) {
		lines = slices.Insert(lines, 0, "races "+p.phrase(d.Race.Term()).text)
	}
	all := conventions(d)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if *all[name] {
			lines = append(lines, "convention "+name)
		}
	}
	return lines
}

func (p *printer) axiom(a expr.Axiom) string {
	if a.Form() != expr.FormNeverBetween {
		return fmt.Sprintf("%s %s as %s", forms[a.Form()], p.phrase(a.Rels()[0].Term()).text, slug(a.Name()))
	}
	var triples []string
	for _, t := range a.Triples() {
		triples = append(triples, fmt.Sprintf("(%s, %s, %s)", p.phrase(t.WR.Term()).text, p.phrase(t.WV.Term()).text, p.phrase(t.VR.Term()).text))
	}
	return fmt.Sprintf("%s\n      %s\n  as %s", forms[a.Form()], strings.Join(triples, "\n  and "), slug(a.Name()))
}

func (p *printer) phrase(t *expr.Term) phrase {
	if _, ok := p.texts[t]; !ok {
		p.texts[t] = p.compose(t)
	}
	return p.texts[t]
}

func (p *printer) compose(t *expr.Term) phrase {
	args := t.Args()
	atom := func(format string, level int) phrase {
		return phrase{fmt.Sprintf(format, p.phrase(args[0]).within(level)), atomLevel}
	}
	infix := func(operator string, level, left, right int) phrase {
		return phrase{p.phrase(args[0]).within(left) + operator + p.phrase(args[1]).within(right), level}
	}
	switch t.Op() {
	case expr.OpEmpty:
		return phrase{"0", atomLevel}
	case expr.OpAll:
		return phrase{"_", atomLevel}
	case expr.OpInput:
		return phrase{inputName(t), atomLevel}
	case expr.OpNamed:
		return p.named(t)
	case expr.OpFix:
		return p.recursive(t)
	case expr.OpUnion:
		switch {
		case t.IsSet() || !args[1].Rel().Equal(expr.Identity()):
			return infix(" | ", unionLevel, unionLevel, unionLevel)
		case args[0].Op() == expr.OpClosure:
			args = args[0].Args()
			return atom(p.closure("*"), atomLevel)
		}
		return atom("%s?", atomLevel)
	case expr.OpCompose:
		// Few readers know that \ and & bind tighter than ;, so they get brackets.
		side := func(a *expr.Term) int {
			if a.Op() == expr.OpCompose {
				return composeLevel
			}
			return atomLevel
		}
		return infix("; ", composeLevel, side(args[0]), side(args[1]))
	case expr.OpDifference:
		return infix(` \ `, differenceLevel, atomLevel, atomLevel)
	case expr.OpIntersect:
		return infix(" & ", intersectLevel, intersectLevel, intersectLevel)
	case expr.OpProduct:
		return infix(" * ", productLevel, atomLevel, atomLevel)
	case expr.OpInverse:
		return atom("%s^-1", atomLevel)
	case expr.OpClosure:
		return atom(p.closure("+"), atomLevel)
	}
	format := map[expr.Op]string{expr.OpIdentity: "[%s]", expr.OpDomain: "domain(%s)", expr.OpRange: "range(%s)", expr.OpAnyByte: "anybyte(%s)"}
	return atom(format[t.Op()], unionLevel)
}

// closure returns the format of a closure. herd has no ^ before the sign, and without brackets could take a star for a product.
func (p *printer) closure(sign string) string {
	if p.dialect == herd {
		return "(%s" + sign + ")"
	}
	return "%s^" + sign
}

// named returns the name of a term, which it defines unless the language does.
func (p *printer) named(t *expr.Term) phrase {
	if v, ok := primitive(p.definition, t.Name()); ok && slices.Contains(p.reserved, t.Name()) && p.same(v.term(), t) {
		if p.dialect == herd {
			return p.phrase(t.Args()[0])
		}
		return phrase{t.Name(), atomLevel}
	}
	for _, d := range p.defined {
		if d.term.Name() == t.Name() && d.term.Op() == expr.OpNamed && p.same(d.term, t) {
			return phrase{d.written, atomLevel}
		}
	}
	body := p.phrase(t.Args()[0])
	name := p.newName(t)
	p.lets = append(p.lets, wrapped("let "+name+" = ", body))
	return phrase{name, atomLevel}
}

func (p *printer) same(a, b *expr.Term) bool {
	return a.IsSet() == b.IsSet() && p.forms.Same(a.Rel(), b.Rel())
}

func (p *printer) recursive(t *expr.Term) phrase {
	variables, bodies, index := t.Recursion()
	for _, d := range p.defined {
		if _, _, i := d.term.Recursion(); d.term.Op() == expr.OpFix && slices.Equal(d.term.Args(), t.Args()) {
			return phrase{p.defined[slices.Index(p.defined, d)-i+index].written, atomLevel}
		}
	}
	// Equations may share their variables with others, so what is said of those here must be forgotten.
	outer := p.texts
	p.texts = maps.Clone(outer)
	for i, v := range variables {
		if i == index {
			p.texts[v] = phrase{p.newName(t), atomLevel}
		} else {
			p.texts[v] = phrase{p.newName(v), atomLevel}
		}
	}
	var equations []string
	for i, body := range bodies {
		equations = append(equations, p.texts[variables[i]].text+" = "+p.inline(body))
	}
	p.lets = append(p.lets, "let rec "+strings.Join(equations, "\n    and "))
	name := p.texts[variables[index]]
	p.texts = outer
	return name
}

// inline returns the text of the body of an equation. A named part that uses a variable cannot have a let
// of its own before the equations, so it is written out.
func (p *printer) inline(body *expr.Term) string {
	open := map[*expr.Term]bool{}
	for t := range expr.Subterms(expr.Empty("", body.Rel())) {
		args := t.Args()
		open[t] = t.Op() == expr.OpVariable || t.Op() != expr.OpFix && slices.ContainsFunc(args, func(a *expr.Term) bool { return open[a] })
		if open[t] && t.Op() == expr.OpNamed {
			p.texts[t] = p.phrase(args[0])
		}
	}
	return p.phrase(body).text
}

// newName returns a name for a term that hides nothing which the file uses.
func (p *printer) newName(t *expr.Term) string {
	taken := func(name string) bool {
		if slices.Contains(p.reserved, name) {
			return true
		}
		return slices.ContainsFunc(p.defined, func(d definedName) bool { return d.written == name })
	}
	base := identifier(strings.Replace(t.Name(), "(k)", "-k", 1))
	name := base
	for n := 2; taken(name); n++ {
		name = fmt.Sprint(base, "-", n)
	}
	p.defined = append(p.defined, definedName{t, name})
	return name
}

// identifier returns a word of cat that is close to a name.
func identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if continuesWord(r) {
			return r
		}
		return '-'
	}, name)
	if name == "" || !startsWord(rune(name[0])) || slices.Contains(keywords, name) || beyondCore(name) {
		return "the-" + name
	}
	return name
}

// wrapped returns a definition, with a line for each case if it is a long union.
func wrapped(head string, body phrase) string {
	const width = 100
	if len(head)+len(body.text) <= width || body.level != unionLevel {
		return head + body.text
	}
	var b strings.Builder
	b.WriteString(strings.TrimRight(head, " ") + "\n    ")
	depth := 0
	for i := 0; i < len(body.text); i++ {
		switch c := body.text[i]; {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && strings.HasPrefix(body.text[i:], " | "):
			b.WriteString("\n ")
		}
		b.WriteByte(body.text[i])
	}
	return b.String()
}
