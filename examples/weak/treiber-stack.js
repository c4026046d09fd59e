// Treiber's stack. Each thread pushes a node of its own and then pops one. No node is used twice, and 0 is none.
// tearfree verify --model acqrel
const THREADS = 3;
const words = (count) => new Int32Array(new SharedArrayBuffer(4 * count));
const top = words(1), below = words(THREADS + 1), pops = words(THREADS + 1);

function push(node) {
  for (;;) {
    const first = Atomics.load(top, 0, "acqrel");
    below[node] = first; // plain: the compareExchange publishes it
    if (Atomics.compareExchange(top, 0, first, node, "acqrel") === first) return;
  }
}
function pop() {
  for (;;) {
    const first = Atomics.load(top, 0, "acqrel");
    assert(first !== 0);
    if (Atomics.compareExchange(top, 0, first, below[first], "acqrel") === first) return first;
  }
}
for (let node = 1; node <= THREADS; node++) thread(() => { push(node); pops[pop()]++; });
after(() => assert(pops.subarray(1).every((count) => count === 1)));
