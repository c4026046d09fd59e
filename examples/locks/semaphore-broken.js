// Only the post that makes the count positive notifies, so the second sleeper can miss its permit.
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
  if (Atomics.add(permits, 0, 1) === 0) Atomics.notify(permits, 0, 1);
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
