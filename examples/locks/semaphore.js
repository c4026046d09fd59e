// A counting semaphore that starts empty. Two consumers each take one of the two permits posted.
const permits = new Int32Array(new SharedArrayBuffer(4));
let first = false, second = false;

function take() {
  for (;;) {
    const n = Atomics.load(permits, 0);
    if (n === 0) Atomics.wait(permits, 0, 0);
    else if (Atomics.compareExchange(permits, 0, n, n - 1) === n) return true;
  }
}
function post() {
  Atomics.add(permits, 0, 1);
  Atomics.notify(permits, 0, 1);
}

thread(() => {
  first = take();
});
thread(() => {
  second = take();
});
thread(() => {
  post();
  post();
});

forall(() => first && second);
