// Package catalog lists the built-in models and schemes. A new one needs a line here, and every command,
// file format and page then knows it. internal/arch has the traits of their architectures.
package catalog

import (
	"slices"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/emitted"
	"github.com/tearfree/tearfree/unisize"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// Languages returns the JavaScript models.
func Languages() []jsmm.Model { return append(jsmm.Models(), jsmm.AcqRelDraft) }

// Schemes returns the schemes. The usual one of an architecture comes before any other for it.
func Schemes() []compile.Scheme {
	return append([]compile.Scheme{
		compile.ARMv8, compile.ARMv8Fenced, compile.AArch64, compile.AArch64LSE,
		x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme, uniSizeRISCV, imm.Scheme,
	}, emitted.Schemes()...)
}

// For returns the schemes of one architecture, the usual one first.
func For(a arch.Architecture) []compile.Scheme {
	return slices.DeleteFunc(Schemes(), func(s compile.Scheme) bool { return model.DefinitionOf(s.Target).Architecture != a })
}

// UniSize returns the usual scheme of each architecture whose Traits have a HerdUniSize, on its uni-size model.
func UniSize() []compile.Scheme {
	s := x86.Scheme
	s.Target = x86.Model
	return []compile.Scheme{s, uniSizeRISCV}
}

// uniSizeRISCV has the model of RISC-V that herd7 can read.
var uniSizeRISCV = newUniSizeRISCV()

func newUniSizeRISCV() compile.Scheme {
	s, d := riscv.Scheme, model.DefinitionOf(riscv.Model)
	d.Name = "riscv-unisize"
	s.Name, s.Target = d.Name, model.Wrap[unisize.Model](model.New(d))
	return s
}

func init() { lower.Publish(lower.Scheme(uniSizeRISCV)) }
