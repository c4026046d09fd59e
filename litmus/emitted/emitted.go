// Package emitted holds the instruction sequences that JavaScript engines emit for atomics, as compilation
// schemes. Use it to ask whether an engine implements the memory model: take one of [Schemes], and pass it to
// litmus.Explore or theorem.Compiles.
//
// docs/hardware.md gives the source that each scheme was read from, and what a search finds.
package emitted

import (
	"slices"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// Schemes returns the schemes of V8, SpiderMonkey and JavaScriptCore, with names such as "v8-arm64". The row
// for a fence is what the engine emits for WebAssembly's atomic.fence.
func Schemes() []compile.Scheme { return slices.Concat(v8(), spiderMonkey(), javaScriptCore()) }

func init() {
	for _, s := range Schemes() {
		lower.Publish(lower.Scheme(s))
	}
}

type row = []event.Op

const dmb = armv8.DMBSY

// riscvFence stands for fence iorw,iorw, which orders ordinary memory as fence rw,rw does.
var riscvFence = riscv.Fence(event.Read|event.Write, event.Read|event.Write)

// The three ways in which engines make an RMW without a fence.
func exclusives() row { return row{armv8.LDAXR, armv8.STLXR} }
func lse() row        { return row{armv8.AMOLoadAcquire, armv8.AMOStoreRelease} }
func locked() row     { return row{x86.LockedLoad, x86.LockedStore} }

func v8() []compile.Scheme {
	const sync, lwsync = power.Sync, power.Lwsync
	fence := riscvFence
	return []compile.Scheme{
		scheme("v8-arm64", compile.AArch64, row{armv8.LDAR}, row{armv8.STLR}, exclusives(), dmb),
		scheme("v8-arm64-lse", compile.AArch64, row{armv8.LDAR}, row{armv8.STLR}, lse(), dmb),
		scheme("v8-x64", x86.Scheme, row{x86.Load}, row{x86.LockedStore}, locked(), x86.MFence),
		scheme("v8-riscv64", riscv.Scheme, row{riscv.Load, fence}, row{fence, riscv.Store, fence}, row{fence, riscv.LR, riscv.SC, fence}, fence),
		scheme("v8-ppc64", power.Scheme, row{power.Load, lwsync}, row{lwsync, power.Store, sync}, row{lwsync, power.Lwarx, power.Stwcx, sync}, sync),
	}
}

func spiderMonkey() []compile.Scheme {
	const aqrl = riscv.AQ | riscv.RL
	fence := riscvFence

	// Where the result of an RMW is unused, this emits STADDL and its kin, which do not acquire.
	withLSE := scheme("spidermonkey-arm64-lse", compile.AArch64, row{armv8.LDR, dmb}, row{dmb, armv8.STR, dmb},
		row{dmb, armv8.AMOLoadAcquire, armv8.AMOStoreRelease, dmb, event.Or, dmb, armv8.AMOLoadNoReturn, armv8.AMOStoreRelease, dmb}, dmb)
	withLSE.CompareExchange = row{dmb, armv8.AMOLoadAcquire, armv8.AMOStoreRelease, dmb}

	return []compile.Scheme{
		scheme("spidermonkey-arm64", compile.AArch64, row{armv8.LDR, dmb}, row{dmb, armv8.STR, dmb}, row{dmb, armv8.LDXR, armv8.STXR, dmb}, dmb),
		withLSE,
		scheme("spidermonkey-arm", armv7.Scheme, row{armv7.LDR, armv7.DMB}, row{armv7.DMBST, armv7.STR, armv7.DMB},
			row{armv7.DMB, armv7.LDREX, armv7.STREX, armv7.DMB}, armv7.DMB),
		scheme("spidermonkey-x64", x86.Scheme, row{x86.Load}, row{x86.Store, x86.MFence}, locked(), x86.MFence),
		scheme("spidermonkey-riscv64", riscv.Scheme, row{riscv.Load, fence}, row{fence, riscv.Store, fence},
			row{fence, riscv.LR | aqrl, riscv.SC | aqrl, fence}, fence),
	}
}

// javaScriptCore returns the schemes of two tiers of WebAssembly: bbq is the baseline compiler, and ipint the
// interpreter.
func javaScriptCore() []compile.Scheme {
	// The fence on x86 is a LOCK OR of 0 into the stack. No other thread sees that, so it orders as MFENCE does.
	const lockedOr = x86.MFence
	return []compile.Scheme{
		scheme("jsc-x64-bbq", x86.Scheme, row{x86.LockedLoad}, row{x86.Store}, locked(), lockedOr),
		scheme("jsc-x64-ipint", x86.Scheme, row{x86.Load}, row{x86.LockedStore}, locked(), lockedOr),
		scheme("jsc-arm64-bbq", compile.AArch64, exclusives(), exclusives(), exclusives(), dmb),
		scheme("jsc-arm64-bbq-lse", compile.AArch64, lse(), lse(), lse(), dmb),
		scheme("jsc-arm64-ipint", compile.AArch64, row{armv8.LDAR}, exclusives(), exclusives(), dmb),
		scheme("jsc-arm64-ipint-lse", compile.AArch64, row{armv8.LDAR}, lse(), lse(), dmb),
	}
}

// scheme returns one with the target and the plain accesses of another, and its own atomics.
func scheme(name string, like compile.Scheme, load, store, rmw row, fence event.Op) compile.Scheme {
	return compile.Scheme{
		Name: name, Target: like.Target, Load: like.Load, Store: like.Store,
		AtomicLoad: load, AtomicStore: store, RMW: rmw, Fence: row{fence},
	}
}
