package herd_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/emitted"
	"github.com/tearfree/tearfree/litmus/herd"
	"github.com/tearfree/tearfree/litmus/js"
)

// outcomes lists each outcome with the truth of the condition, once translate has been at it.
func outcomes(t failer, p *litmus.Program, m litmus.Model, translate func(litmus.Outcome) litmus.Outcome) (list []string) {
	t.Helper()
	r, err := litmus.Explore(context.Background(), p, m, litmus.Options{})
	if err != nil || !r.Complete() {
		t.Fatalf("got %v and the error %v for\n%s", r, err, p.Source())
	}
	for _, o := range r.Outcomes {
		list = append(list, fmt.Sprint(translate(o), " ", o.Holds || r.Verdict == litmus.NoCondition))
	}
	slices.Sort(list)
	return slices.Compact(list)
}

var legendLine = regexp.MustCompile(`(?m)^  (\w+) is (?:always (.*)|the final \[(\S+)\]|(\d+:\w+))(?:, where (.*))?$`)

// reader returns the way back to JavaScript's variables that the head of a file describes.
func reader(file string) func(litmus.Outcome) litmus.Outcome {
	legend := legendLine.FindAllStringSubmatch(file, -1)
	return func(machine litmus.Outcome) (o litmus.Outcome) {
		for _, line := range legend {
			shown := line[2]
			if word, err := strconv.ParseUint(machine.Get(line[3]+line[4]), 10, 64); err == nil {
				shown = fmt.Sprint(int64(word))
			}
			if _, meaning, ok := strings.Cut(", "+line[5], ", "+shown+" means "); ok {
				shown, _, _ = strings.Cut(meaning, ", ")
			}
			o.Values = append(o.Values, litmus.Binding{Name: line[1], Value: strings.Trim(shown, "'")})
		}
		return o
	}
}

// difference compares the outcomes of a program under a scheme with those of a compiled file.
func difference(t failer, p *litmus.Program, scheme compile.Scheme, file string) string {
	t.Helper()
	machine, err := asm.Parse("compiled.litmus", []byte(file))
	if err != nil {
		t.Fatalf("%v\n%s", err, file)
	}
	want := outcomes(t, p, scheme, func(o litmus.Outcome) litmus.Outcome { return o })
	return cmp.Diff(want, outcomes(t, machine, scheme.Target, reader(file)))
}

func roundTrip(t failer, p *litmus.Program, scheme compile.Scheme) {
	t.Helper()
	file := compiled(t, p, scheme)
	if diff := difference(t, p, scheme, file); diff != "" {
		t.Fatalf("%v (-source +compiled):\n%s\n%s\n%s", scheme, diff, p.Source(), file)
	}
}

// altered uses the steps that the built-in schemes do not.
var altered = compile.Scheme{
	Name: "altered", Target: armv8.MixedSize,
	Load: []event.Op{armv8.LDR}, Store: []event.Op{armv8.STR},
	AtomicLoad: []event.Op{armv8.LDR, event.Branch, armv8.ISB}, AtomicStore: []event.Op{armv8.DMBST, armv8.STR},
	RMW:             []event.Op{armv8.LDXR, armv8.STXR},
	CompareExchange: []event.Op{armv8.LDXR, armv8.DMBLD, armv8.STLXR, armv8.DMBST},
}

// relaxedLSE has atomic instructions that order nothing by themselves.
var relaxedLSE = compile.Scheme{
	Name: "relaxed-lse", Target: armv8.AArch64,
	Load: []event.Op{armv8.LDR}, Store: []event.Op{armv8.STR},
	AtomicLoad: []event.Op{armv8.LDR}, AtomicStore: []event.Op{armv8.STR},
	RMW: []event.Op{armv8.AMOLoad, armv8.AMOStore},
}

var armv8Schemes = []compile.Scheme{compile.ARMv8, compile.ARMv8Fenced, altered, compile.AArch64LSE, relaxedLSE}

func TestRoundTrip(t *testing.T) {
	const reply = " thread(() => { b = Atomics.load(x, 1); x[0] = 1; x[0] = -5; });"
	programs := []*litmus.Program{}
	for _, source := range []string{
		// Each has load buffering unless the store to x[1] depends on the load, and no other may.
		"thread(() => { a = x[0]; x[1] = a * 0 + 1; });" + reply,
		"thread(() => { a = x[0]; x[2] = a * a; x[1] = 1; });" + reply,
		"thread(() => { a = x[0]; x[1] = a % 3 + 7; });" + reply,
		"thread(() => { a = x[0]; if (a === 99) c = 1; x[1] = 1; });" + reply,
		"thread(() => { a = x[0]; c = x[2 + (a & 1)]; x[1] = 1; });" + reply,

		"thread(() => { a = x[0]; if (a >= 0) c = Atomics.exchange(x, a, 4); });" + reply,
		"thread(() => { for (let i = 0; i < 3; i++) { if (x[0] < 0) break; a = i; } });" + reply,
		"thread(() => { a = x[0] / 2; c = x[0] > a ? 'more' : x[9]; });" + reply,
		"thread(() => { a = u32[0] + u32[0]; c = i8[0] * x[0]; });" + reply,
		"thread(() => { a = new DataView(m).getInt16(0); new Float32Array(m)[2] = a; }); after(() => { c = u16[5]; });" + reply,
		"big[0] = -1n; thread(() => { a = Atomics.add(big, 0, 1n << 40n); }); thread(() => { b = Atomics.sub(u8, 5, 1); }); after(() => { c = big[0]; })",
		"thread(() => { a = x[0]; }); after(() => { c = a + 1; }); exists(() => c === 2 && b === 0);" + reply,
		"a = 'kept'; thread(() => {}); exists(() => a === 'kept')",
	} {
		programs = append(programs, parse(t, source))
	}
	for _, name := range []string{"armv8-compilation-bug", "counter-atomic", "failed-compare-exchange", "mixed-size-exchanges", "tearing-bigint"} {
		p, err := js.ParseFile(filepath.Join("../../examples", name+".js"))
		if err != nil {
			t.Fatal(err)
		}
		programs = append(programs, p)
	}
	for _, p := range programs {
		for _, scheme := range armv8Schemes {
			roundTrip(t, p, scheme)
		}
	}
}

