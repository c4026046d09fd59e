package js_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/evanw/esbuild/pkg/api"
	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/countdown"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/litmus"
)

// startNode returns a function that runs a program on node, and gives r or the name of the exception.
func startNode(t *testing.T) func(source string) string {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	cmd := exec.CommandContext(t.Context(), "node", "-e", `
		let rejected;
		process.on("unhandledRejection", (error) => (rejected ??= error));
		require("readline").createInterface({ input: process.stdin }).on("line", async (line) => {
			let answer;
			try {
				let result;
				const read = new Function("thread", JSON.parse(line) + "; return () => r")((body) => (result = body()));
				await result;
				await new Promise(setImmediate);
				if (rejected) throw rejected;
				answer = String(read());
			} catch (error) {
				answer = "throws " + error.name;
			}
			await new Promise(setImmediate);
			rejected = undefined;
			console.log(JSON.stringify(answer));
		});`)
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the context has killed it
	questions, answers := json.NewEncoder(in), json.NewDecoder(out)
	return func(source string) (answer string) {
		if err := errors.Join(questions.Encode(source), answers.Decode(&answer)); err != nil {
			t.Fatal(err)
		}
		return answer
	}
}

func TestSemanticsAreNodes(t *testing.T) {
	node := startNode(t)
	for _, c := range semantics {
		tooNew := strings.Contains(c[0], "Float16") || strings.Contains(c[0], "pause")
		if got := node(asProgram(c[0])); !tooNew && got != c[1] {
			t.Errorf("%s\nnode gives %s, and the table %s", c[0], got, c[1])
		}
	}
}

// A grammar maps a symbol to its expansions, simplest first. In one, <name> stands for a symbol.
type grammar map[string][]string

var symbol = regexp.MustCompile(`<[a-z]+>`)

// expand draws text for a symbol. Past the depth, only a symbol's first expansion may recurse.
func (g grammar) expand(t *rapid.T, name string, depth int) string {
	choices := g[name]
	if depth <= 0 && symbol.MatchString(choices[0]) {
		choices = choices[:1]
	}
	return symbol.ReplaceAllStringFunc(rapid.SampledFrom(choices).Draw(t, name), func(s string) string {
		return g.expand(t, s[1:len(s)-1], depth-1)
	})
}

// The operator ** has only exact results here, as an engine may approximate the others.
var javaScript = grammar{
	"literal": strings.Fields(`0 1 2 3 (-1) (-0) 0.5 (-2.5) 31 32 255 256 65535 2147483647 2147483648 4294967296 9007199254740993
		1e21 1e-7 5e-324 NaN Infinity (-Infinity) true false null undefined '' 'a' '1' '\t2' '0x1f' '-0' '1e3' 'Infinity' 'é'`),
	"bigint":   strings.Fields(`0n 1n (-1n) 7n 64n 9007199254740993n (-9223372036854775808n) 18446744073709551616n`),
	"binary":   strings.Fields(`+ - * / % & | ^ << >> >>> < <= > >= == != === !== && || ?? ,`),
	"unary":    {"-", "+", "!", "~", "typeof", "void"},
	"assign":   strings.Fields(`= += -= *= %= &= |= ^= >>>= &&= ||= ??=`),
	"function": strings.Fields(`Number String Boolean Number.isNaN Object.is Math.abs Math.floor Math.ceil Math.trunc Math.min Math.max Math.imul`),
	"variable": {"a", "b", "c"},
	"integers": {"x", "i8", "u16", "u32"},
	"type":     strings.Fields(`Int8 Uint8 Int16 Uint16 Int32 Uint32`),
	"update":   strings.Fields(`store add sub and or xor exchange`),
	"place":    {"<variable>", "<variable>", "<integers>[<value> & 7]", "clamped[<value> & 3]", "floats[<value> & 1]"},
	"value": {
		"<literal>", "<place>", "(<value> <binary> <value>)", "(<unary> <value>)", "(<place> <assign> <value>)", "(<place>++)", "(--<place>)",
		"(<value> ? <value> : <value>)", "<function>(<value>, <value>)", "f(<value>, <value>)", "f(<value>)", "((<value> & 7) ** 3)",
		"Atomics.<update>(<integers>, <value> & 3, <value>)", "Atomics.compareExchange(<integers>, 0, <value>, <value>)",
		"view.get<type>(<value> & 7, <value>)", "view.set<type>(<value> & 7, <value>, <value>)", "Number(<big>)", "(<big> <binary> <value>)",
	},
	"big": {
		"<bigint>", "big[<value> & 1]", "(big[0] = <big>)", "(<big> <bigbinary> <big>)", "(<big> << BigInt(<value> % 9 | 0))", "(-<big>)", "(~<big>)",
		"BigInt(<value>)", "BigInt.asIntN(<value> & 127, <big>)", "BigInt.asUintN(<value> & 127, <big>)", "Atomics.<update>(big, 1, <big>)",
	},
	"bigbinary": strings.Fields(`+ - * / % & | ^`),
	"statement": {
		"<place> = <value>;", "<statement> <statement>", "if (<value>) { <statement> } else { <statement> }", "{ let a = <literal>; <statement> }",
		"for (let i = 0; i < 2; i++) { <statement> <leave> b += i; }", "{ let n = 0; do { <leave> <statement> } while (++n < 2); }",
		"c = ((b) => { <statement> if (<value>) return <value>; <statement> })(<value>);",
	},
	"leave": {"if (<value>) continue;", "if (<value>) break;"},
}

