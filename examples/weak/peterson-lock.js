// Peterson's lock. It needs no SeqCst access if the turn is given away by an exchange: the later of the two
// exchanges synchronises with the earlier, and so sees the other thread's flag.
// tearfree verify --model acqrel
const ROUNDS = 2;
const words = (count) => new Int32Array(new SharedArrayBuffer(4 * count));
const wants = words(2), turn = words(1), counter = words(1);

for (const [me, other] of [[0, 1], [1, 0]]) thread(() => {
  for (let i = 0; i < ROUNDS; i++) {
    Atomics.store(wants, me, 1, "acqrel");
    Atomics.exchange(turn, 0, other, "acqrel");
    while (Atomics.load(wants, other, "acqrel") === 1 && Atomics.load(turn, 0, "acqrel") === other);
    counter[0]++;
    Atomics.store(wants, me, 0, "acqrel");
  }
});
after(() => assert(counter[0] === 2 * ROUNDS));
