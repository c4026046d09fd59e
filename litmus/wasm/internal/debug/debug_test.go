package debug

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

func compile(t *testing.T, flags string) *module.Module {
	t.Helper()
	for _, tool := range []string{"clang", "wasm-ld"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	out := filepath.Join(t.TempDir(), "sample.wasm")
	// With -O, the driver would also run any wasm-opt that is installed. So it links without.
	for _, args := range [][]string{
		append(strings.Fields(flags+" -matomics -mbulk-memory -ftls-model=local-exec -c testdata/sample.c -o"), out+".o"),
		{"-nostdlib", "-Wl,--no-entry,--shared-memory,--import-memory,--export=run,--export=queue,--export=lock", out + ".o", "-o", out},
	} {
		if output, err := exec.Command("clang", append(args, "--target=wasm32")...).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	binary, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	m, err := module.Decode(binary)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func exported(m *module.Module, name string) uint32 {
	return m.Exports[slices.IndexFunc(m.Exports, func(e module.Export) bool { return e.Name == name })].Index
}

func address(m *module.Module, name string) int {
	return int(m.Globals[exported(m, name)].Init[0].Bits)
}

func find(m *module.Module, op opcode.Op) int {
	body := m.Funcs[exported(m, "run")].Body
	return body[slices.IndexFunc(body, func(in module.Instr) bool { return in.Op == op })].At
}

func TestClang(t *testing.T) {
	const file = "testdata/sample.c"
	for _, flags := range []string{"-g -O0", "-g -O2", "-gdwarf-5 -O0", "-gdwarf-5 -O2"} {
		t.Run(flags, func(t *testing.T) {
			m := compile(t, flags)
			info := Read(m)
			for op, want := range map[opcode.Op][]Place{
				opcode.I32AtomicStore:  {{file, 16}, {file, 20}, {file, 30}},
				opcode.I32AtomicRmwAdd: {{file, 31}},
			} {
				name, line, _ := info.Line(find(m, op))
				if got := append([]Place{{name, line}}, info.Inlined(find(m, op))...); !slices.Equal(got, want) {
					t.Errorf("%s is at %v, want %v", op, got, want)
				}
			}
			for _, in := range m.Funcs[m.Start].Body {
				if name, line, ok := info.Line(in.At); ok || info.Inlined(in.At) != nil {
					t.Fatalf("the linker's own code is at %s:%d, %v", name, line, info.Inlined(in.At))
				}
			}
			queue := address(m, "queue")
			for _, c := range []struct {
				address, size int
				want          string
			}{
				{address(m, "lock"), 4, "lock"}, {address(m, "lock") + 1, 1, "lock"}, {address(m, "lock") + 4, 4, "calls"},
				{queue, 4, "queue.head"}, {queue, 8, "queue"}, {queue + 12, 4, "queue.items[2]"}, {queue + 12, 8, "queue.items"},
				{queue + 38, 2, "queue.pairs[1][1].b"}, {queue + 36, 4, "queue.pairs[1][1]"}, {queue + 32, 8, "queue.pairs[1]"},
				{queue + 48, 8, "queue.wide"}, {queue + 52, 4, "queue.halves[1]"}, {queue + 56, 1, "queue"}, {queue + 60, 4, "queue.next"},
				{queue + 62, 4, ""}, {8, 4, ""}, {1 << 20, 4, ""},
			} {
				if got := info.Variable(c.address, c.size); got != c.want {
					t.Errorf("%d bytes at queue%+d are %q, want %q", c.size, c.address-queue, got, c.want)
				}
			}
		})
	}
}

func TestWithoutDWARF(t *testing.T) {
	info := Read(&module.Module{})
	if _, _, ok := info.Line(0); ok || info.Inlined(0) != nil || info.Variable(1024, 4) != "" {
		t.Error("an empty module has debug information")
	}
}

func TestAHugeCountInALineTable(t *testing.T) {
	m := compile(t, "-gdwarf-5 -O2")
	table := m.Customs[slices.IndexFunc(m.Customs, func(c module.Custom) bool { return c.Name == ".debug_line" })].Bytes
	original, at, lost := slices.Clone(table), find(m, opcode.I32AtomicStore), 0
	for i := range table {
		copy(table, original)
		copy(table[i:], "\xff\xff\xff\xff\xff\x7f")
		if _, _, ok := Read(m).Line(at); !ok {
			lost++
		}
	}
	if lost == 0 {
		t.Error("no damage lost a line")
	}
}

func TestDamagedDWARFGivesLess(t *testing.T) {
	for _, flags := range []string{"-g -O2", "-gdwarf-5 -O2"} {
		m, random := compile(t, flags), rand.New(rand.NewPCG(1, 2))
		at, named, unnamed := find(m, opcode.I32AtomicStore), 0, 0
		for range 2000 {
			section := m.Customs[random.IntN(len(m.Customs))].Bytes
			i := random.IntN(len(section))
			old := section[i]
			section[i] = byte(random.Uint32())
			info := Read(m)
			info.Line(at)
			info.Inlined(at)
			if info.Variable(address(m, "queue")+38, 2) == "" {
				unnamed++
			} else {
				named++
			}
			section[i] = old
		}
		if named < 50 || unnamed < 50 {
			t.Errorf("%s: the variable was named %d times, and lost %d times", flags, named, unnamed)
		}
	}
}
