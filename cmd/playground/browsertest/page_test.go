package browsertest

import (
	"encoding/base64"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// buildSite writes the site as a user would, and returns its folder and its size in bytes.
func buildSite(t *testing.T) (folder string, size int64) {
	folder = t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "run", ".", "-out", folder)
	build.Dir = ".."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		info, err := file.Info()
		if err != nil {
			t.Fatal(err)
		}
		size += info.Size()
	}
	return folder, size
}

func TestPage(t *testing.T) {
	chromium(t)
	folder, size := buildSite(t)
	if size > 5_000_000 {
		t.Errorf("the site has %d bytes", size)
	}
	p := openTab(t, folder)
	p.load(p.url)
	t.Logf("%d bytes; the first result came after %.0f ms", size, evaluate[float64](p, "performance.now()"))
	for _, part := range []struct {
		name string
		test func(tab)
	}{
		{"run", testRun}, {"explain", testExplain}, {"error", testError}, {"verify", testVerify}, {"model", testModel},
		{"rewrite", testRewrite}, {"stop", testStop}, {"link", testLink}, {"hostile", testHostileText},
	} {
		t.Run(part.name, func(t *testing.T) { part.test(tab{t, p.ctx, p.url}) })
	}
}

const storeBuffering = `const m = new Int32Array(new SharedArrayBuffer(8));
let a, b;
thread(() => {
  m[0] = 1;
  a = m[1];
});
thread(() => { m[1] = 1; b = m[0]; });
exists(() => a === 0 && b === 0);`

func (p tab) run(program string) {
	p.Helper()
	p.click("[data-name=program]")
	p.click("[data-name=outcomes]")
	p.paste("#program", program)
	p.see("#status", "Changed")
	p.do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl)))
}

func testRun(p tab) {
	p.see("#table thead", "outcome sc ecma262 armv8 x86")
	p.look("outcomes")
	p.run(storeBuffering)
	p.see("#table", "a=0 b=0 forbidden allowed allowed allowed")
	p.click("#columns [value=x86]")
	p.see("#table", "outcome sc ecma262 armv8")
	p.choose("#example", "armv8-compilation-bug.litmus")
	p.see("#table", "outcome armv8")
	p.see("#table", "holds sometimes")
	p.choose("#example", "wasm/message-passing.wast")
	p.see("#table", "holds always always")
}

func testExplain(p tab) {
	p.choose("#example", "store-buffering.js")
	p.run(storeBuffering)
	p.see("#table", "a=0 b=0 forbidden allowed allowed allowed")
	p.click("#table .forbidden")
	p.see("#explanation", "a=0 b=0, under sc")
	p.see("#explanation pre", "forbidden")
	p.point("#explanation [tabindex]")
	p.see(".marked", "m[0] = 1;")
	p.do(chromedp.Focus("#explanation [tabindex]"), chromedp.KeyEvent(kb.Tab))
	p.see(".marked", "a = m[1];")

	p.choose("#example", "armv8-compilation-bug.js")
	p.see("#table", "holds never sometimes sometimes")
	p.click("#table .verdict")
	p.see("#explanation", "under original")
	p.look("explanation")
}

func testError(p tab) {
	p.run("let a;\nthread(() => { a = 1 +* 2; });")
	p.see("#table .failure", "Program, line 2:23")
	p.see(".wrong u", "*")
	p.look("error")
	p.click("#table .link")
	p.do(chromedp.KeyEvent(kb.Delete), chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl)))
	p.see("#table", "a=3 allowed")
}

func testVerify(p tab) {
	p.choose("#example", "locks/futex-mutex.js")
	p.see("#verification", "ok No race")
	p.choose("#example", "locks/futex-mutex-broken.js")
	p.see("#verification", "Step 1 of")
	p.do(chromedp.Focus("#verification [aria-current] button"), chromedp.KeyEvent(kb.ArrowDown+kb.ArrowDown+kb.ArrowDown))
	p.see("#verification", "Step 4 of")
	line := evaluate[string](p, `{ const e = document.querySelector(".marked"); "line " + ([...e.parentNode.children].indexOf(e) + 1) }`)
	p.see("[aria-current] .place", line)
	p.look("verify")
}

