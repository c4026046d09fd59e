package expr_test

import (
	"fmt"

	"github.com/tearfree/tearfree/relation/expr"
)

// An axiom is a value: it can be printed, and rewritten with another definition of a name.
func Example() {
	sb, rf := expr.InputRel("sb", 0), expr.InputRel("rf", expr.Chosen)
	atomic := expr.InputSet("SC", 0)
	sw := rf.From(atomic).To(atomic).Named("sw")
	hb := sb.Or(sw).Plus().Named("hb")
	causality := expr.Irreflexive("Causality", rf.Then(hb))

	fmt.Println(causality)
	fmt.Printf("%q\n", expr.Definitions(causality))
	fmt.Printf("%q\n", expr.Definitions(causality.Redefine("sw", rf)))
	// Output:
	// Causality: rf;hb is irreflexive
	// ["sw = [SC];rf;[SC]" "hb = (sb ∪ sw)⁺"]
	// ["sw = rf" "hb = (sb ∪ sw)⁺"]
}
