// Valid. One load does for two.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => { const a = x[0]; const b = x[0]; return [a, b]; },
  () => { const a = x[0]; return [a, a]; },
);
