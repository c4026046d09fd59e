// A test-and-test-and-set lock: it spins on a load, and only then tries a compareExchange.
// tearfree verify --model acqrel
const THREADS = 4;
const m = new Int32Array(new SharedArrayBuffer(4)), counter = new Int32Array(new SharedArrayBuffer(4));

for (let t = 0; t < THREADS; t++) thread(() => {
  do {
    while (Atomics.load(m, 0, "acqrel") !== 0);
  } while (Atomics.compareExchange(m, 0, 0, 1, "acqrel") !== 0);
  counter[0]++;
  Atomics.store(m, 0, 0, "acqrel");
});
after(() => assert(counter[0] === THREADS));