// The floats have their own buffer, since an engine chooses the bits of a NaN.
const declarations = `const i8 = new Int8Array(buf), u16 = new Uint16Array(buf, 2), u32 = new Uint32Array(buf),
  clamped = new Uint8ClampedArray(buf, 3), floats = new Float32Array(new SharedArrayBuffer(8));
`

var exception = regexp.MustCompile(`\b(Type|Range|Syntax|Reference)Error\b`)

func TestRandomProgramsAgreeWithNode(t *testing.T) {
	node, tally := startNode(t), proptest.Tally{}
	proptest.Check(t, 350, func(t *rapid.T) {
		draw := func(name string, depth int) string { return javaScript.expand(t, name, depth) }
		source := prelude + declarations + inThread(fmt.Sprintf(`let a = %s, b = %s; var c;
			function f(p, q = a) { if (p) return q; b++; }
			%s
			const v = %s;
			r = typeof v + ' ' + v + ' ' + Object.is(v, -0) + ' ' + a + ' ' + b + ' ' + c + ' ' + big[0] + ' ' + big[1] + ' ' + floats[0];`,
			draw("literal", 0), draw("literal", 0), draw("statement", 3), draw("value", 4)))
		for _, source := range []string{source, lowered(t, source)} {
			checkOutcome(t, source, node(source), tally)
		}
	})
	tally.Require(t, 300, "ends")
	tally.Require(t, 30, "throws", "loops")
}

// lowered returns a program as esbuild compiles it for ES2015, as a published package may be.
func lowered(t *rapid.T, source string) string {
	result := api.Transform(source, api.TransformOptions{Target: api.ES2015})
	if len(result.Errors) > 0 {
		t.Fatalf("%s\nesbuild: %s", source, result.Errors[0].Text)
	}
	return string(result.Code)
}

func checkOutcome(t *rapid.T, source, want string, tally proptest.Tally) {
	// A rare program is too hard for the explorer, which is not what this tests.
	ctx := countdown.New(t.Context(), 2000)
	r, err := explore(ctx, source)
	if errors.Is(err, litmus.ErrLimit) || ctx.Left() < 0 {
		t.Skip(err)
	}
	switch {
	case tally.Count("throws", err != nil):
		// The explorer computes along dependencies, so of two exceptions it may report either.
		if !exception.MatchString(err.Error()) || !strings.HasPrefix(want, "throws ") {
			t.Fatalf("%s\ngot %v, and node gives %s", source, err, want)
		}
	case tally.Count("ends", r.Complete()):
		tally.Count("loops", strings.Contains(source, "++n") || strings.Contains(source, "i++"))
		if len(r.Outcomes) != 1 || r.Outcomes[0].Get("r") != want {
			t.Fatalf("%s\ngot %v, and node gives %s", source, r.Outcomes, want)
		}
	}
}
