// Refuted. A compiler that is short of registers loads a value again, and may get another.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => { const a = x[0]; return [a, a]; },
  () => { const a = x[0]; const b = x[0]; return [a, b]; },
);
