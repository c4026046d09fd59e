package litmus_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
)

func repeat(n int, part func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(part(i))
	}
	return b.String()
}

func variables(n int) string {
	return repeat(n, func(i int) string { return fmt.Sprintf("let r%d;", i) })
}

// These programs have far more candidate executions than outcomes.
var large = []struct {
	name, source string
	outcomes     int
}{
	{"ring-of-14", memory + variables(14) + repeat(14, func(i int) string {
		return fmt.Sprintf("thread(() => { Atomics.store(x, %d, 1); r%[1]d = Atomics.load(x, %d); });", i, (i+1)%14)
	}), 16_383},
	{"8-adds", memory + variables(8) + repeat(8, func(i int) string {
		return fmt.Sprintf("thread(() => { r%d = Atomics.add(x, 0, 1); });", i)
	}), 40_320},
	{"8-distinct-adds", memory + variables(8) + repeat(8, func(i int) string {
		return fmt.Sprintf("thread(() => { r%d = Atomics.add(x, 0, %d); });", i, 1<<i)
	}), 40_320},
	{"6-bigint-reads", "const x = new BigInt64Array(new SharedArrayBuffer(16));" + variables(6) +
		repeat(3, func(i int) string { return fmt.Sprintf("thread(() => { x[0] = %dn; });", i+1) }) +
		"thread(() => {" + repeat(6, func(i int) string { return fmt.Sprintf("r%d = x[0];", i) }) + "});", 4_096},
	{"12-writers", memory + variables(2) + "thread(() => { r0 = Atomics.load(x, 0); r1 = Atomics.load(x, 0); });" +
		repeat(12, func(i int) string { return fmt.Sprintf("thread(() => { Atomics.store(x, 0, %d); });", i+1) }), 157},
}

func requireOutcomes(tb testing.TB, p *litmus.Program, want int) {
	if r := mustExplore(tb, p, jsmm.ECMA262, 0); len(r.Outcomes) != want || !r.Complete() {
		tb.Fatalf("%d outcomes, want %d; incomplete: %v", len(r.Outcomes), want, r.Incomplete)
	}
}

func TestLargePrograms(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, c := range large {
		t.Run(c.name, func(t *testing.T) { requireOutcomes(t, mustParse(t, c.source), c.outcomes) })
	}
}

func BenchmarkExplore(b *testing.B) {
	run := func(name string, p *litmus.Program, outcomes int) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				requireOutcomes(b, p, outcomes)
			}
		})
	}
	for _, c := range large {
		run(c.name, mustParse(b, c.source), c.outcomes)
	}
	run("futex-mutex", example(b, "locks/futex-mutex"), 1)
}
