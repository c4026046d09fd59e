// The usual way to keep a maximum: guess with a plain read, then compareExchange until it holds.
// tearfree verify --allow-races
const THREADS = 2;
const most = new Int32Array(new SharedArrayBuffer(4));

for (let mine = 1; mine <= THREADS; mine++) thread(() => {
  let guess = most[0];
  for (;;) {
    const found = Atomics.compareExchange(most, 0, guess, Math.max(guess, mine));
    if (found === guess) return;
    guess = found;
  }
});
after(() => assert(most[0] === THREADS));
