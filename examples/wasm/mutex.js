// Build the module first, and add -DBROKEN to see a fault:
//
//   clang --target=wasm32 -g -O2 -nostdlib -matomics -mbulk-memory -mmutable-globals mutex.c -o mutex.wasm \
//     -Wl,--no-entry,--export-all,--export=__stack_pointer,--import-memory,--shared-memory,--max-memory=131072
const memory = new WebAssembly.Memory({ initial: 2, maximum: 2, shared: true });
const compiled = new WebAssembly.Module(require("node:fs").readFileSync("mutex.wasm"));
const main = new WebAssembly.Instance(compiled, { env: { memory } }).exports;

const THREADS = 4;
for (let i = 0; i < THREADS; i++) {
  thread(() => {
    const own = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
    own.__stack_pointer.value = 131072 - 4096 * i; // each thread needs a stack of its own
    own.increment();
  });
}
after(() => assert(main.count() === THREADS));
