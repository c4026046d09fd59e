// A single-producer, single-consumer ring buffer with acquire and release.
// tearfree verify --model acqrel
const ITEMS = 4, CAPACITY = 2;
const ends = new Int32Array(new SharedArrayBuffer(8)), data = new Int32Array(new SharedArrayBuffer(4 * CAPACITY)), HEAD = 0, TAIL = 1;

function push(value) {
  const tail = Atomics.load(ends, TAIL, "acqrel");
  while (tail - Atomics.load(ends, HEAD, "acqrel") >= CAPACITY);
  data[tail % CAPACITY] = value;
  Atomics.store(ends, TAIL, tail + 1, "acqrel");
}
function pop() {
  const head = Atomics.load(ends, HEAD, "acqrel");
  while (Atomics.load(ends, TAIL, "acqrel") <= head);
  const value = data[head % CAPACITY];
  Atomics.store(ends, HEAD, head + 1, "acqrel");
  return value;
}
thread(() => { for (let i = 1; i <= ITEMS; i++) push(i); });
thread(() => { for (let i = 1; i <= ITEMS; i++) assert(pop() === i); });
