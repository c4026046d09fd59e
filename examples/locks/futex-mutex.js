// The three-state mutex of Drepper's "Futexes Are Tricky", taken once by each of three threads.
const FREE = 0, LOCKED = 1, CONTENDED = 2;
const mutex = new Int32Array(new SharedArrayBuffer(4));
const counter = new Int32Array(new SharedArrayBuffer(4));
let total;

function lock() {
  let state = Atomics.compareExchange(mutex, 0, FREE, LOCKED);
  if (state === LOCKED) state = Atomics.exchange(mutex, 0, CONTENDED);
  while (state !== FREE) {
    Atomics.wait(mutex, 0, CONTENDED);
    state = Atomics.exchange(mutex, 0, CONTENDED);
  }
}
function unlock() {
  if (Atomics.sub(mutex, 0, 1) !== LOCKED) {
    Atomics.store(mutex, 0, FREE);
    Atomics.notify(mutex, 0, 1);
  }
}
function increment() {
  lock();
  counter[0] += 1;
  unlock();
}

thread(increment);
thread(increment);
thread(increment);
after(() => {
  total = counter[0];
});

forall(() => total === 3);
