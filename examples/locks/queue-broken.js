// The consumer frees its slot before it has read it, so the producer can overwrite the item.
const HEAD = 0, TAIL = 1;
const ends = new Int32Array(new SharedArrayBuffer(8));
const slots = new Int32Array(new SharedArrayBuffer(8));
let received = 0;

function push(item) {
  const tail = Atomics.load(ends, TAIL);
  while (tail - Atomics.load(ends, HEAD) === slots.length) {}
  slots[tail % slots.length] = item;
  Atomics.store(ends, TAIL, tail + 1);
}
function pop() {
  const head = Atomics.load(ends, HEAD);
  while (Atomics.load(ends, TAIL) === head) {}
  Atomics.store(ends, HEAD, head + 1);
  return slots[head % slots.length];
}

thread(() => {
  for (let item = 1; item <= 3; item++) push(item);
});
thread(() => {
  for (let i = 0; i < 3; i++) received = 10 * received + pop();
});

forall(() => received === 123);
