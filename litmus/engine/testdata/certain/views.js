// Views describe their own buffer, and a huge buffer is cleared only where it is written.
const small = new SharedArrayBuffer(12);
const huge = new Int32Array(new SharedArrayBuffer(2 ** 28));
const part = new Int16Array(small, 2).subarray(1, -1);
let offset, length, bytes, first, last, outside;

thread(() => {
  part[0] += 258;
  offset = part.byteOffset;
  length = part.length;
  bytes = part.buffer.byteLength;
  first = new DataView(part.buffer, 4).getUint16(0);
  last = ++huge[huge.length - 1];
  outside = part[3];
});
forall(() => offset === 4 && length === 3 && bytes === 12 && first === 513 && last === 1);
