// A mutex that reads its lock word and its count of waiters with plain loads, as C libraries do.
// tearfree verify --allow-races
const THREADS = 2;
const m = new Int32Array(new SharedArrayBuffer(8)), counter = new Int32Array(new SharedArrayBuffer(4));
const LOCK = 0, WAITERS = 1, HELD = 1, CONTENDED = 2;

function lock() {
  while (Atomics.compareExchange(m, LOCK, 0, HELD) !== 0) {
    const seen = m[LOCK];
    if (seen === 0) continue;
    Atomics.add(m, WAITERS, 1);
    Atomics.compareExchange(m, LOCK, seen, seen | CONTENDED);
    Atomics.wait(m, LOCK, seen | CONTENDED);
    Atomics.sub(m, WAITERS, 1);
  }
}
function unlock() {
  const waiters = m[WAITERS];
  if (Atomics.exchange(m, LOCK, 0) & CONTENDED || waiters !== 0) Atomics.notify(m, LOCK, 1);
}
for (let t = 0; t < THREADS; t++) thread(() => { lock(); counter[0]++; unlock(); });
after(() => assert(counter[0] === THREADS));
