package cat_test

import (
	"slices"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/cat"
)

func TestAnEditedSchemeHasANameThatShowsIt(t *testing.T) {
	for _, m := range cat.BuiltIn() {
		s, isScheme := m.(compile.Scheme)
		if !isScheme {
			continue
		}
		alone, err := compile.Mix(s)
		if err != nil {
			t.Fatal(err)
		}
		otherRow, otherTarget := s, s
		otherRow.Load = append(slices.Clip(s.Load), event.Branch)
		otherTarget.Target = armv8.NewModel("mine", armv8.Internal)
		renamed := otherRow
		renamed.Name = "mine"
		got := []string{s.String(), alone.String(), otherRow.String(), otherTarget.String(), renamed.String()}
		if want := []string{s.Name, s.Name, s.Name + "-edited", s.Name + "-edited", "mine"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTraitsAgreeWithTheBuiltInModels(t *testing.T) {
	for _, m := range cat.BuiltIn() {
		target := semantics(m)
		if target.Family == model.JavaScript {
			continue
		}
		traits := target.Architecture.Traits()
		mixed := traits.MixedSize && target.Name != "riscv-unisize"
		if !slices.Contains(traits.Models, target.Name) || mixed != (target.Family == model.MixedSize) {
			t.Errorf("%v has the target %s, and its architecture the traits %+v", m, target.Name, traits)
		}
	}
}
