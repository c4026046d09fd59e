// Refuted. The two indices may be equal.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  (i, j) => { x[i] = 1; x[j] = 2; },
  (i, j) => { x[j] = 2; x[i] = 1; },
);
