// A lock with a fast and a slow path. One thread never meets another, so this "ok" says little.
const lock = new Int32Array(new SharedArrayBuffer(4));

function acquire() {
  while (Atomics.compareExchange(lock, 0, 0, 1) !== 0) {
    Atomics.wait(lock, 0, 1);
  }
}

thread(() => {
  acquire();
  Atomics.store(lock, 0, 0); // with a second thread, the missing notify is a deadlock
});
