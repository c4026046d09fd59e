// A small Test262 host on worker threads: node host262.js TEST [strict]. It has only the parts of $262,
// assert.js and atomicsHelper.js that exported tests use.
const { Worker, MessageChannel, receiveMessageOnPort } = require("node:worker_threads");
const [path, strict] = process.argv.slice(2);
const ports = [];
const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const agentPrelude = `
  const { port, source } = require("node:worker_threads").workerData;
  globalThis.$262 = {
    agent: {
      receiveBroadcast: (receive) => port.once("message", receive),
      report: (message) => port.postMessage(String(message)),
      leaving() {},
    },
  };
  require("node:vm").runInThisContext(source);`;

globalThis.$262 = {
  agent: {
    sleep,
    start(source) {
      const { port1, port2 } = new MessageChannel();
      new Worker(agentPrelude, { eval: true, workerData: { port: port2, source }, transferList: [port2] });
      ports.push(port1);
    },
    safeBroadcast: (view) => ports.forEach((port) => port.postMessage(view.buffer)),
    getReport() {
      for (;;) {
        for (const port of ports) {
          const received = receiveMessageOnPort(port);
          if (received) return received.message;
        }
        sleep(1);
      }
    },
  },
};
globalThis.assert = {
  sameValue(actual, expected, message) {
    if (!Object.is(actual, expected)) throw new Error(`Test262Error: ${message}: got ${actual}`);
  },
};

try {
  require("node:vm").runInThisContext((strict ? '"use strict";\n' : "") + require("node:fs").readFileSync(path, "utf8"));
  process.exit(0);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
