package cat_test

import (
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/cat"
)

func TestALemmaIsPrintedAndIsNoPartOfTheModel(t *testing.T) {
	parse := func(source string) jsmm.Model {
		m, err := cat.Parse("m.cat", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		return m.(jsmm.Model)
	}
	const line = "lemma hb; [AR | F] <= data as wrong\n"
	m := parse(`include "revised" ` + line + "redefine sw = asw")
	if !m.Equal(parse(`include "revised" redefine sw = asw`)) {
		t.Error("the lemma changed the model")
	}
	printed, err := cat.Print(m)
	if err != nil || !strings.Contains(printed, line) || strings.Contains(printed, "hb-2") {
		t.Fatal(printed, err)
	}
	if again, err := cat.Print(parse(printed)); err != nil || !strings.Contains(again, line) {
		t.Error(again, err)
	}
	parse("let lemma = sb acyclic lemma")
}

func TestABadLemmaIsRefusedWithItsPosition(t *testing.T) {
	for source, want := range map[string]string{
		"lemma sb <= ":         "1:13",
		"lemma R <= sb":        "1:7",
		"lemma sb <= oc":       "1:13",
		"lemma sb = rf <= sb":  "1:10",
		"lemma sb <= sb as as": "1:19",
	} {
		if _, err := cat.Parse("m.cat", []byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error at %s", source, err, want)
		}
	}
}
