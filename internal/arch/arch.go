// Package arch is the catalogue of architectures. Code that must treat one otherwise than the rest asks for
// a trait here, and never tests a name. litmus/internal/catalog lists the models and schemes of each.
package arch

// An Architecture is an instruction set. Its value is the name of its usual model and scheme. JavaScript
// models have none, nor has a uni-size model that takes any operation.
type Architecture string

// The architectures.
const (
	None  Architecture = ""
	ARMv8 Architecture = "armv8"
	X86   Architecture = "x86"
	Power Architecture = "power"
	ARMv7 Architecture = "armv7"
	RISCV Architecture = "riscv"
	IMM   Architecture = "imm"
)

// Traits are the ways in which architectures differ, apart from their models and instructions.
type Traits struct {
	// Herd is the first word of a litmus file or a cat file for the architecture, or "" if herd7 lacks it.
	Herd string
	// HerdUniSize, if set, is a first word too. A cat file that has it is uni-size, as herd7's own is, though
	// the architecture's usual model is mixed-size. One that starts with CatMixedSize is mixed-size.
	HerdUniSize, CatMixedSize string
	// MixedSize says that the usual model takes accesses that overlap in part.
	MixedSize bool
	// InfersSizes says that litmus files are written for a uni-size model, and may leave a variable's size to
	// its accesses.
	InfersSizes bool
	// Models names the built-in models, for a message. The last has every instruction.
	Models []string
	// Status is what the status of a store-exclusive depends on.
	Status Status
}

// A Status says where the dependencies start that pass through the status of a store-exclusive.
type Status uint8

// The kinds of status, each as herd7 has it.
const (
	// Independent depends on nothing.
	Independent Status = iota
	// FromOperands depends on the data and the address of the store, and on the address that is reserved.
	FromOperands
	// FromStore depends on the store itself, if that succeeds, as a loaded value does on its load.
	FromStore
)

var catalogue = map[Architecture]Traits{
	ARMv8: {Herd: "AArch64", MixedSize: true, Models: []string{"armv8", "aarch64"}},
	X86:   {Herd: "X86_64", HerdUniSize: "X86", CatMixedSize: "X86_64", MixedSize: true, Models: []string{"x86"}},
	Power: {Herd: "PPC", InfersSizes: true, Models: []string{"power"}, Status: FromOperands},
	ARMv7: {Herd: "ARM", InfersSizes: true, Models: []string{"armv7"}, Status: FromOperands},
	RISCV: {
		Herd: "RISCV", HerdUniSize: "RISCV", CatMixedSize: "RISCV_MIXED", MixedSize: true, InfersSizes: true,
		Models: []string{"riscv", "riscv-unisize"}, Status: FromStore,
	},
	IMM: {Models: []string{"imm"}},
}

// Traits returns those of the architecture. None has the zero value.
func (a Architecture) Traits() Traits { return catalogue[a] }
