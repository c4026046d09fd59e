// A ring of two slots, with one producer and one consumer. Three items pass, so a slot is reused.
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
  const item = slots[head % slots.length];
  Atomics.store(ends, HEAD, head + 1);
  return item;
}

thread(() => {
  for (let item = 1; item <= 3; item++) push(item);
});
thread(() => {
  for (let i = 0; i < 3; i++) received = 10 * received + pop();
});

forall(() => received === 123);
