// The lock is released with a plain store, which publishes nothing: an update can be lost.
const lock = new Int32Array(new SharedArrayBuffer(4));
const counter = new Int32Array(new SharedArrayBuffer(4));
let total;

function acquire() {
  while (Atomics.compareExchange(lock, 0, 0, 1) !== 0) Atomics.pause();
}
function release() {
  lock[0] = 0;
}
function increment() {
  acquire();
  counter[0] += 1;
  release();
}

thread(increment);
thread(increment);
after(() => {
  total = counter[0];
});

forall(() => total === 2);
