// Valid. A load is made before it is known to be needed.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => { if (x[0]) return x[1]; return 0; },
  () => { const early = x[1]; if (x[0]) return early; return 0; },
);
