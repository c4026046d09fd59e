// Valid. The stores are swapped only if their indices differ.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  (i, j) => { if (i !== j) { x[i] = 1; x[j] = 2; } },
  (i, j) => { if (i !== j) { x[j] = 2; x[i] = 1; } },
);
