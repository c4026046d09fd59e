// A main thread and three workers count under one lock. Node.js runs this file as it stands.
const assert = require("node:assert");
const { Worker, isMainThread, parentPort, workerData } = require("node:worker_threads");

const LOCK = 0, COUNT = 1, WORKERS = 3;

function count(shared) {
  while (Atomics.exchange(shared, LOCK, 1) !== 0) Atomics.wait(shared, LOCK, 1);
  shared[COUNT]++;
  Atomics.store(shared, LOCK, 0);
  Atomics.notify(shared, LOCK, 1);
}

if (isMainThread) {
  const shared = new Int32Array(new SharedArrayBuffer(8));
  const finished = [];
  for (let i = 0; i < WORKERS; i++) {
    const worker = new Worker(__filename, { workerData: shared });
    finished.push(new Promise((resolve, reject) => worker.on("message", resolve).on("error", reject)));
  }
  count(shared);
  Promise.all(finished).then(() => assert.strictEqual(shared[COUNT], WORKERS + 1));
} else {
  count(workerData);
  parentPort.postMessage("done");
}
