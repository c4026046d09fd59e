// The queue lock of Mellor-Crummey and Scott. Each thread spins on a node of its own, and 0 is no node.
// tearfree verify --model acqrel
const THREADS = 3;
const words = (count) => new Int32Array(new SharedArrayBuffer(4 * count));
const tail = words(1), next = words(THREADS + 1), waits = words(THREADS + 1), counter = words(1);

function lock(me) {
  next[me] = 0; // plain: nobody else knows of the node yet
  waits[me] = 1;
  const before = Atomics.exchange(tail, 0, me, "acqrel");
  if (before === 0) return;
  Atomics.store(next, before, me, "acqrel");
  while (Atomics.load(waits, me, "acqrel") === 1);
}
function unlock(me) {
  if (Atomics.compareExchange(tail, 0, me, 0, "acqrel") === me) return;
  let heir;
  while ((heir = Atomics.load(next, me, "acqrel")) === 0);
  Atomics.store(waits, heir, 0, "acqrel");
}
for (let me = 1; me <= THREADS; me++) thread(() => { lock(me); counter[0]++; unlock(me); });
after(() => assert(counter[0] === THREADS));
