package cat

import (
	"cmp"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/catalog"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/unisize"
)

const maxIncludes = 64

// A reader builds a model from the statements of a file, and of those that it includes.
type reader struct {
	evaluator
	open  opener
	scope *scope
	// like is the built-in model or scheme whose architecture the file has. Nil is JavaScript, unless the
	// file goes on to say otherwise.
	like Model
	part *part // the file being read
	// authors gives the file that stated each named axiom, by its slug.
	authors  map[string]*part
	changes  []string // a sentence for each finished file that includes another
	within   string   // the built-in model being read, or ""
	included []string // each file is read once
	names    int
	hasRaces bool
}

func parseModel(path string, source []byte, open opener) (Model, error) {
	f, err := text.Decode(path, source)
	if err != nil {
		return nil, err
	}
	r := &reader{open: open, authors: map[string]*part{}, included: []string{filepath.Clean(path)}}
	r.become(jsmm.Revised)
	if err := r.read(f); err != nil {
		return nil, err
	}
	m, err := r.finish(nameOf(path))
	if err != nil {
		return nil, f.Wrap(len(f.Text), err)
	}
	return m, nil
}

// become starts an empty model with the architecture of a built-in one.
func (r *reader) become(like Model) {
	s, _ := semanticsOf(like) // it is built in
	d := s.Definition
	d.Axioms, d.SW, d.HB, d.Race = nil, expr.Rel{}, expr.Rel{}, expr.Rel{}
	d.Lemmas = nil
	d.InitPerByte, d.FailedCASReads, d.WaitEdges = false, false, false
	r.definition = d
}

// finish returns the model that has been read.
func (r *reader) finish(name string) (Model, error) {
	d := r.definition
	d.Name = name
	if len(d.Axioms) == 0 {
		return nil, errors.New("the model has no axiom, and so would allow everything")
	}
	if d.Family == model.JavaScript {
		d.SW = r.relationCalled("sw", jsmm.SW)
		d.HB = r.happensBefore(d.SW)
		if !r.hasRaces {
			d.Race = jsmm.PaperRaces.Redefine("hb", d.HB)
		}
	}
	d.Origin = model.Origin{Changes: r.changes, Axioms: d.Axioms}
	var m Model
	if d.Family == model.JavaScript {
		m = model.Wrap[jsmm.Model](model.New(d))
	} else {
		scheme := catalog.For(d.Architecture)[0] // its architecture is that of a built-in one
		scheme.Name, scheme.Target = name, targetOf(model.New(d))
		m = scheme
	}
	_, err := semanticsOf(m)
	return m, err
}

func targetOf(s *model.Semantics) compile.Target {
	if s.Architecture == arch.ARMv8 {
		return model.Wrap[armv8.Model](s)
	}
	return model.Wrap[unisize.Model](s)
}

func (r *reader) relationCalled(name string, otherwise expr.Rel) expr.Rel {
	if s := r.scope.find(name); s != nil && s.value.is(aRelation) {
		return s.value.rel
	}
	return otherwise
}

func (r *reader) read(f *text.File) error {
	tokens, err := scan(f)
	if err != nil {
		return err
	}
	p, outer := &parser{file: f, tokens: tokens}, r.part
	r.part = &part{file: f}
	if err := r.title(p); err != nil {
		return err
	}
	for p.peek().kind != endOfFile {
		if err := r.statement(p); err != nil || p.err != nil {
			return cmp.Or(p.err, err)
		}
	}
	r.part.finished = true
	if len(r.part.includes) > 0 {
		r.changes = append(r.changes, r.part.changes())
	}
	r.part = outer
	return nil
}

// title reads the words and the string that may open a file. The first may name an architecture.
func (r *reader) title(p *parser) error {
	first := p.peek()
	if first.kind != word && first.kind != quoted {
		return nil
	}
	p.next()
	like, named := architectureCalled(first)
	// After any other word, a second is more likely a part of a misspelt statement.
	if p.peek().kind == quoted || p.peek().kind == word && named {
		p.next()
	}
	if !named {
		return nil
	}
	s, _ := semanticsOf(like) // it is built in
	switch {
	case architectureOf(&s.Definition) == architectureOf(&r.definition):
	case r.like != nil || r.scope != nil || len(r.definition.Axioms) > 0:
		return p.file.Errorf(first.offset, "this model is for %s, but the file that includes it is for %s", first.text, architectureOf(&r.definition))
	default:
		r.become(like)
	}
	r.like = like
	return nil
}

// architectureCalled returns a built-in model of the architecture that a word names.
func architectureCalled(t token) (Model, bool) {
	switch {
	case t.kind != word:
		return nil, false
	case t.text == javaScript:
		return jsmm.Revised, true
	}
	for _, s := range catalog.UniSize() {
		if strings.EqualFold(t.text, traitsOf(s).HerdUniSize) {
			return s, true
		}
	}
	for _, s := range catalog.Schemes() {
		if t.text == s.Name || t.text == traitsOf(s).Herd || t.text == traitsOf(s).CatMixedSize {
			return s, true
		}
	}
	return nil, false
}

