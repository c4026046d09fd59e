// Package aarch64 reads small programs of AArch64 machine code, in the litmus format of herd7 and litmus7.
// Start with [ParseFile], and pass the program to litmus.Explore. Package asm does the same for every
// architecture.
package aarch64

import (
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// Parse returns the program in source. Errors are of type [*litmus.Error], and carry the given name.
func Parse(name string, source []byte) (*litmus.Program, error) { return only(asm.Parse(name, source)) }

// ParseFile is Parse for the content of a file.
func ParseFile(path string) (*litmus.Program, error) { return only(asm.ParseFile(path)) }

func only(p *litmus.Program, err error) (*litmus.Program, error) {
	if err == nil && ir.Of(p).Architecture != arch.ARMv8 {
		return nil, ir.Of(p).File.Errorf(0, "only AArch64 litmus files are supported by package aarch64: use package asm")
	}
	return p, err
}
