// Without Atomics both threads may miss the other's store, and on most processors they sometimes do.
const x = new Int32Array(new SharedArrayBuffer(16));
let a, b;

thread(() => {
  x[0] = 1;
  a = x[1];
});
thread(() => {
  x[1] = 1;
  b = x[0];
});

exists(() => a === 0 && b === 0);
