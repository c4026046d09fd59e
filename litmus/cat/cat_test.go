package cat_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/theoremtest"
)

const examples = "../../examples/"

func open(t *testing.T, name string) cat.Model {
	t.Helper()
	if strings.Contains(name, ".") {
		name = examples + "models/" + name
	}
	m, err := cat.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func semantics(m cat.Model) *model.Semantics {
	if s, ok := m.(compile.Scheme); ok {
		return model.Of(s.Target)
	}
	return model.Of(m.(model.Holder))
}

// A model that reads back with the same terms, facts and layout is searched in the same way, and so as fast.
func TestBuiltInModelsReadBack(t *testing.T) {
	for _, m := range cat.BuiltIn() {
		text, err := cat.Print(m)
		if err != nil {
			t.Fatal(err)
		}
		renamed := strings.ReplaceAll(text, " as ", " as my-")
		included := fmt.Sprintf("include %q", m)
		if strings.HasPrefix(text, "RISCV_MIXED") {
			included = "RISCV_MIXED " + included
		}
		for _, source := range []string{text, renamed, included, text + "show po"} {
			read, err := cat.Parse("copy.cat", []byte(source))
			if err != nil {
				t.Fatalf("%v\n%s", err, source)
			}
			want, got, r := semantics(m), semantics(read), model.NewRecogniser()
			if len(got.Axioms) != len(want.Axioms) || !r.Among(got.Axioms, want.Axioms...) || !r.Same(got.Race, want.Race) || !r.Same(got.SW, want.SW) {
				t.Errorf("%v reads back as\n%s", m, got.Print())
			}
			describe := func(s *model.Semantics) string {
				c, _ := s.Compiled() // Print and Parse have compiled it
				return fmt.Sprintf("%+v", []any{s.Facts, s.Vocabulary, s.Family, s.Ops, s.InitPerByte, s.FailedCASReads, s.WaitEdges, c.Monotone, c.Layout.Init, c.Layout.Bytewise})
			}
			if describe(got) != describe(want) {
				t.Errorf("%v has\n%s, and its copy\n%s", m, describe(want), describe(got))
			}
			if source != renamed && !slices.EqualFunc(got.Axioms, want.Axioms, func(a, b expr.Axiom) bool { return a.Name() == b.Name() }) {
				t.Errorf("the axioms of %v have lost their names:\n%s", m, got.Print())
			}
		}
	}
}

func TestBuiltInSchemesReadBack(t *testing.T) {
	for _, m := range append(cat.BuiltIn(), open(t, "armv8+armv8-dmb")) {
		want, isScheme := m.(compile.Scheme)
		if !isScheme {
			continue
		}
		text, err := cat.PrintScheme(want)
		if err != nil {
			t.Fatal(err)
		}
		got, err := cat.ParseScheme("copy.scheme", []byte(text))
		got.Name = want.Name
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%v: %v\n%s\n%s", want, err, text, diff)
		}
	}
}