func traitsOf(s compile.Scheme) arch.Traits {
	return model.DefinitionOf(s.Target).Architecture.Traits()
}

func (r *reader) statement(p *parser) error {
	t := p.peek()
	if t.is("~") {
		return p.node(t).errorf("a negated test is a part of cat that is not supported")
	}
	if t.kind != keyword {
		p.expected("let, include or an axiom")
		return nil
	}
	at := p.node(p.next())
	if slices.Contains([]string{"ordered", "never-between", "races", "convention"}, t.text) && r.definition.Family != model.JavaScript {
		return at.errorf("%s is for JavaScript models", t.text)
	}
	switch t.text {
	case "let":
		return r.let(p)
	case "include":
		return r.include(p.node(p.take("a file name in quotes", quoted)))
	case "redefine":
		return r.redefine(p)
	case "drop":
		return r.drop(p.node(p.take("the name of an axiom", word, quoted)))
	case "lemma":
		return r.lemma(p, at)
	case "races":
		return r.races(p.expression())
	case "convention":
		return r.convention(p)
	case "acyclic", "irreflexive", "empty", "ordered", "never-between":
		return r.axiom(p, at)
	}
	return at.errorf("expected let, include or an axiom, not %v", t)
}

func (r *reader) let(p *parser) error {
	d := p.definitions()
	if p.err != nil {
		return p.err
	}
	for _, name := range d.names {
		// In cat this would hide the name and leave the axioms as they are, which is seldom what was meant.
		if old := r.scope.find(name.text); old != nil && old.model != "" && r.within == "" {
			return p.node(name).errorf("%s defines %s already: write redefine to change it in that model's axioms, or choose another name", old.model, name.text)
		}
		r.names++
		if r.names > maxNames {
			return p.node(name).errorf("%w", limit.Exceeded(maxNames, "definitions in a model"))
		}
	}
	inner, err := r.define(d, r.scope)
	if err != nil {
		return err
	}
	for s := inner; s != r.scope; s = s.outer {
		s.model = r.within
	}
	r.scope = inner
	return r.checkSW(p.node(d.names[0]))
}

// checkSW refuses an sw that races could not be judged by.
func (r *reader) checkSW(at *expression) error {
	if r.definition.Family != model.JavaScript {
		return nil
	}
	if err := model.CheckJudgesRaces("sw", r.relationCalled("sw", expr.Rel{})); err != nil {
		return at.errorf("%w", err)
	}
	return nil
}

func (r *reader) include(name *expression) error {
	m, isBuiltIn := builtIn(name.text)
	path := beside(name.file.Name, name.text)
	if isBuiltIn {
		path = name.text
	}
	// herd's cos.cat and cos-opt.cat choose co, which is built in here.
	if name.kind != quoted || name.text == "cos.cat" || name.text == "cos-opt.cat" {
		return nil
	}
	r.part.includes = appendNew(r.part.includes, name.text)
	switch {
	case slices.Contains(r.included, path):
		return nil
	case len(r.included) > maxIncludes:
		return name.errorf("%w", limit.Exceeded(maxIncludes, "included files"))
	}
	r.included = append(r.included, path)
	if isBuiltIn {
		return r.includeBuiltIn(name, m)
	}
	source, err := r.open(path)
	if err != nil {
		return name.errorf("%q is neither a built-in model nor a file that can be read: %w", name.text, err)
	}
	f, err := text.Decode(path, source)
	if err != nil {
		return err
	}
	return r.read(f)
}

// includeBuiltIn reads the printed form of a model, so that a file gets from it just what it shows.
func (r *reader) includeBuiltIn(name *expression, m Model) error {
	for _, s := range catalog.UniSize() { // a uni-size file gets the uni-size form of its architecture's model
		if d := r.definition; d.Family == model.UniSize && m.String() == string(d.Architecture) && traitsOf(s).Herd == d.Architecture.Traits().Herd {
			m = s
		}
	}
	source, err := Print(m)
	if err == nil {
		r.within = m.String()
		err = r.read(&text.File{Name: m.String(), Text: source})
		r.within = ""
	}
	if placed, ok := errors.AsType[*text.Error](err); ok {
		return name.errorf("%w", placed.Err)
	}
	return err
}

func (r *reader) races(e *expression) error {
	v, err := r.relation(e, r.scope)
	if err != nil {
		return err
	}
	if err := model.CheckJudgesRaces("the race relation", v.rel); err != nil {
		return e.errorf("%w", err)
	}
	r.definition.Race, r.hasRaces = v.rel, true
	return nil
}

// conventions lists those of a definition, by the names that a file gives them.
func conventions(d *model.Definition) map[string]*bool {
	return map[string]*bool{"init-per-byte": &d.InitPerByte, "failed-cas-reads": &d.FailedCASReads, "wait-edges": &d.WaitEdges}
}

func (r *reader) convention(p *parser) error {
	on := !p.accept("~")
	name, all := p.take("the name of a convention", word), conventions(&r.definition)
	if all[name.text] == nil {
		return p.node(name).errorf("the conventions are %s", strings.Join(slices.Sorted(maps.Keys(all)), ", "))
	}
	*all[name.text] = on
	return nil
}
