// A ticket lock. The numbers need atomic accesses, but no order stronger than acqrel.
// tearfree verify --model acqrel
const THREADS = 3;
const tickets = new Int32Array(new SharedArrayBuffer(8)), NEXT = 0, SERVING = 1;
const counter = new Int32Array(new SharedArrayBuffer(4));

for (let t = 0; t < THREADS; t++) thread(() => {
  const mine = Atomics.add(tickets, NEXT, 1, "acqrel");
  while (Atomics.load(tickets, SERVING, "acqrel") !== mine);
  counter[0]++;
  Atomics.store(tickets, SERVING, mine + 1, "acqrel");
});
after(() => assert(counter[0] === THREADS));
