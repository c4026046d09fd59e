package litmus_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/relation/expr"
)

// verifyWeak verifies a program as the command in its comment does.
func verifyWeak(t fataler, p *litmus.Program) *litmus.Verification {
	if strings.Contains(p.Source(), "--allow-races") {
		return mustVerify(t, p, jsmm.ECMA262, litmus.VerifyOptions{AllowRaces: true})
	}
	return mustVerify(t, p, jsmm.AcqRelDraft, litmus.VerifyOptions{})
}

// resized returns a program of examples/weak with other values for some constants, each given as "THREADS = 4".
func resized(t fataler, name string, sizes ...string) *litmus.Program {
	source := example(t, "weak/"+name).Source()
	for _, size := range sizes {
		source = regexp.MustCompile(strings.TrimRight(size, "0123456789")+`\d+`).ReplaceAllString(source, size)
	}
	return mustParse(t, source)
}

func TestVerifyTellsWeakProgramsFromTheirBrokenTwins(t *testing.T) {
	for _, name := range []string{
		"spin-lock", "exchange-lock", "test-and-test-and-set", "futex-mutex", "ring", "guess-then-swap", "peeking-mutex", "double-checked", "seqlock",
	} {
		if v := verifyWeak(t, resized(t, name)); !v.OK() || v.States == 0 {
			t.Error(name, v)
		}
	}
	for name, fault := range map[string]litmus.Fault{
		"spin-lock": litmus.DataRace, "exchange-lock": litmus.DataRace, "ring": litmus.DataRace, "peeking-mutex": litmus.Deadlock,
		"double-checked": litmus.Exception, "seqlock": litmus.Exception, "reads-ahead": litmus.Exception,
	} {
		if v := verifyWeak(t, resized(t, name+"-broken", "THREADS = 4")); v.Fault != fault || v.States == 0 {
			t.Errorf("%s: want %v:\n%v", name, fault, v)
		}
	}
}

// weakerOrders gives the next weaker form of each atomic operation. An update has none, short of a plain read and
// a plain write, unless it is an exchange whose result is dropped.
var weakerOrders = []struct {
	strong *regexp.Regexp
	weak   string
}{
	{regexp.MustCompile(`Atomics\.load\((\w+), (\w+), "acqrel"\)`), "$1[$2]"},
	{regexp.MustCompile(`Atomics\.store\((\w+), (\w+), ([^,]+), "acqrel"\)`), "$1[$2] = $3"},
	{regexp.MustCompile(`Atomics\.fence\(\)`), `Atomics.fence("acqrel")`},
	{regexp.MustCompile(`  Atomics\.exchange\(`), "  Atomics.store("},
	{regexp.MustCompile(`Atomics\.add\((\w+), (\w+), 1, "acqrel"\)`), "$1[$2]++"},
	{regexp.MustCompile(`Atomics\.exchange\((\w+), (\w+), (\w+), "acqrel"\)`), "[$1[$2], $1[$2] = $3][0]"},
	{regexp.MustCompile(`Atomics\.compareExchange\((\w+), (\w+), (\w+), ([^,]+), "acqrel"\)`), "($1[$2] === $3 ? ($1[$2] = $4, $3) : -1)"},
}

func TestEachWeakerOrderIsCaught(t *testing.T) {
	for name, want := range map[string]int{"ticket-lock": 3, "mcs-lock": 6, "peterson-lock": 6, "chase-lev-deque": 10, "treiber-stack": 4} {
		p := resized(t, name)
		if v := verifyWeak(t, p); !v.OK() {
			t.Error(name, v)
		}
		source, tried := p.Source(), 0
		for _, order := range weakerOrders {
			for _, at := range order.strong.FindAllStringSubmatchIndex(source, -1) {
				weaker := string(order.strong.ExpandString(nil, order.weak, source, at))
				if v := verifyWeak(t, mustParse(t, source[:at[0]]+weaker+source[at[1]:])); v.Fault == litmus.NoFault {
					t.Errorf("%s with %s: %v", name, weaker, v)
				}
				tried++
			}
		}
		if tried != want {
			t.Errorf("%s was weakened in %d ways, want %d", name, tried, want)
		}
	}
}

