// Build queue.wasm from queue.c, with the command in mutex.js.
const memory = new WebAssembly.Memory({ initial: 2, maximum: 2, shared: true });
const compiled = new WebAssembly.Module(require("node:fs").readFileSync("queue.wasm"));
const queue = new WebAssembly.Instance(compiled, { env: { memory } }).exports;

// A thread has its own copy of the top level's instance, and so of its stack pointer.
const start = (i, body) => thread(() => {
  queue.__stack_pointer.value = 131072 - 4096 * i;
  body();
});
let first, second;
start(0, () => { queue.push(1); queue.push(2); });
start(1, () => { queue.push(4); queue.push(8); });
start(2, () => { first = queue.pop() + queue.pop(); });
start(3, () => { second = queue.pop() + queue.pop(); });
forall(() => first + second === 15);