func testModel(p tab) {
	p.choose("#example", "sc-drf-bug.js")
	p.see("#table", "holds never sometimes never")
	p.click("[data-name=model]")
	p.choose("#base", "original")
	p.click("#copy-model")
	p.see("#model", "original")
	p.click("#run")
	p.see("#table", "holds never sometimes never sometimes")

	p.click("[data-name=theorems]")
	p.click("#check")
	p.see("#finding", "fails")
	p.look("theorems")
	p.click("#finding button")
	p.see("#table", "holds never sometimes")

	p.click("[data-name=model]")
	p.choose("#base", "revised")
	p.click("#copy-model")
	p.see("#model", "revised")
	p.click("[data-name=theorems]")
	p.click("#prove")
	p.see("#finding", "proved sc-drf(edited) is proved")
	p.look("proof")

	p.click("[data-name=outcomes]")
	p.paste("#model", "let x = \nacyclic")
	p.click("#run")
	p.see("#table .failure", "Model, line 2")
}

func testRewrite(p tab) {
	p.choose("#example", "rewrites/merge-loads.js")
	p.see("#validity", "is proved valid in every context")
	p.choose("#example", "rewrites/reload.js")
	p.see("#validity", "is refuted by a context of 1 event")
	p.look("rewrite")
	p.click("#validity button")
	p.see("#table", "holds never")
}

func testStop(p tab) {
	p.choose("#example", "counter-atomic.js")
	p.run(`const m = new Int32Array(new SharedArrayBuffer(4));
		let a;
		for (let t = 0; t < 6; t++) thread(() => { for (let i = 0; i < 6; i++) m[0] = m[0] * 7 + t; });
		thread(() => { a = m[0]; });`)
	p.see("#status", "Searching under")
	p.do(chromedp.KeyEvent(kb.Escape))
	p.see("#status", "Stopped")

	p.click("[data-name=theorems]")
	p.choose("#theorem-model", "revised")
	p.paste("#events", "12")
	p.click("#check")
	p.see("#status", "No counterexample up to")
	p.click("#stop")
	p.see("#status", "Stopped")

	p.run(storeBuffering)
	p.see("#table", "a=0 b=0 forbidden allowed")
}

func testLink(p tab) {
	p.choose("#example", "counter-atomic.js")
	p.click("[data-name=model]")
	p.choose("#base", "sc")
	p.click("#copy-model")
	p.see("#columns :checked", "edited")
	p.run("// é 😀\n" + storeBuffering)
	p.see("#table", "a=0 b=0 forbidden allowed forbidden")
	p.click("#share")
	p.see("#status", "address bar")
	p.load(evaluate[string](p, "location.href"))
	p.see("#program", "é 😀")
	p.see("#table", "outcome sc ecma262 edited ★a=0 b=0 forbidden allowed forbidden")

	evaluate[string](p, `location.hash = "#damaged"`)
	p.see("#status", "The link is damaged")
}

func testHostileText(p tab) {
	const markup = `</text></svg><img src=x onerror=alert(1)><script>alert(1)</script>`
	follow := func(view, program string, models ...string) {
		state, _ := json.Marshal(map[string]any{"program": program, "models": models, "view": view, "edited": markup})
		evaluate[string](p, "location.hash = %s", base64.RawURLEncoding.EncodeToString(state))
	}
	clean := func(selector string) {
		p.Helper()
		p.see(selector, markup)
		if n := evaluate[int](p, `document.body.querySelectorAll("img, script").length + ("ran" in window)`); n != 0 {
			p.Errorf("%s has made %d elements or variables", selector, n)
		}
	}
	program := strings.ReplaceAll(`globalThis.ran = 1; const m = new Int32Array(new SharedArrayBuffer(4)); let a;
		thread(() => { m["MARKUP".length * 0] = 1; });
		thread(() => { a = m[0] + "MARKUP"; });
		exists(() => a === "1MARKUP");`, "MARKUP", markup)
	follow("outcomes", program, "ecma262", markup)
	clean("#table")
	p.click("#table .allowed")
	clean("#explanation")
	follow("verify", program+`thread(() => { throw new Error("`+markup+`"); });`, "sc")
	clean("#verification")
	follow("outcomes", `throw new Error("`+markup+`")`, "sc")
	clean("#table .failure")
}
