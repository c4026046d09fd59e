// Refuted. An integer load and a reinterpretation become a float load, which may tear. Binaryen 132 does this.
const x = new Int32Array(new SharedArrayBuffer(32));
const floats = new Float32Array(x.buffer);
rewrite(
  () => new Float32Array(Int32Array.of(x[0]).buffer)[0],
  () => floats[0],
);