func TestATraceNamesTheWriteThatAStaleReadTakes(t *testing.T) {
	p := mustParse(t, memory+`let a, b;
		thread(() => { Atomics.store(x, 0, 1, "acqrel"); Atomics.store(x, 0, 2, "acqrel"); a = Atomics.load(x, 1, "acqrel"); });
		thread(() => { Atomics.store(x, 1, 1, "acqrel"); Atomics.store(x, 1, 2, "acqrel"); b = Atomics.load(x, 0, "acqrel"); });
		exists(() => a === 1 && b === 1);`)
	edited := jsmm.AcqRelDraft.With(expr.Irreflexive("no event comes before itself", jsmm.SB))
	for m, byStates := range map[*jsmm.Model]bool{&jsmm.AcqRelDraft: true, &edited: false} {
		v := mustVerify(t, p, *m, litmus.VerifyOptions{})
		source := regexp.MustCompile(`load of (\S+) gives 1, although it holds 2 by now; it comes from step (\d)`).FindStringSubmatch(v.String())
		if source == nil || !regexp.MustCompile(source[2]+`\. .* store sets `+regexp.QuoteMeta(source[1])+" to 1").MatchString(v.String()) || v.States > 0 != byStates {
			t.Error(v.States, v)
		}
	}
}

// Dekker's flags need SeqCst accesses, but a release will do to lower them. The loop writes, which the explorer cannot finish.
func TestVerifyDecidesSeqCstAndAcqRelAccessesOfOneElement(t *testing.T) {
	source := memory + `for (const [me, other] of [[0, 1], [1, 0]]) thread(() => {
		Atomics.store(x, me, 1);
		if (Atomics.load(x, other) === 0) x[2]++;
		Atomics.store(x, me, 0, "acqrel");
		while (Atomics.exchange(x, 3, 1) !== 0);
		Atomics.store(x, 3, 0);
	});`
	if v := verifyWeak(t, mustParse(t, source)); !v.OK() {
		t.Error(v)
	}
	if v := verifyWeak(t, mustParse(t, strings.Replace(source, "other) ===", `other, "acqrel") ===`, 1))); v.Fault != litmus.DataRace {
		t.Error(v)
	}
}

// The fences synchronise through plain accesses, which the states do not follow, and a loop writes.
func TestVerifyIsUndecidedIfTheModelRejectsTheFault(t *testing.T) {
	v := mustVerify(t, mustParse(t, memory+`
		const pass = () => { while (Atomics.exchange(x, 3, 1) !== 0); Atomics.store(x, 3, 0); };
		thread(() => { x[0] = 1; Atomics.fence("acqrel"); x[1] = 1; pass(); });
		thread(() => { if (x[1] === 1) { Atomics.fence("acqrel"); assert(x[0] === 1); } pass(); });`),
		jsmm.AcqRelDraft, litmus.VerifyOptions{AllowRaces: true, Options: litmus.Options{Unroll: 2}})
	if v.OK() || v.Fault != litmus.NoFault || !strings.Contains(v.Incomplete.Error(), "the model was not found to allow") {
		t.Error(v)
	}
}

func TestTheModelAcceptsAFaultAtTheEndOfALongRun(t *testing.T) {
	const start = memory + `const count = () => { for (let i = 1; i <= 1100; i++) Atomics.store(x, 3, i, "acqrel"); };
		const wait = () => { while (Atomics.load(x, 1, "acqrel") === 0); }, go = () => Atomics.store(x, 1, 1, "acqrel");
		let a, b;`
	for source, fault := range map[string]litmus.Fault{
		`thread(() => { count(); go(); x[2] = 1; }); thread(() => { wait(); x[2] = 2; });`: litmus.DataRace,
		`thread(() => { count(); go(); Atomics.store(x, 4, 1, "acqrel"); a = Atomics.load(x, 2, "acqrel"); });
		 thread(() => { wait(); Atomics.store(x, 2, 1, "acqrel"); b = Atomics.load(x, 4, "acqrel") + x[3]; });
		 exists(() => a === 0 && b === 1100);`: litmus.FailedCondition,
	} {
		if v := verifyWeak(t, mustParse(t, start+source)); v.Fault != fault {
			t.Error(source, v.Fault, v.Incomplete)
		}
	}
}

