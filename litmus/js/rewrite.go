package js

import (
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
)

// ParseRewrite returns the compiler optimisation in a file that calls rewrite(before, after), as
// docs/rewrites.md describes. Errors are as those of [Parse].
func ParseRewrite(name string, source []byte) (*litmus.Rewrite, error) {
	r, err := jsfront.ParseRewrite(name, source, jsfront.Extension{})
	if err != nil {
		return nil, err
	}
	return fragment.Wrap[litmus.Rewrite](r), nil
}

// ParseRewriteFile is ParseRewrite for the content of a file.
func ParseRewriteFile(path string) (*litmus.Rewrite, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ParseRewrite(path, source)
}
