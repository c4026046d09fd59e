// Refuted. An update that changes nothing becomes a load. Binaryen did this, and withdrew it.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => Atomics.add(x, 0, 0),
  () => Atomics.load(x, 0),
);