func TestTheLanguage(t *testing.T) {
	sb, rf, asw := jsmm.SB, jsmm.RF, jsmm.ASW
	closure := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{sb.Or(v[0].Then(v[0]))} }, "r")[0]
	for source, want := range map[string]expr.Rel{
		`acyclic sb | rf; asw \ sb & rf`:                                                        sb.Or(rf.Then(asw.Minus(sb.And(rf)))),
		`acyclic sb \ rf \ asw`:                                                                 sb.Minus(rf).Minus(asw),
		`acyclic sb & W * R | rf* ; asw+`:                                                       sb.And(jsmm.Writes.Times(jsmm.Reads)).Or(rf.Star().Then(asw.Plus())),
		`acyclic (sb? ; rf^-1)^+ | asw^* as x`:                                                  sb.Optional().Then(rf.Inverse()).Plus().Or(asw.Star()),
		`acyclic [~W] ; ~sb`:                                                                    expr.Any().Minus(sb).From(expr.All().Minus(jsmm.Writes)),
		`acyclic [domain(rf) | range asw | size2]; sb`:                                          sb.From(rf.Domain().Or(asw.Range(), jsmm.Size(2))),
		`acyclic anybyte(rbf; [on])`:                                                            jsmm.RBF.To(jsmm.OnByte).AnyByte(),
		`let f(a, b) = b; a let g x = x+ acyclic f(g sb, rf)`:                                   rf.Then(sb.Plus()),
		`let twice = fun f -> fun x -> f (f x) acyclic twice (fun r -> r; rf) sb`:               sb.Then(rf, rf),
		`let a = sb let b = a let a = rf and c = a acyclic a; b; c`:                             rf.Then(sb, sb),
		`acyclic let a = sb in a | (let a = rf in a)`:                                           sb.Or(rf),
		`let rec r = sb | r; r acyclic r`:                                                       closure,
		"My-model \"a title\" (* a (* nested *) comment *) # one\n// more\nacyclic 0 | {} | sb": sb.Or(expr.Rel{}),
		`acyclic try nope with try rf with sb show nope, sb \ rf as x`:                          rf,
		`if "a" acyclic sb else acyclic if "a" then sb else rf end`:                             rf,
		`variant "a" if not "b" && ("a" || "c") if "b" enum end acyclic rf end`:                 rf,
		`let r = rf procedure p(a) = let b = a; r acyclic b end let r = sb call p(asw)`:         asw.Then(rf),
		`acyclic rf | (try fencerel(SYNC) with 0); sb flag ~empty sb as note`:                   rf,
		`empty W & R`: jsmm.Writes.And(jsmm.Reads).Identity(),
	} {
		m, err := cat.Parse("m.cat", []byte(source))
		if err != nil {
			t.Errorf("%s: %v", source, err)
		} else if got := semantics(m).Axioms[0].Rels()[0]; !model.NewRecogniser().Same(got, want) {
			t.Errorf("%s is %v, want %v", source, got, want)
		}
	}
}

