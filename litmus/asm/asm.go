// Package asm reads small programs of machine code, in the litmus format of herd7 and litmus7, for AArch64,
// ARM, PPC, RISCV, X86 and X86_64.
//
// Start with [ParseFile], and pass the program to litmus.Explore with the model that [ModelOf] returns.
// docs/hardware.md lists the instructions that a file may have.
package asm

import (
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/asmfront"
	"github.com/tearfree/tearfree/litmus/internal/catalog"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/task"
)

// Parse returns the program in source. Errors are of type [*litmus.Error], and carry the given name.
func Parse(name string, source []byte) (*litmus.Program, error) {
	return ir.Wrap[litmus.Program](asmfront.Parse(name, source))
}

// ParseFile is Parse for the content of a file.
func ParseFile(path string) (*litmus.Program, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, source)
}

// ModelOf returns the built-in model of a program's architecture, or nil if it is not machine code. For
// AArch64 that is the paper's, unless the program has an atomic instruction that only Arm's own has.
func ModelOf(p *litmus.Program) litmus.Model {
	if p == nil || ir.Of(p) == nil || !ir.Of(p).Machine {
		return nil
	}
	for _, s := range catalog.For(ir.Of(p).Architecture) {
		if task.Runs(model.Of(s.Target), ir.Of(p)) == nil {
			return s
		}
	}
	return nil
}
