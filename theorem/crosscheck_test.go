package theorem_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
)

// byteMaps returns the permutations of bytes that take each range of a space to another.
func byteMaps(space sketch.Space) (all [][]int) {
	if space.Unaligned {
		return [][]int{{0, 1, 2, 3}}
	}
	for p := range relation.New(space.Bytes).LinearExtensions() {
		if !slices.ContainsFunc(space.Ranges(), func(r event.Range) bool {
			image := p[r.Index:r.End()]
			return slices.Max(image)-slices.Min(image) >= r.Size || slices.Min(image)%r.Size != 0
		}) {
			all = append(all, slices.Clone(p))
		}
	}
	return all
}

// class names a sketch up to every symmetry of threads and bytes, by trying them all.
func class(s *sketch.Sketch, threads int, bytes [][]int) string {
	var forms []string
	for order := range relation.New(threads).LinearExtensions() {
		name := func(id event.ID) string {
			if id == sketch.Init {
				return "init"
			}
			t := s.At(id).Thread
			return fmt.Sprint(order[t], int(id)-slices.IndexFunc(s.Accesses, func(a sketch.Access) bool { return a.Thread == t }))
		}
		neighbours := func(a sketch.Access) (names []string) {
			for i, b := range s.Accesses {
				if b.Buffer == a.Buffer {
					names = append(names, name(event.ID(i+1)))
				}
			}
			return slices.Sorted(slices.Values(names))
		}
		for _, to := range bytes {
			var facts []string
			for i, a := range s.Accesses {
				for j := range a.Range.Size {
					facts = append(facts, fmt.Sprint(name(event.ID(i+1)), a.Kind, a.Fence, a.TearFree, a.Fills, neighbours(a), to[a.Range.Index+j], name(a.From[j])))
				}
			}
			forms = append(forms, fmt.Sprint(slices.Sorted(slices.Values(facts))))
		}
	}
	return slices.Min(forms)
}

// TestSolverAgreesWithEnumerator lists every counterexample in each way. All must find the same ones, up to
// symmetry: that holds the encoding, the hints and each kind of symmetry breaking to the plain enumerator.
func TestSolverAgreesWithEnumerator(t *testing.T) {
	atomic := func(m jsmm.Model) jsmm.Model { // keeps the lists short
		return m.With(expr.Empty("atomic", jsmm.Unordered.Identity()))
	}
	whole := func(m jsmm.Model) jsmm.Model {
		return m.With(expr.Empty("tear-free", expr.All().Minus(jsmm.TearFree).Identity()))
	}
	weak, lax := compile.ARMv8, compile.ARMv8
	weak.Target = armv8.NewModel("weak", armv8.SingleCopyAtomicity, armv8.External, armv8.Exclusives)
	lax.Target = armv8.NewModel("lax", armv8.Internal, armv8.External)
	reach := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{jsmm.SB.Or(jsmm.RF, v[0].Then(v[0]))} }, "reach")[0]
	perByte := expr.Acyclic("per byte", jsmm.RBF.Or(jsmm.SB.From(jsmm.OnByte).To(jsmm.OnByte)))
	for _, c := range []struct {
		claim    theorem.Theorem
		division sketch.Division
		bound    theorem.Bound
	}{
		{theorem.SCDRF(whole(jsmm.Original)), sketch.Division{3, 1}, theorem.Bound{Bytes: 1}},
		{theorem.SCDRF(atomic(jsmm.Revised.Without(jsmm.SCAtomics))), sketch.Division{1, 1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.SCDRF(whole(jsmm.Revised.Without(jsmm.HappensBeforeConsistency3))), sketch.Division{2}, theorem.Bound{Bytes: 4}},
		{theorem.Includes(jsmm.SC, atomic(jsmm.Strong)), sketch.Division{1, 1}, theorem.Bound{Bytes: 8}},
		{theorem.Includes(jsmm.Strong, whole(jsmm.Revised)), sketch.Division{1, 1}, theorem.Bound{Bytes: 4}},
		{theorem.Includes(jsmm.SC, atomic(jsmm.Revised)), sketch.Division{1, 1}, theorem.Bound{Bytes: 3}},
		{theorem.Includes(jsmm.Original, whole(jsmm.Revised)), sketch.Division{2, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Includes(jsmm.ECMA262.Replace(jsmm.TearFreeReads, jsmm.StrongTearFreeReads), atomic(jsmm.Strong)), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Includes(jsmm.Revised.With(expr.Irreflexive("causal", reach)), atomic(jsmm.Revised)), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Includes(jsmm.Revised.With(perByte), whole(jsmm.Revised)), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.UniSize(jsmm.Revised.Without(jsmm.SCAtomics)), sketch.Division{1, 1}, theorem.Bound{Bytes: 4}},
		{theorem.Compiles(jsmm.Strong, lax), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Compiles(jsmm.SC, compile.ARMv8), sketch.Division{1, 1}, theorem.Bound{Bytes: 3, Unaligned: true}},
		{theorem.Compiles(jsmm.Revised.With(expr.Empty("external", jsmm.RF.From(jsmm.SeqCst).To(jsmm.SeqCst).Minus(jsmm.SB))), compile.ARMv8Fenced), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Compiles(jsmm.Revised, weak), sketch.Division{2, 1}, theorem.Bound{Bytes: 1}},
		{theorem.Compiles(jsmm.Revised.With(expr.Empty("init", jsmm.RF.From(jsmm.Init).To(jsmm.Writes))), riscv.Scheme), sketch.Division{1, 1}, theorem.Bound{Bytes: 2}},
		{theorem.Compiles(jsmm.Revised.With(expr.Empty("init", jsmm.RF.From(jsmm.Init).To(jsmm.Writes))), power.Scheme), sketch.Division{2}, theorem.Bound{Bytes: 1}},
	} {
		t.Run(fmt.Sprint(c.claim, c.division), func(t *testing.T) {
			t.Parallel()
			space := sketch.Space{Bytes: c.bound.Bytes, Unaligned: c.bound.Unaligned}
			bytes := byteMaps(space)
			classes := func(m theorem.Method, everything bool) (map[string]bool, int) {
				found, count := map[string]bool{}, 0
				err := theorem.EachCounterexample(t.Context(), c.claim, c.division, c.bound, m, everything, func(s *sketch.Sketch) {
					found[class(s, len(c.division), bytes)] = true
					count++
				})
				if err != nil {
					t.Fatal(err)
				}
				return found, count
			}
			want, total := classes(theorem.Enumerate, true)
			if t.Logf("%d counterexamples in %d classes", total, len(want)); total == 0 {
				t.Fatal("there is nothing to compare")
			}
			if got, _ := classes(theorem.Embedded, false); !maps.Equal(got, want) {
				t.Errorf("the solver finds %d classes", len(got))
			}
			if got, _ := classes(theorem.Enumerate, false); !maps.Equal(got, want) {
				t.Errorf("the enumerator with symmetry finds %d classes", len(got))
			}
			if total > 200 { // the solver starts afresh for each
				return
			}
			if _, count := classes(theorem.Embedded, true); count != total {
				t.Errorf("the solver without symmetry finds %d counterexamples", count)
			}
		})
	}
}