func TestEditingAnIncludedModel(t *testing.T) {
	for source, want := range map[string]jsmm.Model{
		`include "revised" drop tear-free-reads`:                            jsmm.Revised.Without(jsmm.TearFreeReads),
		`include "revised" acyclic rf as "Tear-Free Reads"`:                 jsmm.Revised.Replace(jsmm.TearFreeReads, expr.Acyclic("", jsmm.RF)),
		`include "revised" acyclic rf as mine acyclic sb as mine`:           jsmm.Revised.With(expr.Acyclic("", jsmm.RF), expr.Acyclic("", jsmm.SB)),
		`include "revised" redefine sw = sw | rf`:                           jsmm.Revised.WithSW(jsmm.SW.Or(jsmm.RF)),
		`include "revised" convention ~wait-edges convention init-per-byte`: jsmm.Revised.WithConventions(jsmm.Conventions{InitPerByte: true}),
		`include "revised" races rf \ hb`:                                   jsmm.Revised.WithRaces(jsmm.RF.Minus(jsmm.HB)),
	} {
		m, err := cat.Parse("m.cat", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		got, r := m.(jsmm.Model), model.NewRecogniser()
		if len(got.Axioms()) != len(want.Axioms()) || !r.Among(got.Axioms(), want.Axioms()...) || got.Conventions() != want.Conventions() ||
			!r.Same(got.SW(), want.SW()) || !r.Same(got.RaceRelation(), want.RaceRelation()) {
			t.Errorf("%s is\n%s", source, got.Definition())
		}
	}
}

func TestFaultsInAModel(t *testing.T) {
	for source, want := range map[string]string{
		"":                                   "1:1: the model has no axiom",
		"acylic sb":                          `1:8: expected let, include or an axiom, not "sb"`,
		"acyclic sb\nacylic rf":              "2:1: acylic is not defined",
		"acyclic\n  sb | hb":                 "2:8: hb is not defined",
		"JavaScript acyclic co":              "1:20: co is not defined for JavaScript; it is in a file that starts with armv8",
		"X86\nacyclic asw":                   "2:9: asw is not defined for x86",
		"X86\nordered po":                    "2:1: ordered is for JavaScript models",
		"acyclic W":                          "1:9: this is a set, where a relation is needed",
		"acyclic sb | W":                     "1:12: | does not apply to a relation and a set",
		"acyclic (sb":                        `1:12: expected ")", not the end of the file`,
		"acyclic sb (* open":                 "1:12: this comment does not end",
		"acyclic sb ∪ rf":                    "1:12: the character '∪' has no meaning here",
		"acyclic sb\nenum a = 'b":            `2:1: "enum" is a part of cat that is not supported: it concerns tags`,
		"with co from x":                     `1:1: "with" is a part`,
		"PPC let w = try FW with 0\nempty w": "2:1: this axiom needs herd's FW, but",
		"PPC acyclic try po | W with po":     "1:20: | does not apply",
		"acyclic co | nope":                  "1:14: nope is not defined",
		"C Mine acyclic po":                  "1:1: this model is for C",
		`if "a" acyclic sb`:                  `1:18: expected "end"`,
		"acyclic if sb = rf then sb else rf": "1:12: expected a variant in quotes",
		"call subseteq(W, sb)":               `1:6: \ does not apply to a set and a relation`,
		"acyclic singlestep(W)":              "1:9: ; does not apply",
		"call sb(W)":                         "1:6: sb is a relation, not a procedure",
		"~acyclic sb":                        "1:1: a negated test is a part of cat",
		"let rec f(x) = x":                   "1:9: a recursive function is a part",
		"acyclic {sb}":                       "1:9: a set written by its members",
		"let f(a, b) = a acyclic f(sb)":      "1:25: this function takes 2 arguments, not 1",
		"let rec r = sb \\ r acyclic r":      "subtracts a variable",
		"never-between (sb, rf) as x":        "1:15: never-between takes three relations",
		"let sw = rbf acyclic sb":            "1:5: sw depends on the byte",
		"races mo acyclic sb":                "1:7: the race relation depends on mo",
		"convention tidy":                    "1:12: the conventions are",
		`include "revised" let hb = sb`:      "1:23: revised defines hb already: write redefine",
		`include "revised" redefine bh = sb`: "1:28: bh is not a relation",
		`include "revised" drop tear-free`:   "1:24: there is no axiom tear-free to drop",
		`include "revised" include "x86"`:    "1:27: this model is for X86_64",
		`include "other.cat"`:                `1:9: "other.cat" is neither a built-in model nor a file`,
	} {
		_, err := cat.Parse("m.cat", []byte(source))
		if _, placed := errors.AsType[*litmus.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for what, source := range map[string]string{
		"levels of nesting":          "acyclic " + strings.Repeat("(", 1000),
		"nested operators":           "acyclic sb" + strings.Repeat(" | sb", 5000),
		"operators in a term":        "let a = sb" + strings.Repeat(" let a = a; a", 50),
		"operators in a term, with":  `include "revised"` + strings.Repeat(" redefine sw = sw; sw", 50),
		"steps to evaluate":          "let f x = x" + strings.Repeat(" let f x = let y = f 0 in f 0", 50) + " acyclic f sb",
		"nested operators and calls": "let w f = f f acyclic w w",
		"nested operators and":       strings.Repeat(`if not "a" `, 3000) + strings.Repeat("end ", 3000),
		"steps to":                   "procedure p() = end" + strings.Repeat(" procedure p() = call p() call p() end", 50) + " call p()",
		"definitions":                strings.Repeat("let a = sb ", 5000),
		"axioms":                     strings.Repeat("acyclic sb ", 5000),
		"bytes in a file":            strings.Repeat(" ", 2<<20),
	} {
		if _, err := cat.Parse("m.cat", []byte(source)); !errors.Is(err, litmus.ErrLimit) || !strings.Contains(err.Error(), what) {
			t.Errorf("%s: %.200v", what, err)
		}
	}
}

func TestFaultsInAScheme(t *testing.T) {
	for source, want := range map[string]string{
		"":                          `1:1: the scheme has no "target:"`,
		"target: armv8":             "1:14: the row plain-load is missing",
		"target: revised":           "1:9: revised is not a hardware model",
		"plain-load: LDR":           `1:1: a "target:" or "include:" line must come before`,
		"include: armv8\nload LDR":  "2:1: expected a line such as",
		"include: armv8\nload: LDR": `2:1: "load" is unknown`,
		"include: armv8\nplain-load: LDR; lwsync": `2:18: armv8 has no step "lwsync"`,
		"include: armv8\nplain-load: LDR |":       `2:18: armv8 has no step ""`,
		"include: armv8\n plain-load: STR":        "2:2: the row plain-load has STR out of place",
		"include: armv8\nseqcst-rmw: ldaxr":       "2:1: the row seqcst-rmw lacks its read or its write",
		"include: x86\ninclude: x86":              "2:1: include is given twice",
		"target: x86\ninclude: x86":               "2:1: include comes first",
	} {
		_, err := cat.ParseScheme("s.scheme", []byte(source))
		if _, placed := errors.AsType[*litmus.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

// The two files restate herd's models, and are worded unlike the built-in ones.
func TestHardwareFilesGiveTheBuiltInAnswers(t *testing.T) {
	for file, name := range map[string]string{"x86-tso.cat": "x86", "rvwmo.cat": "riscv"} {
		models, tally := []cat.Model{open(t, file), open(t, name)}, proptest.Tally{}
		proptest.Check(t, 60, func(t *rapid.T) {
			source := theoremtest.Programs().Draw(t, "program")
			p, err := js.Parse("p.js", []byte(source))
			if err != nil {
				t.Fatal(err)
			}
			var results [2]*litmus.Result
			for i, m := range models {
				if results[i], err = litmus.Explore(t.Context(), p, m, litmus.Options{}); err != nil {
					return // it is of mixed size
				}
			}
			if !results[0].Equal(results[1]) {
				t.Fatalf("%s: %v, and %s: %v", file, results[0], name, results[1])
			}
			tally.Count("several outcomes", len(results[0].Outcomes) > 2)
		})
		tally.Require(t, 5, "several outcomes")
	}
}

func FuzzParse(f *testing.F) {
	for _, m := range cat.BuiltIn() {
		text, _ := cat.Print(m) // TestBuiltInModelsReadBack sees any error
		f.Add(text)
	}
	f.Add(`include "revised" let f(a, b) = let c = a in ~c; b redefine sw = f(sw, [W]) drop tear-free-reads races rf convention ~wait-edges`)
	f.Add(`procedure p(a) = acyclic a | co end if "v" show po else call p(try fencerel(DMB.SY) with 0) end empty A flag ~empty X as x`)
	f.Fuzz(func(t *testing.T, source string) {
		m, err := cat.Parse("m.cat", []byte(source))
		if err != nil {
			if _, placed := errors.AsType[*litmus.Error](err); !placed {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		text, err := cat.Print(m)
		if err != nil {
			t.Fatal(err)
		}
		again, err := cat.Parse("m.cat", []byte(text))
		if errors.Is(err, litmus.ErrLimit) { // functions are printed out
			return
		}
		if r := model.NewRecogniser(); err != nil || !r.Among(semantics(again).Axioms, semantics(m).Axioms...) {
			t.Fatalf("%v\n%s", err, text)
		}
	})
}

func FuzzParseScheme(f *testing.F) {
	f.Add("include: armv8 # the usual\nseqcst-store: STLR | DMB SY; STR; DMB SY\nacqrel-fence: nothing")
	f.Add("target: x86\nplain-load: load; ctrl\nplain-store: store\nseqcst-load: load\nseqcst-store: store; MFENCE\nseqcst-rmw: R_locked; W_locked")
	f.Fuzz(func(t *testing.T, source string) {
		s, err := cat.ParseScheme("s.scheme", []byte(source))
		if err != nil {
			if _, placed := errors.AsType[*litmus.Error](err); !placed {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		text, err := cat.PrintScheme(s)
		again, parseErr := cat.ParseScheme("s.scheme", []byte(text))
		if err != nil || parseErr != nil || !cmp.Equal(s, again) {
			t.Fatalf("%v, %v\n%s", err, parseErr, text)
		}
	})
}
