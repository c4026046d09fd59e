// An exchange spin lock with acquire and release.
// tearfree verify --model acqrel
const THREADS = 2, ROUNDS = 1;
const lock = new Int32Array(new SharedArrayBuffer(4)), counter = new Int32Array(new SharedArrayBuffer(4));

for (let t = 0; t < THREADS; t++) thread(() => {
  for (let i = 0; i < ROUNDS; i++) {
    while (Atomics.exchange(lock, 0, 1, "acqrel") !== 0);
    counter[0]++;
    Atomics.store(lock, 0, 0, "acqrel");
  }
});
after(() => assert(counter[0] === THREADS * ROUNDS));
