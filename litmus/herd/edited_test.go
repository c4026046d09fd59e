package herd_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	kinds "github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/herd"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

func readScheme(t failer, text string) compile.Scheme {
	t.Helper()
	scheme, err := cat.ParseScheme("edited.scheme", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return scheme
}

func explore(t *testing.T, p *litmus.Program, m litmus.Model) litmus.Verdict {
	t.Helper()
	r, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Verdict
}

func TestOnlyInstructionsMakeARowAtomic(t *testing.T) {
	p := parse(t, `thread(() => { a = Atomics.exchange(x, 0, 1); }); thread(() => { b = Atomics.add(x, 0, 2); });
		exists(() => a === 0 && b === 0)`)
	for _, test := range []struct {
		target, row       string
		atomic, hasNoText bool
	}{
		{target: "armv8", row: "LDXR; STXR", atomic: true},
		{target: "armv8", row: "LDXR; DMB SY; STXR", atomic: true},
		{target: "armv8", row: "LDAR; STLR"},
		{target: "armv8", row: "LDAXR; STLR"},
		{target: "armv8", row: "LDAR; STLXR", hasNoText: true},
		{target: "aarch64", row: "AMO load; nothing; AMO store", atomic: true},
		{target: "aarch64", row: "AMO load; DMB SY; AMO store", hasNoText: true},
		{target: "aarch64", row: "AMO load; ctrl; AMO store", hasNoText: true},
		{target: "aarch64", row: "LDXR; AMO store", hasNoText: true},
		{target: "x86", row: "locked load; locked store", atomic: true},
		{target: "x86", row: "locked load; MFENCE; locked store"},
		{target: "x86", row: "load; locked store"},
		{target: "x86", row: "locked load; store"},
		{target: "power", row: "lwarx; stwcx.", atomic: true},
		{target: "power", row: "sync; lwarx; store; sync"},
		{target: "armv7", row: "LDREX; STREX", atomic: true},
		{target: "armv7", row: "DMB; LDR; STR; DMB"},
		{target: "riscv", row: "amo", atomic: true},
		{target: "riscv", row: "lr; sc", atomic: true},
		{target: "riscv", row: "lr.aqrl; store.aqrl"},
		{target: "imm", row: "load.ex; store.strong", atomic: true, hasNoText: true},
		{target: "imm", row: "load.sc; store.sc", hasNoText: true},
	} {
		scheme := readScheme(t, "include: "+test.target+"\nseqcst-rmw: "+test.row)
		if lost := explore(t, p, scheme) != litmus.Never; lost == test.atomic {
			t.Errorf("%s on %s: an update can be lost: %t", test.row, test.target, lost)
		}
		if _, err := herd.Compile(p, scheme); (err != nil) != test.hasNoText {
			t.Errorf("%s on %s: got the error %v", test.row, test.target, err)
		} else if err == nil {
			roundTrip(t, p, scheme)
		}
	}
}

// Each program shows a stale read, unless the row has a dependency that orders the two reads.
func TestARowHasTheDependenciesOfItsInstructions(t *testing.T) {
	const (
		sender   = "thread(() => { x[1] = 1; Atomics.fence(); x[0] = 1; }); exists(() => a === 1 && c === 0);"
		itsRead  = "a = Atomics.compareExchange(x, 0, 1, 2); c = x[1];"
		fails    = "a = Atomics.compareExchange(x, 0, 5, 2); c = x[1];"
		expected = "a = x[0]; Atomics.compareExchange(x, 2, a & 0, 2); c = x[1];"
		differs  = "a = x[0]; Atomics.compareExchange(x, 2, a | 4, 2); c = x[1];"
		address  = "a = Atomics.compareExchange(x, 0, 1, 2); c = x[1 + (a & 0)];"
		adds     = "a = Atomics.add(x, 0, 1); c = x[1];"
		// A CAS that fails may write back, and then the load does not read from the dependent store.
		forwards = "a = x[0]; x[2] = a; Atomics.compareExchange(x, 2, 5, 2); b = x[2]; c = x[1 + (b & 0)];"
	)
	for _, test := range []struct {
		target, row, receiver string
		ordered               bool
	}{
		{"armv8", "LDXR; STXR; ISB", itsRead, true},
		{"armv8", "LDXR; STXR; ISB", fails, true},
		{"armv8", "LDXR; ISB; STXR", itsRead, false},
		{"armv8", "LDXR; ISB; STXR", fails, false},
		{"armv8", "LDXR; ctrl; ISB; STXR", fails, true},
		{"armv7", "ISB; LDREX; STREX", expected, false},
		{"armv7", "LDREX; STREX; ISB", expected, true},
		{"armv7", "LDREX; STREX; ISB", differs, true},
		{"aarch64", "AMO load; AMO store; ISB", itsRead, false},
		{"aarch64", "AMO load; AMO store; ISB", expected, false},
		{"aarch64", "AMO load; AMO store; ctrl; ISB", itsRead, true},
		{"aarch64", "AMO load; AMO store; ctrl; ISB", expected, false},
		{"aarch64", "AMO load; AMO store; ctrl; ISB", differs, false},
		{"aarch64", "LDXR; STXR", address, true},
		{"aarch64", "AMO load; AMO store", address, false},
		{"aarch64", "LDXR; STXR", forwards, true},
		{"aarch64", "AMO load; AMO store", forwards, false},
		{"power", "lwarx; stwcx.; isync", adds, false},
		{"power", "lwarx; stwcx.; ctrl; isync", adds, true},
	} {
		scheme := readScheme(t, "include: "+test.target+"\nseqcst-rmw: "+test.row)
		p := parse(t, "thread(() => { "+test.receiver+" });"+sender)
		if ordered := explore(t, p, scheme) == litmus.Never; ordered != test.ordered {
			t.Errorf("%s on %s: %s is ordered: %t", test.row, test.target, test.receiver, ordered)
		}
		roundTrip(t, p, scheme)
	}
}

// rollRow returns steps that do an action, most often with nothing between a read and a write of one kind.
func rollRow(d oracle.Dice, target *model.Semantics, action kinds.Action) (row []event.Op) {
	const roles, bonds = event.Read | event.Write | event.Fence, attr.Exclusive | attr.Amo | attr.Locked
	add := func(role, bond event.Op) bool {
		ops := slices.DeleteFunc(slices.Clone(target.Ops), func(op event.Op) bool {
			return !target.Knows(op) || op&roles != role || op&bonds != bond || op.Has(attr.NoReturn)
		})
		if len(ops) > 0 {
			row = append(row, oracle.Pick(d, ops...))
		}
		return len(ops) > 0
	}
	maybeFence := func(oneIn int) {
		if d.OneIn(oneIn) {
			add(event.Fence, 0)
		}
	}
	maybeFence(3)
	bond := oracle.Pick(d, target.Ops...) & bonds
	if !action.Reads() || !action.Writes() {
		bond &= attr.Locked
	}
	if action.Reads() && action.Writes() && d.OneIn(3) && add(event.Read|event.Write, 0) {
		action = kinds.Fence
	}
	if action.Reads() && !add(event.Read, bond) {
		add(event.Read, 0)
	}
	maybeFence(8)
	if action.Writes() && (d.OneIn(5) || !add(event.Write, bond)) {
		add(event.Write, 0)
	}
	if action.Reads() && d.OneIn(4) {
		row = append(row, event.Branch)
	}
	maybeFence(3)
	return row
}

// rollScheme returns a scheme whose rows for atomics are random, and so seldom order much.
func rollScheme(d oracle.Dice) compile.Scheme {
	s := oracle.Pick(d, compile.ARMv8, compile.AArch64, compile.AArch64, x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme)
	target := model.Of(s.Target)
	s.AtomicLoad = rollRow(d, target, oracle.Pick(d, kinds.Load, kinds.Load, kinds.RMW))
	s.AtomicStore = rollRow(d, target, oracle.Pick(d, kinds.Store, kinds.Store, kinds.RMW))
	s.RMW = rollRow(d, target, kinds.RMW)
	s.CompareExchange = rollRow(d, target, kinds.CompareExchange)
	return s
}

// rollThread returns a thread that goes from one element of x to another, with random dependencies. Two of
// them close a cycle, as in message passing, store buffering and load buffering.
func rollThread(d oracle.Dice, elements []int, variables ...string) string {
	var body string
	var loaded []string
	dependent := func(n int) string {
		if len(loaded) == 0 || d.OneIn(2) {
			return fmt.Sprint(n)
		}
		return fmt.Sprintf("%d + (%s & 0)", n, oracle.Pick(d, loaded...))
	}
	for i, v := range variables {
		index, operand := dependent(elements[i]), dependent(1)
		statement := oracle.Pick(d,
			v+" = x["+index+"]", "x["+index+"] = "+operand,
			v+" = Atomics.load(x, "+index+")", "Atomics.store(x, "+index+", "+operand+")",
			v+" = Atomics."+oracle.Pick(d, "add", "exchange")+"(x, "+index+", "+operand+")",
			v+" = Atomics.compareExchange(x, "+index+", "+dependent(oracle.Pick(d, 0, 1))+", "+dependent(2)+")",
		)
		if strings.HasPrefix(statement, v+" =") {
			loaded = append(loaded, v)
		}
		body += statement + "; "
	}
	return "thread(() => { " + body + "});\n"
}

func rollProgram(d oracle.Dice) string {
	first := []int{0, oracle.Pick(d, 0, 1, 2), 1}
	// The other thread is fully ordered, so that each edge of the first one counts.
	second := oracle.Pick(d,
		"e = x[1]; x[0] = 1 + (e & 0);", "x[1] = 1; Atomics.fence(); x[0] = 1;",
		"x[1] = 1; Atomics.fence(); e = x[0];", "e = x[1]; Atomics.fence(); f = x[0];",
	)
	threads := rollThread(d, first, "a", "b", "c") + "thread(() => { " + second + " });\n"
	if d.OneIn(3) {
		threads = rollThread(d, []int{0, 1}, "a", "b") + rollThread(d, []int{1, 0}, "e", "f")
	}
	return "let e, f, g, h;\n" + threads + "after(() => { g = x[0]; h = x[1]; });"
}

// TestAnEditedSchemeMeansItsInstructions holds the meaning that a row has in Explore to that of its litmus text.
func TestAnEditedSchemeMeansItsInstructions(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 400, func(t *rapid.T) {
		scheme, p := oracle.Draw(t, rollScheme), parse(t, oracle.Draw(t, rollProgram))
		rows, err := cat.PrintScheme(scheme)
		if err != nil {
			t.Fatal(err)
		}
		file, err := herd.Compile(p, scheme)
		if errors.Is(err, litmus.ErrLimit) || err != nil && strings.Contains(err.Error(), "no instructions that do") {
			return
		}
		if err != nil {
			t.Fatalf("%v\n%s%s", err, rows, p.Source())
		}
		if diff := difference(t, p, scheme, string(file)); diff != "" {
			t.Fatalf("(-source +compiled):\n%s\n%s%s\n%s", diff, rows, p.Source(), file)
		}
		table, _ := lower.Scheme(scheme).Table() // PrintScheme has checked it
		uses := func(method string) bool { return strings.Contains(p.Source(), "Atomics."+method) }
		row := func(action kinds.Action) *lower.Row { return table.Row(action.In(event.SeqCst)) }
		tally.Count("an RMW that is not atomic", uses("add") && row(kinds.RMW).IsInterruptible())
		tally.Count("an atomic RMW", uses("add") && !row(kinds.RMW).IsInterruptible())
		tally.Count("a load that writes", uses("load") && row(kinds.Load).Writes)
		tally.Count("a store that reads", uses("store") && row(kinds.Store).Reads)
		tally.Count("a compareExchange that branches", uses("compareExchange") && row(kinds.CompareExchange).Compares)
	})
	tally.Require(t, 10, "an RMW that is not atomic", "an atomic RMW", "a load that writes", "a store that reads", "a compareExchange that branches")
}