// drawThread returns a thread that reads into the given variables.
func drawThread(t *rapid.T, variables ...string) string {
	pick := func(choices string) string { return rapid.SampledFrom(strings.Fields(choices)).Draw(t, "") }
	known := "1 2 (-1) 300"
	expression := func() string {
		return pick(known) + " " + pick("+ - * & | ^ << >> >>> % < >= === !== && ||") + " " + pick(known)
	}
	body := ""
	for _, v := range variables {
		array, index := pick("x x x u32 i8 u16"), pick("0 1")
		if pick("fixed fixed fixed computed") == "computed" {
			index = "(" + expression() + ") & 1"
		}
		element, atomic := array+"["+index+"]", array+", "+index
		switch method := pick("plain plain load exchange add sub and or xor compareExchange"); method {
		case "plain":
			body += v + " = " + element + "; "
		case "compareExchange":
			body += fmt.Sprintf("%s = Atomics.%s(%s, %s, 3); ", v, method, atomic, pick("0 "+known))
		default:
			body += fmt.Sprintf("%s = Atomics.%s(%s, %s); ", v, method, atomic, pick(known))
		}
		known += strings.Repeat(" "+v, 4)
		if pick("always always if") == "if" {
			body += "if (" + expression() + ") " + v + " = " + expression() + "; else "
		}
		body += pick("x[0] x[1] u8[0]") + " = " + expression() + "; "
	}
	return "thread(() => { " + body + "});\n"
}

func TestRandomRoundTrip(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 400, func(t *rapid.T) {
		p := parse(t, drawThread(t, "a")+drawThread(t, "b", "c")+"exists(() => a < b)")
		scheme := rapid.SampledFrom(armv8Schemes).Draw(t, "scheme")
		file, err := herd.Compile(p, scheme)
		if !tally.Count("compiled", !errors.Is(err, litmus.ErrLimit)) {
			return
		}
		roundTrip(t, p, scheme)
		tally.Count("a table", strings.Contains(string(file), "BIC"))
		tally.Count("mixed sizes", strings.Contains(string(file), "-variant mixed"))
		if unfiltered := regexp.MustCompile("filter .*").ReplaceAllString(string(file), ""); tally["broken without the filter"] < 20 {
			tally.Count("broken without the filter", difference(t, p, scheme, unfiltered) != "")
		}
	})
	tally.Require(t, 20, "compiled", "a table", "mixed sizes", "broken without the filter")
}

func TestEnginesRoundTrip(t *testing.T) {
	for _, source := range []string{
		"thread(() => { Atomics.store(x, 0, 1); a = Atomics.load(x, 1); }); thread(() => { x[1] = 1; b = Atomics.load(x, 0); });",
		"thread(() => { x[0] = 1; a = Atomics.load(x, 1); }); thread(() => { x[1] = 1; b = x[0]; c = Atomics.load(x, 1); });",
		"thread(() => { a = Atomics.compareExchange(x, 0, 1, 5); x[1] = 1; }); thread(() => { b = x[1]; x[0] = 1; }); after(() => { c = x[0]; });",
		"x[0] = 6; thread(() => { a = Atomics.and(x, 0, 3); }); thread(() => { b = Atomics.sub(x, 0, 1); }); after(() => { c = x[0]; });",
	} {
		p := parse(t, source)
		for _, scheme := range emitted.Schemes() {
			if slices.Contains(scheme.RMW, event.Or) && strings.Contains(source, "sub") {
				if _, err := herd.Compile(p, scheme); err == nil || !strings.Contains(err.Error(), "alternatives") {
					t.Errorf("%v: got the error %v", scheme, err)
				}
				continue
			}
			roundTrip(t, p, scheme)
		}
	}
}

func TestRoundTripTellsSchemesApart(t *testing.T) {
	p := parse(t, `thread(() => { Atomics.store(x, 0, 1); a = Atomics.load(x, 1); });
		thread(() => { Atomics.store(x, 1, 1); b = Atomics.load(x, 0); });`)
	weaker := compile.ARMv8
	weaker.AtomicLoad = []event.Op{armv8.LDAPR}
	if roundTrip(t, p, weaker); difference(t, p, compile.ARMv8, compiled(t, p, weaker)) == "" {
		t.Error("LDAPR in place of LDAR changed no outcome")
	}
}
