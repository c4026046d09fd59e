package cat

import (
	"errors"
	"fmt"
	"maps"
	"os"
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
	caller   string   // the name for the axioms of the procedure being called, or ""
	flags    []string // those that herd might raise
	// observesCO says that cos-opt.cat was included, which chooses only among some coherence orders.
	observesCO bool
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

func (r *reader) isHerdHardware() bool {
	return r.dialect == herd && r.definition.Family != model.JavaScript
}

// observedCO is what cos-opt.cat asks: co has each pair of writes whose order some thread has seen.
var observedCO = func() expr.Axiom {
	rf, poLoc, w := unisize.RF, unisize.POLoc, unisize.W
	intoWrite := rf.Optional().Then(poLoc).Or(rf).From(w).To(w)
	intoRead := rf.Optional().Then(poLoc, rf.Inverse()).From(w).Minus(expr.Identity())
	return expr.Empty("Observed coherence", intoWrite.Or(intoRead).Minus(unisize.CO))
}()

// finish completes the definition that has been read.
func (r *reader) finish(name string) error {
	d := &r.definition
	d.Name = name
	if r.observesCO && r.isHerdHardware() && !model.NewRecogniser().Among(d.Axioms, unisize.Coherence) {
		d.Axioms = append(d.Axioms, observedCO)
	}
	if r.dialect == herd && d.Family == model.UniSize {
		deriveHereditary(d)
	}
	if len(d.Axioms) == 0 {
		return errors.New("the model has no axiom, and so would allow everything")
	}
	if d.Family == model.JavaScript {
		d.SW = r.relationCalled("sw", jsmm.SW)
		d.HB = r.happensBefore(d.SW)
		if !r.hasRaces {
			d.Race = jsmm.PaperRaces.Redefine("hb", d.HB)
		}
	}
	d.Origin = model.Origin{Changes: r.changes, Axioms: d.Axioms}
	var unreported []string
	if r.namesBarriers {
		unreported = append(unreported, fmt.Sprintf("%s sees a barrier with ISH or OSH as the full-system one, so herd7 may answer otherwise on a test that has one.", name))
	}
	if len(r.flags) > 0 {
		unreported = append(unreported, fmt.Sprintf("%s has flags, which forbid nothing and are not reported: %s.", name, strings.Join(r.flags, ", ")))
	}
	d.Origin.Unreported = strings.Join(unreported, " ")
	_, err := model.New(*d).Compiled()
	return err
}

// model returns the finished definition as a public model.
func (r *reader) model() (Model, error) {
	d := r.definition
	var m Model
	if d.Family == model.JavaScript {
		m = model.Wrap[jsmm.Model](model.New(d))
	} else {
		scheme := catalog.For(d.Architecture)[0] // its architecture is that of a built-in one
		scheme.Name, scheme.Target = d.Name, targetOf(model.New(d))
		m = scheme
	}
	_, err := semanticsOf(m)
	return m, err
}

func targetOf(s *model.Semantics) compile.Target {
	if s.Architecture == arch.ARMv8 && s.Family == model.MixedSize {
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
	p, err := newParser(f)
	if err != nil {
		return err
	}
	if r.dialect == core && slices.ContainsFunc(p.tokens, func(t token) bool { return t.kind == keyword && beyondCore(t.text) }) {
		return f.Errorf(0, "this file is in herd's dialect")
	}
	outer := r.part
	r.part = &part{file: f, isBuiltIn: r.within != ""}
	if err := r.title(p); err != nil {
		return err
	}
	if err := r.block(p); err != nil {
		return err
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
	if r.dialect == herd && first.kind == word && slices.Contains([]string{"C", "Java", "LISA", "MIPS", "BPF", "ASL"}, first.text) {
		return p.file.Errorf(first.offset, "this model is for %s, and no program here is", first.text)
	}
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
	case t.text == uniSizeARMv8:
		return uniSizeOf(arch.ARMv8), true
	}
	for _, s := range catalog.UniSize() {
		if strings.EqualFold(t.text, traitsOf(s).HerdUniSize) {
			return s, true
		}
	}
	for _, s := range catalog.Schemes() {
		if t.text == s.Name && model.DefinitionOf(s.Target).Architecture == arch.RISCV { // as stored files mean it
			return uniSizeOf(arch.RISCV), true
		}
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
	if t.kind != keyword || refused[t.text] != "" {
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
	case "if":
		return r.conditional(p)
	case "variant":
		r.variants = append(r.variants, p.take("a variant in quotes", quoted).text)
		return nil
	case "procedure":
		name := p.take("the name of a procedure", word)
		r.scope = r.scope.with(name.text, p.procedure(r.scope))
		return nil
	case "call":
		return r.call(p)
	case "show", "unshow":
		p.show()
		return nil
	case "flag":
		r.flag(p)
		return nil
	case "with":
		return at.errorf("%w", unsupported(t.text, refused["from"]))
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
	p.accept("in") // herd allows it after a statement too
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
		r.observesCO = r.observesCO || name.text == "cos-opt.cat"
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
	if folder := os.Getenv("HERDLIB"); errors.Is(err, os.ErrNotExist) && folder != "" {
		inLibrary := filepath.Join(folder, name.text)
		if slices.Contains(r.included, inLibrary) {
			return nil
		}
		if found, libraryErr := r.open(inLibrary); libraryErr == nil {
			r.included = append(r.included, inLibrary)
			path, source, err = inLibrary, found, nil
		}
	}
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
	// Only a file that asks for it gets mixed-size RISC-V, since stored files were written for the uni-size model.
	wantsMixed := r.definition.Architecture == arch.RISCV && r.definition.Family == model.MixedSize
	if s, _ := semanticsOf(m); s.Architecture == arch.RISCV && !wantsMixed { // it is built in
		m = uniSizeOf(arch.RISCV)
	}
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
