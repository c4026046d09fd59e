// Refuted. A location holds a value for a moment that the program never stores.
const x = new Int32Array(new SharedArrayBuffer(32));
rewrite(
  () => { x[0] = 1; },
  () => { x[0] = 2; x[0] = 1; },
);
