// The names that a litmus file may use, for editors and for tsc. docs/formats.md describes them.

/**
 * Starts a thread, once the top level has ended. It has its own copy of all that is not shared memory.
 * With `mayBlock: false`, `Atomics.wait` throws in it, as on a browser's main thread.
 */
declare function thread(body: () => unknown, options?: { mayBlock?: boolean }): void;

/** Runs once all threads have finished, and not if one is blocked. */
declare function after(body: () => unknown): void;

/** Asks whether some outcome meets a condition. For `tearfree verify`, none may. */
declare function exists(condition: () => unknown): void;

/** Asks whether every outcome meets a condition. */
declare function forall(condition: () => unknown): void;

/** For `tearfree rewrite`: asks whether a compiler may put the second function in place of the first. */
declare function rewrite(before: (...parameters: number[]) => unknown, after: (...parameters: number[]) => unknown): void;

/** Ends the program unless a condition holds. No catch can hide the failure. */
declare function assert(condition: unknown, message?: string): asserts condition;

/** An order of the acquire-release proposal. A model without "acqrel" reads it as "seqcst". */
type AtomicsOrder = "seqcst" | "acqrel";

type AtomicsArray = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | BigInt64Array | BigUint64Array;

type AtomicsValue<A> = A extends BigInt64Array | BigUint64Array ? bigint : number;

interface Atomics {
  fence(order?: AtomicsOrder): void;
  load<A extends AtomicsArray>(array: A, index: number, order: AtomicsOrder): AtomicsValue<A>;
  store<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  exchange<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  add<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  sub<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  and<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  or<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  xor<A extends AtomicsArray>(array: A, index: number, value: AtomicsValue<A>, order: AtomicsOrder): AtomicsValue<A>;
  compareExchange<A extends AtomicsArray>(
    array: A, index: number, expected: AtomicsValue<A>, replacement: AtomicsValue<A>, order: AtomicsOrder,
  ): AtomicsValue<A>;
}
