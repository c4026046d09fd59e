package tearfree_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/waitnotify"
)

const module = "github.com/tearfree/tearfree/"

// dependencies lists all that the packages of a pattern link, beyond the standard library.
func dependencies(t *testing.T, pattern string) []string {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", pattern).Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list %s: %q, %v", pattern, out, err)
	}
	return strings.Fields(string(out))
}

func TestImportsPointUpTheList(t *testing.T) {
	layers := []string{"relation", "event", "execution", "jsmm", "armv8", "compile", "unisize", "waitnotify", "litmus", "theorem"}
	for i, layer := range layers {
		for _, path := range dependencies(t, "./"+layer+"/...") {
			own, isOwn := strings.CutPrefix(path, module)
			top, _, _ := strings.Cut(own, "/")
			// Below litmus, the one package from another module is constraints, which holds only types.
			isThirdParty := !isOwn && path != "golang.org/x/exp/constraints"
			if isOwn && slices.Index(layers, top) > i || isThirdParty && i < slices.Index(layers, "litmus") {
				t.Errorf("%s links %s", layer, path)
			}
		}
	}
}

// requireDistinct checks that cmp finds each value equal to a second copy of itself, and to no other.
func requireDistinct[T any](t *testing.T, values func() []T) {
	t.Helper()
	copies := values()
	for i, a := range values() {
		for j, b := range copies {
			if cmp.Equal(a, b) != (i == j) {
				t.Errorf("%T: values %d and %d: equal is %t", a, i, j, i != j)
			}
		}
	}
}

func TestValuesWorkWithCmp(t *testing.T) {
	programs := func() (all []*litmus.Program) {
		for _, name := range []string{"sc-drf-bug", "locks/semaphore-broken", "locks/semaphore"} {
			p, err := js.ParseFile("examples/" + name + ".js")
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, p)
		}
		return all
	}
	requireDistinct(t, func() []*litmus.Program { return append(programs(), nil) })
	requireDistinct(t, func() []*litmus.Result {
		results := []*litmus.Result{nil, {}, {Incomplete: litmus.ErrLimit}}
		for _, p := range programs() {
			r, err := litmus.Explore(t.Context(), p, jsmm.Revised, litmus.Options{})
			if err != nil {
				t.Fatal(err)
			}
			results = append(results, r)
		}
		return results
	})
	requireDistinct(t, func() []theorem.Theorem {
		return []theorem.Theorem{
			{},
			theorem.SCDRF(jsmm.Model{}),
			theorem.SCDRF(jsmm.Revised),
			theorem.SCDRF(jsmm.Strong.Named("revised")),
			theorem.Compiles(jsmm.Revised, compile.ARMv8),
			theorem.Compiles(jsmm.Revised, compile.Scheme{}),
		}
	})
	requireDistinct(t, func() []compile.Scheme { return []compile.Scheme{{}, compile.ARMv8, compile.ARMv8Fenced} })
	requireDistinct(t, func() []waitnotify.Op {
		x := event.Range{Size: 4}
		return []waitnotify.Op{{}, waitnotify.Wait(x), waitnotify.TimedWait(x), waitnotify.Notify(x, 1)}
	})
}
