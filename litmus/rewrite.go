package litmus

import "github.com/tearfree/tearfree/internal/fragment"

type sealedRewrite = fragment.Sealed

// A Rewrite is a compiler optimisation: a fragment of code, and another to replace it. Read one with
// js.ParseRewrite, and ask whether it is valid with theorem.Rewrite. It is immutable.
type Rewrite struct{ sealedRewrite }

// Name returns the file name that the rewrite was parsed under.
func (r *Rewrite) Name() string {
	if r == nil || r.sealedRewrite == (sealedRewrite{}) {
		return ""
	}
	return fragment.Of(r).Name
}
