package cat_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/cat"
)

// storeBuffering returns that test, with some instructions for a thread's store and load.
func storeBuffering(architecture, registers, result string, code ...string) string {
	both := func(format string) string {
		return strings.NewReplacer("@", "0", "mine", "x", "other", "y").Replace(format) + strings.NewReplacer("@", "1", "mine", "y", "other", "x").Replace(format)
	}
	source := fmt.Sprintf("%s SB\n{ %s }\nP0 | P1 ;\n", architecture, both(registers))
	for _, line := range code {
		source += strings.Replace(both(line+" ;"), ";", "| ", 1) + "\n"
	}
	return source + fmt.Sprintf("exists (0:%s=0 /\\ 1:%[1]s=0)\n", result)
}

func x86SB(store string) string {
	return storeBuffering("X86", "@:EBX=1;", "EAX", store+" [mine],EBX", "MOV EAX,[other]")
}

func powerSB(fence string) string {
	return storeBuffering("PPC", "@:r1=1;@:r2=mine;@:r3=other;", "r4", "stw r1,0(r2)", fence, "lwz r4,0(r3)")
}

func armSB(fence string) string {
	return storeBuffering("ARM", "@:R1=1;@:R2=mine;@:R3=other;", "R4", "STR R1,[R2]", fence, "LDR R4,[R3]")
}

func riscvSB(store ...string) string {
	return storeBuffering("RISCV", "@:x5=1;@:x6=mine;@:x7=other;", "x8", append(store, "lw x8,0(x7)")...)
}

var aarch64SB = storeBuffering("AArch64", "@:X1=1;@:X2=mine;@:X3=other;", "X4", "STR W1,[X2]", "LDR W4,[X3]")

// verdicts gives tests, and what the built-in model of each says of it.
var verdicts = map[string]litmus.Verdict{
	x86SB("MOV"): litmus.Sometimes, x86SB("XCHG"): litmus.Never,
	"X86 SB\n{ 0:EAX=1; }\nP0 ;\nXCHG [x],EAX ;\nexists (0:EAX=1)": litmus.Never, // it cannot read its own write
	powerSB("lwsync"): litmus.Sometimes, powerSB("sync"): litmus.Never,
	armSB("DMB ST"): litmus.Sometimes, armSB("DMB ISH"): litmus.Never, armSB("DSB"): litmus.Never,
	riscvSB("sw x5,0(x6)", "fence.tso"): litmus.Sometimes, riscvSB("sw x5,0(x6)", "fence w,r"): litmus.Never,
	riscvSB("amoswap.w.rl x9,x5,(x6)"): litmus.Sometimes, riscvSB("amoswap.w.aq.rl x9,x5,(x6)"): litmus.Never,
	storeBuffering("RISCV", "@:x5=1;@:x6=mine;@:x7=other;", "x8", "sw x5,0(x6)", "lr.w.rl x8,0(x7)"): litmus.Sometimes,
}

func program(t *testing.T, source string) *litmus.Program {
	t.Helper()
	p, err := asm.Parse("sb.litmus", []byte(source))
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return p
}

func expectVerdict(t *testing.T, m cat.Model, source string, want litmus.Verdict) {
	t.Helper()
	if r, err := litmus.Explore(t.Context(), program(t, source), m, litmus.Options{}); err != nil || r.Verdict != want {
		t.Errorf("under %v: got %v, %v; want %v\n%s", m, r, err, want, source)
	}
}

