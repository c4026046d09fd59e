// Refuted. A value that was just read is stored again, over what another thread may have stored since.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => x[0],
  () => { const a = x[0]; x[0] = a; return a; },
);
