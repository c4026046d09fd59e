package asm_test

import (
	"fmt"
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
)

func editedRISCV(t *testing.T, source string) litmus.Model {
	t.Helper()
	m, err := cat.Parse("edited.cat", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// finalStates returns the outcomes of a test as the oracle prints them.
func finalStates(t *rapid.T, source string, m litmus.Model) map[string]bool {
	r, err := run(t.Context(), source, m)
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	states := map[string]bool{}
	for _, o := range r.Outcomes {
		values := map[string]uint64{}
		for _, b := range o.Values {
			if values[b.Name], err = strconv.ParseUint(o.Get(b.Name), 10, 64); err != nil {
				t.Fatal(err)
			}
		}
		states[fmt.Sprint(values)] = true
	}
	return states
}

func TestMixedSizeRISCVIsTheManuals(t *testing.T) {
	broken, tally := map[string]litmus.Model{}, proptest.Tally{}
	for name, edit := range map[string]string{
		"needs ppo":       "acyclic rfe | fr | co as global-memory-order",
		"needs atomicity": "drop atomicity",
		"is weaker":       "acyclic ppo | rf | fr | co | [R]; po-loc as global-memory-order",
	} {
		broken[name] = editedRISCV(t, `RISCV_MIXED "" include "riscv" `+edit)
	}
	proptest.Check(t, 400, func(t *rapid.T) {
		p := oracle.Draw(t, oracle.RollRISCV)
		want := p.Outcomes()
		if diff := cmp.Diff(want, finalStates(t, p.String(), nil)); diff != "" {
			t.Fatalf("outcomes (-manual +explorer):\n%s\n%v", diff, p)
		}
		for name, m := range broken {
			tally.Count(name, !maps.Equal(want, finalStates(t, p.String(), m)))
		}
	})
	tally.Require(t, 2, "needs ppo", "needs atomicity", "is weaker")
}

func TestMixedSizeRISCV(t *testing.T) {
	const state = "uint64_t x; 0:x5=x; 1:x5=x; 0:x9=0x0101;"
	for source, want := range map[string]litmus.Verdict{
		// An aligned access is single-copy atomic, and an unaligned one is not.
		file("RISCV", state, `exists 1:x7=1 /\ 1:x8=0`, "sh x9,0(x5)", "lb x7,1(x5); fence r,r; lb x8,0(x5)"): litmus.Never,
		file("RISCV", state, `exists 1:x7=1 /\ 1:x8=0`, "sh x9,1(x5)", "lb x7,2(x5); fence r,r; lb x8,1(x5)"): litmus.Sometimes,
		file("RISCV", state, "exists 1:x7=1", "sb x9,1(x5); fence w,w; sb x9,0(x5)", "lh x7,0(x5)"):           litmus.Never,
		file("RISCV", state, "exists 1:x7=1", "sb x9,2(x5); fence w,w; sb x9,1(x5)", "lh x7,1(x5)"):           litmus.Sometimes,
		// A variable with no type is an int, unless the accesses take it to be smaller.
		file("RISCV", "0:x5=x; 0:x9=1;", "exists x=0x10001", "sh x9,0(x5); sh x9,2(x5)"): litmus.Always,
		file("RISCV", "0:x5=x; x=256;", "exists not x=0", "sb x0,0(x5)"):                 litmus.Always,
		file("RISCV", "0:x5=x; 0:x9=1;", "exists x=257", "sb x9,0(x5)"):                  litmus.Never,
		file("RISCV", "0:x5=x; 0:x9=1;", "exists x=-255", "sb x9,0(x5)"):                 litmus.Never,
		file("RISCV", "0:x5=x; 0:x9=-1;", "exists x=-1", "sh x9,0(x5)"):                  litmus.Always,
	} {
		wantVerdict(t, source, nil, want)
	}
}

func TestAFileChoosesTheSizesOfRISCV(t *testing.T) {
	mixed := file("RISCV", "0:x5=x; 0:x9=1;", "exists 0:x7=1", "amoadd.w x0,x9,(x5); lb x7,0(x5)")
	for source, takesIt := range map[string]bool{
		`include "riscv"`:                              false,
		`RISCV_MIXED "" include "riscv"`:               true,
		`RISCV_MIXED "" acyclic po | rf | fr | co`:     true,
		`include "riscv-unisize"`:                      false,
		`RISCV "" include "riscv"`:                     false,
		`riscv "as printed" acyclic po | rf | fr | co`: false,
	} {
		if m := editedRISCV(t, source); takesIt {
			wantVerdict(t, mixed, m, litmus.Always)
		} else if _, err := run(t.Context(), mixed, m); err == nil || !strings.Contains(err.Error(), "uni-size") {
			t.Errorf("%s: got the error %v", source, err)
		}
	}
}
