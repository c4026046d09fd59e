// Package tearfree reasons about the JavaScript memory model: the rules for what a thread may read from a
// SharedArrayBuffer that other threads write. It implements "Repairing and Mechanising the JavaScript Relaxed
// Memory Model" (Watt et al., PLDI 2020), which these packages call the paper, and today's standard.
//
// This package exports nothing. Start with the one that fits your question:
//
//   - Could JavaScript have done this? Record the run with execution.Builder, and pass it to
//     jsmm.ECMA262.Check.
//   - What can this program do, and is it right? Read it with js.Parse, from litmus/js, and pass it to
//     litmus.Explore or litmus.Verify.
//   - Is my change to the model sound? Edit a jsmm.Model, and pass it to theoremtest.Check or theorem.Prove.
//
// docs/go-guide.md does each of those in turn. If memory models are new to you, read docs/primer.md first.
// The examples of this package are a tour of the paper, and are best read in order.
//
// Each package imports only those listed before it:
//
//   - relation: sets and relations as bitsets; relation/expr: the language in which axioms are written
//   - event: one access to memory, with its bytes and its value
//   - execution: one run of a program, its builder and its JSON; execution/draw: pictures of one
//   - jsmm: the JavaScript models, and data races
//   - armv8: the executions and models of 64-bit Arm processors
//   - compile: the instructions that each kind of access becomes, and the translation of executions to Arm
//   - unisize: executions in which no accesses overlap in part; below it imm, x86, power, armv7 and riscv
//   - waitnotify: the queues of Atomics.wait and Atomics.notify
//   - litmus: programs and their outcomes. Below it, js, js/bundle, wasm, asm, aarch64, herd and cat are
//     file formats, engine runs a program on a real engine, and emitted has the instructions that engines emit
//   - theorem: what a model must promise, with proof and bounded search; theorem/theoremtest: random testing
package tearfree
