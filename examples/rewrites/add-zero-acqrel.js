// Refuted under the model acqrel, even by a program with no race. Binaryen 132 does this.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => Atomics.add(x, 0, 0, "acqrel"),
  () => Atomics.load(x, 0, "acqrel"),
);
