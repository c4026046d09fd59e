// Two threads block, with their variables as they were at the wait, and after is skipped.
const buf = new SharedArrayBuffer(32);
const x = new Int32Array(buf, 8), big = new BigInt64Array(buf);
let a, b, c, d, joined = false;

thread(() => {
  a = Atomics.wait(x, 1, 1);
  a = Atomics.wait(x, x[0] + 1, 0);
});
thread(() => {
  b = Atomics.wait(x, 2, 0, 1e9);
  c = Atomics.notify(x, 3);
  d = Atomics.wait(big, 3, 0n, NaN);
});
after(() => {
  joined = true;
});
forall(() => a === "not-equal" && b === "timed-out" && c === 0 && !joined);
