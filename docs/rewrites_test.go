package docs_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
)

func Example_rewrite() {
	r, err := js.ParseRewriteFile("../examples/rewrites/merge-loads.js")
	if err != nil {
		log.Fatal(err)
	}
	coherent := jsmm.ECMA262.With(expr.Acyclic("No Load Buffering", jsmm.SB.Or(jsmm.RF))).Named("no-lb")
	proof, err := theorem.Prove(context.Background(), theorem.Rewrite(coherent, r))
	fmt.Println(proof.Proved(), err)
	// Output: true <nil>
}

// An operation is a heading of the tables, such as Rsc.
type operation string

func (o operation) action() byte { return o[0] }

func (o operation) order() string { return string(o[1:]) }

// code returns the operation on an element, as an expression. A store has no result.
func (o operation) code(index, value int) string {
	order := map[string]string{"sc": `"seqcst"`, "ar": `"acqrel"`}[o.order()]
	switch {
	case o == "R":
		return fmt.Sprintf("x[%d]", index)
	case o == "W":
		return fmt.Sprintf("void (x[%d] = %d)", index, value)
	case o.action() == 'R':
		return fmt.Sprintf("Atomics.load(x, %d, %s)", index, order)
	case o.action() == 'W':
		return fmt.Sprintf("void Atomics.store(x, %d, %d, %s)", index, value, order)
	case o.action() == 'U':
		return fmt.Sprintf("Atomics.exchange(x, %d, %d, %s)", index, value, order)
	}
	return fmt.Sprintf("Atomics.fence(%s)", order)
}

// verdict returns the cell for a rewrite from one body to another.
func verdict(m jsmm.Model, before, after string) string {
	source := fmt.Sprintf("const x = new Int32Array(new SharedArrayBuffer(32));\nrewrite(() => { %s }, () => { %s });", before, after)
	claim := theorem.Rewrite(m, must(js.ParseRewrite("cell.js", []byte(source))))
	proof := must(theorem.Prover{Searcher: theorem.Searcher{Method: theorem.Embedded}}.Prove(ctx, claim))
	switch c := proof.Counterexample(); {
	case proof.Proved():
		return "yes"
	case c != nil:
		return fmt.Sprint(c.Events)
	}
	return "?"
}

func swap(m jsmm.Model, a, b operation) string {
	first, second := "const a = "+a.code(0, 1)+"; ", "const b = "+b.code(1, 2)+"; "
	return verdict(m, first+second+"return [a, b];", second+first+"return [a, b];")
}

// merge keeps one of two operations on an element, or returns "" if neither can do for both.
func merge(m jsmm.Model, a, b operation) string {
	both := fmt.Sprintf("const a = %s; return [a, %s];", a.code(0, 1), b.code(0, 2))
	switch string([]byte{a.action(), b.action()}) {
	case "RR", "FF":
		return verdict(m, both, fmt.Sprintf("const a = %s; return [a, a];", a.code(0, 1)))
	case "WR", "UR":
		return verdict(m, both, fmt.Sprintf("return [%s, 1];", a.code(0, 1)))
	case "WW":
		return verdict(m, both, fmt.Sprintf("return [undefined, %s];", b.code(0, 2)))
	}
	return ""
}

// rc11Swaps is table 1 of Lahav et al. for our orders, in which an acqrel load acquires and an acqrel store releases.
func rc11Swaps(a, b operation) bool {
	switch {
	case a.action() == 'F': // the table leaves out two fences that both acquire and release, which merge
		return b.action() == 'F'
	case a == "R":
		return b.action() == 'R' || b == "W"
	case a.action() == 'W':
		return b == "W" || b.action() == 'R' && (a != "Wsc" || b != "Rsc")
	}
	return false
}

func crossesSeqCst(a, b operation) bool { return a.action() != 'F' && (a == "Wsc" || b == "Rsc") }

