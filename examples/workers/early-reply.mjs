// The worker says that it has finished before it has written its result.
import { once } from "node:events";
import { Worker } from "node:worker_threads";

const result = new Int32Array(new SharedArrayBuffer(4));
const worker = new Worker(new URL("./square.mjs", import.meta.url));
worker.postMessage({ n: 7, result });
await once(worker, "message");
console.log(result[0]);
await worker.terminate();
