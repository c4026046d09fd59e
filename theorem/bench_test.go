//go:build unix

package theorem_test

import (
	"fmt"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// cpuTime includes that of the solver's processes.
func cpuTime(b *testing.B) (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			b.Fatal(err)
		}
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

func benchmark(b *testing.B, method theorem.Method, m jsmm.Model, bound theorem.Bound, holds bool) {
	for _, claim := range []theorem.Theorem{theorem.SCDRF(m), theorem.Compiles(m, compile.ARMv8)} {
		b.Run(fmt.Sprintf("%dx%d/%s", bound.Events, bound.Bytes, claim.Name().Theorem), func(b *testing.B) {
			start := cpuTime(b)
			for b.Loop() {
				if r := search(b, theorem.Searcher{Method: method}, claim, bound); r.Holds() != holds {
					b.Fatal(r)
				}
			}
			b.ReportMetric((cpuTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}

func BenchmarkSearch(b *testing.B) {
	if sat.Find() == sat.Embedded {
		b.Skip("needs CaDiCaL or Kissat")
	}
	for _, size := range [][2]int{{6, 4}, {7, 4}, {8, 4}, {8, 8}, {8, 20}} {
		benchmark(b, theorem.Auto, jsmm.Revised, theorem.Bound{Events: size[0], Bytes: size[1]}, true)
	}
}

func BenchmarkEmbeddedCounterexample(b *testing.B) {
	benchmark(b, theorem.Embedded, jsmm.Original, theorem.Bound{Events: 4, Bytes: 4}, false)
}

func BenchmarkDraft(b *testing.B) {
	if sat.Find() == sat.Embedded {
		b.Skip("needs CaDiCaL or Kissat")
	}
	claims := []theorem.Theorem{theorem.Includes(jsmm.AcqRelDraft, jsmm.ECMA262), theorem.Includes(jsmm.ECMA262, jsmm.AcqRelDraft)}
	for _, m := range cat.BuiltIn() {
		if scheme, ok := m.(compile.Scheme); ok {
			claims = append(claims, theorem.Compiles(jsmm.AcqRelDraft, scheme))
		}
	}
	for _, claim := range claims {
		bound := theorem.Bound{Events: 6, Bytes: 4, NoProposals: claim.Name().Target == ""}
		b.Run(claim.String(), func(b *testing.B) {
			start := cpuTime(b)
			for b.Loop() {
				b.Log(search(b, theorem.Searcher{}, claim, bound))
			}
			b.ReportMetric((cpuTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}

func BenchmarkProve(b *testing.B) {
	claims := append(proved()[:4], provedWithBounds(b)[:5]...)
	for _, m := range cat.BuiltIn() {
		if scheme, ok := m.(compile.Scheme); ok {
			claims = append(claims, theorem.Compiles(jsmm.Revised, scheme), theorem.Compiles(jsmm.ECMA262, scheme))
		}
	}
	for _, claim := range claims {
		for method, name := range []string{theorem.Auto: "auto", theorem.Embedded: "embedded"} {
			b.Run(claim.String()+"/"+name, func(b *testing.B) {
				start, prover := cpuTime(b), theorem.Prover{Searcher: theorem.Searcher{Method: theorem.Method(method)}, Bound: theorem.Bound{Events: 1}}
				for b.Loop() {
					proof, err := prover.Prove(b.Context(), claim)
					if err != nil {
						b.Fatal(err)
					}
					b.Log("proved:", proof.Proved())
				}
				b.ReportMetric((cpuTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
			})
		}
	}
}

func BenchmarkRewrites(b *testing.B) {
	paths, _ := filepath.Glob("../examples/rewrites/*.js")
	for _, path := range paths {
		b.Run(filepath.Base(path), func(b *testing.B) {
			r, err := js.ParseRewriteFile(path)
			for err == nil && b.Loop() {
				_, err = theorem.Prove(b.Context(), theorem.Rewrite(jsmm.ECMA262, r))
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
