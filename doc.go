// Package tearfree reasons about the JavaScript relaxed memory model. It implements "Repairing and
// Mechanising the JavaScript Relaxed Memory Model" (Watt et al., PLDI 2020), and today's standard.
//
// If memory models are new to you, read docs/primer.md first, which has a glossary, and try its programs
// in the browser with go run ./cmd/playground.
//
// This package holds only the tour: its examples follow the paper, and are best read in order. The code
// is in the packages below, each of which imports only those listed before it.
//
//   - relation: bitset sets and relations; relation/expr: the terms and axioms that models are made of
//   - event: events, modes, byte ranges and values
//   - execution: candidate executions, their builder and JSON; execution/draw: text, DOT and SVG
//   - jsmm: the JavaScript models, data races and sequential consistency
//   - armv8: mixed-size ARMv8 executions, with the paper's model and Arm's own
//   - compile: compilation schemes, the translation to ARMv8 and the witness tot
//   - unisize: the uni-size reduction and model; below it imm, x86, power, armv7 and riscv
//   - waitnotify: wait queues and the synchronisation that they imply
//   - litmus: programs and their outcomes; below it the formats js, asm, aarch64, herd and cat, and engine;
//     js/bundle adds modules and TypeScript, and emitted has the schemes that engines use
//   - theorem: theorems as values, proofs and bounded search; theorem/theoremtest: random testing
//
// To ask about a program, start with litmus/js and litmus.Explore. To ask about one execution, start with
// execution.Builder and jsmm. To test a change to the model, start with theorem.
package tearfree