// RC11's table allows six swaps with a SeqCst access that its model does not.
func TestSwapsThatRC11ShouldNotAllow(t *testing.T) {
	contexts := map[operation]string{
		"Rsc": `thread(() => { p = Atomics.load(x, 1); FRAGMENT });
			thread(() => { Atomics.store(x, 2, 1); q = Atomics.exchange(x, 1, 3, "acqrel"); });
			thread(() => { Atomics.store(x, 1, 4); r = Atomics.load(x, 2); });
			exists(() => p === 3 && b === 3 && q === 0 && r === 0);`,
		"Wsc": `thread(() => { FRAGMENT Atomics.store(x, 0, 3); });
			thread(() => { p = Atomics.load(x, 0, "acqrel"); q = Atomics.load(x, 2); });
			thread(() => { Atomics.store(x, 2, 1); r = Atomics.load(x, 0); });
			exists(() => p === 3 && q === 0 && r === 0);`,
	}
	for _, pair := range [][2]operation{{"R", "Rsc"}, {"W", "Rsc"}, {"War", "Rsc"}, {"Wsc", "R"}, {"Wsc", "W"}, {"Wsc", "Rar"}} {
		first, second := "a = "+pair[0].code(0, 1)+"; ", "b = "+pair[1].code(1, 2)+"; "
		for fragment, want := range map[string]litmus.Verdict{first + second: litmus.Never, second + first: litmus.Sometimes} {
			source := "const x = new Int32Array(new SharedArrayBuffer(32)); let a, b, p, q, r;" + strings.Replace(contexts[pair[0]]+contexts[pair[1]], "FRAGMENT", fragment, 1)
			if got := must(litmus.Explore(ctx, must(js.Parse("swap.js", []byte(source))), jsmm.AcqRelDraft, litmus.Options{})).Verdict; got != want {
				t.Errorf("with %s the outcome is seen %v", fragment, got)
			}
		}
	}
}

func table(title string, rows, columns []operation, cell func(a, b operation) string) string {
	text := "\n" + title + "\n\n| |"
	for _, b := range columns {
		text += fmt.Sprintf(" %s |", b)
	}
	text += "\n|---|" + strings.Repeat("---|", len(columns)) + "\n"
	for _, a := range rows {
		text += fmt.Sprintf("| %s |", a)
		for _, b := range columns {
			text += " " + cell(a, b) + " |"
		}
		text += "\n"
	}
	return text
}

func TestRewriteTables(t *testing.T) {
	update := os.Getenv("UPDATE") != ""
	if !update && os.Getenv("CI") == "" || testing.Short() {
		t.Skip("takes a minute, so it runs only with CI or UPDATE set")
	}
	tables := ""
	for _, under := range []struct {
		model jsmm.Model
		all   []operation
	}{
		{jsmm.ECMA262, []operation{"R", "W", "Rsc", "Wsc", "Usc"}},
		{jsmm.AcqRelDraft, []operation{"R", "W", "Rar", "War", "Uar", "Far", "Rsc", "Wsc", "Usc", "Fsc"}},
	} {
		m, all := under.model, under.all
		tables += fmt.Sprintf("\n### Under `%v`\n", m)
		tables += table("**Swaps.** The row's operation is followed by the column's, on another element, and the two trade places.", all, all, func(a, b operation) string {
			cell := swap(m, a, b)
			if len(all) > 5 && (cell == "yes") != (rc11Swaps(a, b) && !crossesSeqCst(a, b)) {
				t.Errorf("swapping %s and %s gives %s, unlike RC11's table", a, b, cell)
			}
			return cell
		})
		tables += table("**Merges.** Both are on one element. A later load or fence is removed, or else an earlier store.", all, all, func(a, b operation) string { return merge(m, a, b) })
		tables += table("**Drops.** An operation whose result is not used is removed.", []operation{"drop"}, all, func(_, b operation) string { return verdict(m, b.code(0, 1)+";", "") })
	}
	page := string(must(os.ReadFile("rewrites.md")))
	fresh := regexp.MustCompile(`(?s)(<!-- tables -->\n).*(<!-- end of tables -->)`).ReplaceAllString(page, "${1}"+tables+"\n${2}")
	if update {
		must(0, os.WriteFile("rewrites.md", []byte(fresh), 0o644))
	} else if fresh != page {
		t.Errorf("rewrites.md is out of date. Its tables should be:\n%s", tables)
	}
}
