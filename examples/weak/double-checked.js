// Double-checked initialisation: a racy plain peek is only a hint, and an atomic load confirms it.
// tearfree verify --allow-races
const THREADS = 3;
const s = new Int32Array(new SharedArrayBuffer(16)), LOCK = 0, READY = 1, DATA = 2, BUILT = 3;

function get() {
  if (!(s[READY] === 1 && Atomics.load(s, READY) === 1)) {
    while (Atomics.compareExchange(s, LOCK, 0, 1) !== 0) Atomics.wait(s, LOCK, 1);
    if (s[READY] === 0) { s[DATA] = 42; s[BUILT]++; Atomics.store(s, READY, 1); }
    Atomics.store(s, LOCK, 0);
    Atomics.notify(s, LOCK, 1);
  }
  return s[DATA];
}
for (let t = 0; t < THREADS; t++) thread(() => assert(get() === 42));
after(() => assert(s[BUILT] === 1));
