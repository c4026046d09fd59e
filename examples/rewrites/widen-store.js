// Refuted. A byte is stored by loading its word, changing it and storing the word.
const x = new Int32Array(new SharedArrayBuffer(32));
const bytes = new Uint8Array(x.buffer);
rewrite(
  () => { bytes[0] = 1; },
  () => { x[0] = (x[0] & ~0xff) | 1; },
);
