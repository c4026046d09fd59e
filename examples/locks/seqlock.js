// A seqlock: the reader retries until it has seen both halves of one update. The data is atomic too.
const sequence = new Int32Array(new SharedArrayBuffer(4));
const data = new Int32Array(new SharedArrayBuffer(8));
let a, b;

thread(() => {
  Atomics.add(sequence, 0, 1);
  Atomics.store(data, 0, 7);
  Atomics.store(data, 1, 7);
  Atomics.add(sequence, 0, 1);
});
thread(() => {
  let before;
  do {
    before = Atomics.load(sequence, 0);
    a = Atomics.load(data, 0);
    b = Atomics.load(data, 1);
  } while (before % 2 === 1 || Atomics.load(sequence, 0) !== before);
});

forall(() => a === b);
