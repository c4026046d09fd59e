// A program with most of what a target must express.
const x = new Int32Array(new SharedArrayBuffer(16));
let a, b, c, last;
x[0] = -1;

thread(() => {
  a = Atomics.add(x, 0, 3);
  x[2 + (a < 0)] = 70000;
  Atomics.store(x, 1, 1);
});
thread(() => {
  b = Atomics.load(x, 1);
  if (b === 1) c = x[3];
  else Atomics.compareExchange(x, 0, -1, 5);
});
after(() => { last = x[0]; });

exists(() => b === 1 && c === 0);
