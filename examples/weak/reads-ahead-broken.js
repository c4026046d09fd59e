// Both plain reads can see the other thread's later write. A search that only reads from the past says ok.
// tearfree verify --allow-races
const THREADS = 2;
const x = new Int32Array(new SharedArrayBuffer(16)), LOCK = 2, SAW = 3;

for (let t = 0; t < THREADS; t++) thread(() => {
  const saw = x[t % 2];
  x[1 - t % 2] = 1;
  while (Atomics.exchange(x, LOCK, 1) !== 0);
  x[SAW] += saw;
  Atomics.store(x, LOCK, 0);
});
after(() => assert(x[SAW] < THREADS));