// openFiles writes pairs of a name and a text to a new folder, and opens the first.
func openFiles(t *testing.T, files ...string) cat.Model {
	t.Helper()
	folder := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(filepath.Join(folder, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, err := cat.Open(filepath.Join(folder, files[0]))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAFileTakesTheArchitectureOfItsTestOrScheme(t *testing.T) {
	const sequential = "acyclic po | rf | co | fr"
	m := openFiles(t, "m.cat", sequential)
	for source := range verdicts {
		expectVerdict(t, m, source, litmus.Never)
	}
	expectVerdict(t, m, aarch64SB, litmus.Never)
	if got := cat.Changes(m); !slices.Equal(got, []string{"m.cat names no architecture, and is taken for x86."}) {
		t.Errorf("got %q", got)
	}
	if got := litmus.Notices(program(t, aarch64SB), m); len(got) > 0 {
		t.Errorf("nothing is assumed for a litmus file, but got %q", got)
	}
	if got := semantics(openFiles(t, "s.scheme", "include: power\ntarget: m.cat", "m.cat", sequential)).Architecture; got != "power" {
		t.Errorf("the target is for %s", got)
	}

	fenced := openFiles(t, "m.cat", "acyclic (try fencerel(SYNC) with 0) | rf | co | fr flag ~empty rf as reads")
	expectVerdict(t, fenced, powerSB("sync"), litmus.Never)
	expectVerdict(t, fenced, armSB("DMB"), litmus.Sometimes)
	if got := litmus.Notices(program(t, aarch64SB), fenced); len(got) != 1 || !strings.HasSuffix(got[0], "not reported: reads") {
		t.Errorf("got %q", got)
	}
}

func TestTheCoreKeepsItsMeaning(t *testing.T) {
	for _, c := range []struct {
		model, test string
		core, herd  litmus.Verdict
	}{
		{"RISCV acyclic [AMO]; po | fr", riscvSB("amoswap.w.rl x9,x5,(x6)"), litmus.Sometimes, litmus.Never},
		{`PPC include "strong.cat" acyclic rf as order`, powerSB("sync"), litmus.Never, litmus.Never},
		{`X86 include "cos-opt.cat" acyclic co`, strings.ReplaceAll(x86SB("MOV"), "[y]", "[x]"), litmus.Sometimes, litmus.Never},
	} {
		for suffix, want := range map[string]litmus.Verdict{"": c.core, " show po": c.herd} {
			expectVerdict(t, openFiles(t, "m.cat", c.model+suffix, "strong.cat", "acyclic po | fr as order"), c.test, want)
		}
	}
}

func TestAModelIsHereditaryUnlessAReadCanRemoveAPair(t *testing.T) {
	for subtracted, want := range map[string]bool{
		"rf^-1; rf": true, "po?; [W]; po": true, "W * R": true,
		"rf; rf^-1": false, "po; [R]; po": false, "po; po": false, "po+": false, "[domain(rf)]": false, "po; [W]; po; po": false,
	} {
		if got := semantics(openFiles(t, "m.cat", `PPC show po acyclic po \ (`+subtracted+")")).Hereditary; got != want {
			t.Errorf("without %s: got %v", subtracted, got)
		}
	}
}

func TestAnIncludedFileMayBeInHerdsLibrary(t *testing.T) {
	library := t.TempDir()
	if err := os.WriteFile(filepath.Join(library, "order.cat"), []byte("let order = po | fr"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HERDLIB", library)
	expectVerdict(t, openFiles(t, "m.cat", `include "order.cat" acyclic order | co`), powerSB("lwsync"), litmus.Never)
}

func printedForHerd(t *testing.T, source string) string {
	t.Helper()
	text, err := cat.PrintHerd(asm.ModelOf(program(t, source)))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestModelsPrintedForHerdReadBack(t *testing.T) {
	for source, want := range verdicts {
		expectVerdict(t, openFiles(t, "m.cat", printedForHerd(t, source)), source, want)
	}
	for _, name := range []string{"ecma262", "imm", "armv8"} {
		if text, err := cat.PrintHerd(open(t, name)); err == nil {
			t.Errorf("%s prints as\n%s", name, text)
		}
	}
}

// herdLibrary returns the folder of herd7's own models.
func herdLibrary(t *testing.T) string {
	t.Helper()
	if folder := os.Getenv("HERDLIB"); folder != "" {
		return folder
	}
	t.Skip("HERDLIB is not set")
	return ""
}

func TestHerdsOwnModels(t *testing.T) {
	files := map[string][]string{"X86": {"tso.cat", "x86tso.cat"}, "PPC": {"ppc.cat"}, "ARM": {"arm.cat"}, "RISCV": {"riscv.cat"}}
	for source, want := range verdicts {
		for _, file := range append(files[strings.Fields(source)[0]], "sc.cat") {
			m, err := cat.Open(filepath.Join(herdLibrary(t), file))
			if err != nil {
				t.Fatal(err)
			}
			if file == "sc.cat" {
				want = litmus.Never
			}
			expectVerdict(t, m, source, want)
		}
	}
}

func TestHerdReadsPrintedModels(t *testing.T) {
	library := herdLibrary(t)
	if _, err := exec.LookPath("herd7"); err != nil {
		t.Skip(err)
	}
	t.Chdir(t.TempDir())
	for source, want := range verdicts {
		for name, text := range map[string]string{"m.cat": printedForHerd(t, source), "sb.litmus": source} {
			if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		out, err := exec.CommandContext(t.Context(), "herd7", "-set-libdir", library, "-model", "./m.cat", "sb.litmus").CombinedOutput()
		if err != nil || !strings.Contains(strings.ToLower(string(out)), fmt.Sprint("observation sb ", want)) {
			t.Errorf("want %v, got %v\n%s\n%s", want, err, out, source)
		}
	}
}

func TestAStoredFileEditsUniSizeRISCV(t *testing.T) {
	const readsOutOfOrder = `RISCV CoRR
{ 0:x5=1; 0:x6=x; 1:x6=x; }
P0          | P1          ;
sw x5,0(x6) | lw x7,0(x6) ;
            | lw x8,0(x6) ;
exists (1:x7=1 /\ 1:x8=0)`
	const edit = `include "riscv" redefine po-loc = po-loc \ (R * R)`
	for _, title := range []string{"", `RISCV "" `, `v8-riscv64 "" `} {
		expectVerdict(t, openFiles(t, "m.cat", title+edit), readsOutOfOrder, litmus.Sometimes)
	}
}

func TestOnlyAReadAcquiresAndOnlyAWriteReleases(t *testing.T) {
	m := openFiles(t, "m.cat", "RISCV empty Acq | Rel show po")
	for code, want := range map[string]litmus.Verdict{
		"lr.w.rl x9,0(x6); sc.w.aq x8,x5,0(x6)": litmus.Sometimes,
		"lr.w.aq x9,0(x6); sc.w x8,x5,0(x6)":    litmus.Never,
		"lr.w x9,0(x6); sc.w.rl x8,x5,0(x6)":    litmus.Never,
		"amoswap.w.aq x8,x5,(x6)":               litmus.Never,
		"amoswap.w.rl x8,x5,(x6)":               litmus.Never,
	} {
		expectVerdict(t, m, "RISCV one\n{ 0:x5=1; 0:x6=x; }\nP0;\n"+code+";\nexists (x=1)", want)
	}
}

func TestAModelThatNamesArmsBarriersHasANote(t *testing.T) {
	for _, c := range []struct {
		model, test string
		noted       bool
	}{
		{"acyclic fencerel(DMB.ST) | fr show po", armSB("DMB ISHST"), true},
		{"acyclic fencerel(DMB.ISH) | fr", aarch64SB, true},
		{"acyclic (try fencerel(DSB) with 0) | fr", armSB("DSB ISH"), true},
		{"acyclic (try fencerel(DSB) with 0) | fr", powerSB("sync"), false},
		{"acyclic po | fr show po", armSB("DMB ISH"), false},
		{`include "armv7"`, armSB("DMB ISH"), false},
	} {
		got := litmus.Notices(program(t, c.test), openFiles(t, "m.cat", c.model))
		if strings.Contains(strings.Join(got, " "), "ISH") != c.noted {
			t.Errorf("%s: got %q", c.model, got)
		}
	}
}

func TestTrySeesOnlyHerdsNames(t *testing.T) {
	for order, want := range map[string]litmus.Verdict{
		"try sb with 0": litmus.Sometimes, "try [RMW]; po with 0": litmus.Sometimes,
		"sb": litmus.Never, "try po with 0": litmus.Never, "try [X]; po with 0": litmus.Never,
		"let sb = po in try sb with 0": litmus.Never, "try fencerel(Fence.w.r) with 0": litmus.Never,
	} {
		expectVerdict(t, openFiles(t, "m.cat", "acyclic ("+order+") | fr show po"), riscvSB("amoswap.w x9,x5,(x6)", "fence w,r"), want)
	}
}

func TestHerdsExtRelatesNoInitialWrites(t *testing.T) {
	for source, want := range map[string]litmus.Verdict{
		"PPC empty [IW]; ext; [IW]":         litmus.Never,
		"PPC empty [IW]; ext; [IW] show po": litmus.Sometimes,
		"PPC empty [IW]; ext; [R] show po":  litmus.Never,
		"PPC acyclic po | fr & ext show po": litmus.Never,
		"PPC empty po & ext show po":        litmus.Sometimes,
	} {
		expectVerdict(t, openFiles(t, "m.cat", source), powerSB("sync"), want)
	}
}
