// A seqlock over plain data, whose reader checks with an RMW.
// tearfree verify --allow-races
const READERS = 1, WRITES = 2, WORDS = 2;
const seq = new Int32Array(new SharedArrayBuffer(4)), data = new Int32Array(new SharedArrayBuffer(4 * WORDS));

thread(() => {
  for (let v = 1; v <= WRITES; v++) {
    Atomics.add(seq, 0, 1);
    for (let i = 0; i < WORDS; i++) data[i] = v;
    Atomics.add(seq, 0, 1);
  }
});
for (let r = 0; r < READERS; r++) thread(() => {
  for (;;) {
    const before = Atomics.load(seq, 0);
    if (before & 1) continue;
    const copy = [];
    for (let i = 0; i < WORDS; i++) copy.push(data[i]);
    if (Atomics.add(seq, 0, 0) !== before) continue; // an RMW, so that the plain reads cannot come after it
    assert(copy.every((v) => v === copy[0]));
    return;
  }
});
