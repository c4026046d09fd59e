// The reader loads the data plainly. Nothing keeps those loads before the second look at the sequence.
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
    a = data[0];
    b = data[1];
  } while (before % 2 === 1 || Atomics.load(sequence, 0) !== before);
});

forall(() => a === b);
