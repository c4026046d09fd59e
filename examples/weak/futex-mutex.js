// The three-state futex mutex, with acquire and release.
// tearfree verify --model acqrel
const THREADS = 3;
const m = new Int32Array(new SharedArrayBuffer(4)), counter = new Int32Array(new SharedArrayBuffer(4));

function lock() {
  if (Atomics.compareExchange(m, 0, 0, 1, "acqrel") === 0) return;
  while (Atomics.exchange(m, 0, 2, "acqrel") !== 0) Atomics.wait(m, 0, 2);
}
function unlock() {
  if (Atomics.exchange(m, 0, 0, "acqrel") === 2) Atomics.notify(m, 0, 1);
}
for (let t = 0; t < THREADS; t++) thread(() => { lock(); counter[0]++; unlock(); });
after(() => assert(counter[0] === THREADS));
