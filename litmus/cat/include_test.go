package cat_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/relation/expr"
)

func TestAFileSaysWhatItChanged(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	printed, err := cat.Print(jsmm.ECMA262)
	if err != nil {
		t.Fatal(err)
	}
	write("copy.cat", printed)
	write("middle.cat", `include "ecma262" acyclic rf as tear-free-reads`)
	const middle = "middle.cat includes ecma262, adds no axiom, replaces tear-free-reads and drops no axiom."
	for _, test := range []struct {
		source string
		axioms int
		want   []string
	}{
		{`acyclic sb`, 1, nil},
		{`include "copy.cat" acyclic sb as tear-free-reads`, 6,
			[]string{"m.cat includes copy.cat, adds tear-free-reads (beside that of copy.cat, which stays unless it is dropped first), replaces no axiom and drops no axiom."}},
		{`include "copy.cat" drop tear-free-reads acyclic sb as tear-free-reads`, 5,
			[]string{"m.cat includes copy.cat, adds tear-free-reads, replaces no axiom and drops tear-free-reads."}},
		{`include "ecma262" acyclic sb as tear-free-read`, 6,
			[]string{"m.cat includes ecma262, adds tear-free-read, replaces no axiom and drops no axiom."}},
		{`include "middle.cat" acyclic sb as "Tear-Free Reads" acyclic rf as tear-free-reads`, 7,
			[]string{middle, "m.cat includes middle.cat, adds {tear-free-reads (beside that of middle.cat, which stays unless it is dropped first), tear-free-reads}, replaces no axiom and drops no axiom."}},
		{"include \"middle.cat\" redefine sw = asw drop tear-free-reads acyclic sb as mine\nacyclic rf", 6,
			[]string{middle, "m.cat includes middle.cat, redefines sw, adds {mine, the axiom on line 2}, replaces no axiom and drops tear-free-reads."}},
		{`acyclic sb as tear-free-reads include "copy.cat"`, 6,
			[]string{"m.cat includes copy.cat, adds tear-free-reads, replaces no axiom and drops no axiom."}},
		{`include "x86" drop exclusives`, 3,
			[]string{"m.cat includes x86, adds no axiom, replaces no axiom and drops exclusives."}},
	} {
		m, err := cat.ParseFile(write("m.cat", test.source))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(test.want, cat.Changes(m)); diff != "" || len(semantics(m).Axioms) != test.axioms {
			t.Errorf("%s: %s\n%s", test.source, diff, semantics(m).Print())
		}
		if js, ok := m.(jsmm.Model); ok && cat.Changes(js.With(expr.Acyclic("more", jsmm.ASW))) != nil {
			t.Errorf("%s: a model that was edited in Go is described as its file", test.source)
		}
	}
}

func TestRacesUseTheModelsHappensBeforeUnderAnyName(t *testing.T) {
	const steps = "let steps = sb | [SC]; rf; [SC] | asw "
	const replaced = `include "revised" drop happens-before-consistency-1 drop happens-before-consistency-2
		drop happens-before-consistency-3 drop sequentially-consistent-atomics-final `
	own := jsmm.SB.Or(jsmm.RF.From(jsmm.SeqCst).To(jsmm.SeqCst), jsmm.ASW).Plus()
	for source, want := range map[string]expr.Rel{
		steps + "let hb = steps^+ irreflexive hb":                             own,
		steps + "let before = steps^+ ordered before":                         own,
		steps + "ordered steps irreflexive rf; steps^+":                       own,
		steps + "let a = steps^+ let b = (sb | rf)^+ irreflexive b ordered a": own,
		replaced + steps + "let before = steps^+ ordered before":              own,
		`include "revised" let more = (sb | rf)^+ ordered more`:               jsmm.HB,
		"ordered sb | rf irreflexive (sb | rf | asw)^+":                       jsmm.HB,
	} {
		m, err := cat.Parse("m.cat", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		if got := semantics(m).Race; !model.NewRecogniser().Same(got, jsmm.PaperRaces.Redefine("hb", want)) {
			t.Errorf("%s: races use\n%s", source, strings.Join(expr.Definitions(expr.Empty("", got)), "\n"))
		}
	}
	m, err := cat.Parse("m.cat", []byte(steps+"let before = steps^+ irreflexive rf; before"))
	if notes := strings.Join(cat.Changes(m), "\n"); err != nil || !strings.Contains(notes, `Add "let hb = before"`) {
		t.Errorf("got the notes %q, and the error %v", notes, err)
	}
}
