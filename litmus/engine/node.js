// Runs the harness on worker threads, and passes each list of counts to report.
async function runOnNode(report) {
  const { Worker } = await import("node:worker_threads");
  let memory;
  if (plan.wasm) {
    // Code from the baseline compiler is too loose to show much.
    (await import("node:v8")).setFlagsFromString("--no-liftoff");
    const pages = Math.ceil(plan.bytes / 65536);
    memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  }
  const shared = memory ? memory.buffer : new SharedArrayBuffer(plan.bytes);
  const agent = `import("node:worker_threads").then(({ workerData: { plan, shared, memory, id } }) =>
    (${harness})(plan, shared, memory).runThread(id));`;
  let failure;
  for (let id = 0; id < plan.threads; id++) {
    new Worker(agent, { eval: true, workerData: { plan, shared, memory, id } }).on("error", (error) => (failure = error));
  }
  const idle = new Int32Array(new SharedArrayBuffer(4));
  for (const counts of harness(plan, shared).supervise(() => Atomics.wait(idle, 0, 0, 0.1))) {
    await report(counts);
    await new Promise(setImmediate);
    if (failure) throw failure;
  }
}