func TestExploreIsExactOnAnAcquireReleaseLoopThatWrites(t *testing.T) {
	if r := mustExplore(t, resized(t, "exchange-lock"), jsmm.AcqRelDraft, 0); !r.Complete() || r.Race || r.HangsIncomplete || len(r.Hangs) > 0 {
		t.Errorf("%+v", r)
	}
}

func BenchmarkVerifyWeak(b *testing.B) {
	run := func(name string, sizes ...string) {
		b.Run(fmt.Sprint(name, sizes), func(b *testing.B) {
			p := resized(b, name, sizes...)
			var v *litmus.Verification
			for b.Loop() {
				v = verifyWeak(b, p)
			}
			if broken := strings.HasSuffix(name, "broken"); v.OK() == broken || v.Incomplete != nil {
				b.Fatal(v)
			}
			b.ReportMetric(float64(v.States), "states")
		})
	}
	twins := func(name string, sizes ...string) {
		run(name, sizes...)
		run(name+"-broken", sizes...)
	}
	for _, threads := range []int{5, 6, 10} {
		run("test-and-test-and-set", fmt.Sprint("THREADS = ", threads))
	}
	twins("spin-lock", "THREADS = 12")
	twins("exchange-lock", "THREADS = 8")
	run("futex-mutex", "THREADS = 8")
	twins("ring", "ITEMS = 1000")
	run("ticket-lock", "THREADS = 8")
	run("mcs-lock", "THREADS = 5")
	run("peterson-lock", "ROUNDS = 10")
	run("chase-lev-deque", "TASKS = 5", "THIEVES = 3")
	run("treiber-stack", "THREADS = 3")
	run("guess-then-swap", "THREADS = 6")
	twins("peeking-mutex", "THREADS = 4")
	twins("double-checked", "THREADS = 6")
	twins("seqlock", "READERS = 3", "WRITES = 10")
	run("reads-ahead-broken", "THREADS = 4")
}

func TestATraceFollowsTheModificationOrder(t *testing.T) {
	p := mustParse(t, memory+`
		thread(() => { Atomics.store(x, 0, 1, "acqrel"); Atomics.store(x, 1, 2, "acqrel"); });
		thread(() => { Atomics.store(x, 1, 1, "acqrel"); Atomics.store(x, 0, 2, "acqrel"); });
		after(() => { while (Atomics.load(x, 0) === 1 && Atomics.load(x, 1) === 1); });`)
	for _, m := range []jsmm.Model{jsmm.AcqRelDraft, jsmm.AcqRelDraft.With(expr.Irreflexive("no event comes before itself", jsmm.SB))} {
		words := mustVerify(t, p, m, litmus.VerifyOptions{}).String()
		if !strings.Contains(words, "to 2, but this write is ordered before that of step") || strings.Contains(words, "although it holds") {
			t.Error(words)
		}
	}
}

func TestAPlainReadMayStayStaleWhileALoopWrites(t *testing.T) {
	p := mustParse(t, memory+"thread(() => { while (!Atomics.load(x, 2)) x[0] = 1; }); thread(() => { while (x[0] === 0); Atomics.store(x, 2, 1); });")
	if v := mustVerify(t, p, jsmm.ECMA262, litmus.VerifyOptions{AllowRaces: true}); v.Fault != litmus.Livelock {
		t.Error(v)
	}
}

func TestAVerdictSaysIfRacesMayShortenTheListOfUnreachedLines(t *testing.T) {
	racy := memory + "thread(() => { x[0] = 1; if (x[0] === 0) x[1] = 1; }); thread(() => { x[0] = 2; });"
	lock := "for (let i = 0; i < 2; i++) thread(() => { while (Atomics.exchange(x, 3, 1)); Atomics.store(x, 3, 0); });"
	for _, source := range []string{racy, racy + lock} {
		v := mustVerify(t, mustParse(t, source), jsmm.ECMA262, litmus.VerifyOptions{AllowRaces: true})
		if !v.OK() || len(v.Unreached) == 1 == strings.Contains(v.String(), "may be short") {
			t.Error(v)
		}
	}
}
