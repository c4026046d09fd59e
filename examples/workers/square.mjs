// The worker of early-reply.mjs.
import { parentPort } from "node:worker_threads";

parentPort.on("message", ({ n, result }) => {
  parentPort.postMessage("done");
  result[0] = n * n;
});
