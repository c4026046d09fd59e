// What compiled WebAssembly calls for its longer instructions, and what a .wast script does. Operands are words.

function $trap(message) { throw new WebAssembly.RuntimeError(message); }

function $unsigned(word) { return $fromWord("i32", word) >>> 0; }

// $truncate returns a float as a BigInt from least up to beyond, or else traps or saturates.
function $truncate(x, least, beyond, saturates) {
  x = Math.trunc(x);
  if (x >= least && x < beyond) return BigInt(x);
  if (!saturates) $trap(x !== x ? "invalid conversion to integer" : "integer overflow");
  return x !== x ? 0n : x < least ? BigInt(least) : BigInt(beyond) - 1n;
}

// Tables.

function $element(table, index, message) {
  const i = $unsigned(index);
  if (i >= table.$elements.length) $trap(message ?? "out of bounds table access");
  return $count(i, table.$elements.length - 1);
}

function $callee(table, index, signature) {
  const f = table.$elements[$element(table, index, "undefined element")];
  if (f === null) $trap("uninitialized element");
  if (f.$signature !== signature) $trap("indirect call type mismatch");
  return f;
}

function $tableGet(table, index) { return table.$elements[$element(table, index)]; }

function $tableSet(table, index, v) { table.$elements[$element(table, index)] = v; }

function $tableSize(table) { return $toWord("i32", table.$elements.length); }

function $growTable(table, v, count) {
  const old = table.$elements.length;
  if (old + count > Math.min(table.$max ?? 1e7, 1e7)) return -1;
  for (let left = $count(count); left > 0; left--) $append(table.$elements, v);
  return old;
}

function $tableGrow(table, v, count) { return $toWord("i32", $growTable(table, v, $unsigned(count))); }

function $copyReferences(target, to, source, from, count) {
  if (to + count > target.length || from + count > source.length) $trap("out of bounds table access");
  const start = $count(to, target.length);
  source.slice(from, from + count).forEach((v, i) => { target[start + i] = v; });
}

function $tableCopy(target, source, to, from, count) { $copyReferences(target.$elements, $unsigned(to), source, $unsigned(from), $unsigned(count)); }

function $tableFill(table, to, v, count) {
  const start = $unsigned(to), end = start + $unsigned(count);
  if (end > table.$elements.length) $trap("out of bounds table access");
  table.$elements.fill(v, start, end);
}

function $dropElements(instance, index) { instance.elements[index] = []; }

// Memories.

function $memorySize(memory) { return $toWord("i32", $pagesOf(memory.$bytes)); }

// $growMemory returns the old size, or -1. On a shared memory it is one update, if it succeeds.
function $growMemory(memory, count) {
  for (let old = memory.$known; ; ) {
    const pages = old + count;
    if (pages > (memory.$max ?? 65536)) return $pagesOf(memory.$bytes), -1;
    if (pages > 32767) $refuse("a memory of 2 GiB or more is not supported");
    const seen = $growShared(memory.$bytes, old, pages);
    if (seen === undefined) memory.$bytes = $resize(memory.$bytes, old + $count(count));
    else if (!$isTopLevel()) $assume("memory.grow succeeds whenever the maximum allows. The new pages were always zero: it makes no writes that could race.");
    if (seen === undefined || seen === old) return (memory.$known = pages), old;
    old = seen;
  }
}

function $memoryGrow(memory, count) { return $toWord("i32", $growMemory(memory, $unsigned(count))); }

// $moveMemory copies from a buffer, or fills with a word.
function $moveMemory(target, to, source, from, count) {
  $checkBounds(target, to + count);
  if ($isObject(source)) $checkBounds(source, from + count);
  if (target === source && to > from) $moveInOrder(target, to, source, from, count, true);
  else $moveInOrder(target, to, source, from, count, false);
}

function $moveInOrder(target, to, source, from, count, backwards) {
  if ($isKnown(count)) return $moveBytes(target, to, source, from, count, backwards);
  for (let n = 0; n < count; n++) {
    const i = backwards ? count - 1 - n : n;
    $moveBytes(target, to + i, source, from + i, 1, false);
  }
}

function $memoryCopy(memory, source, to, from, count) { $moveMemory(memory.$bytes, $unsigned(to), source, $unsigned(from), $unsigned(count)); }

function $memoryFill(memory, to, byte, count) { $moveMemory(memory.$bytes, $unsigned(to), $toWord("i32", $unsigned(byte) & 255), 0, $unsigned(count)); }

function $dropData(instance, index) { instance.data[index] = $noData(); }

// $waitView checks the address of a wait or a notify, and returns a view over all that the memory could hold.
function $waitView(memory, address, size) {
  $checkBounds(memory.$bytes, address + size);
  if (address % size !== 0) $trap("unaligned atomic");
  return new (size === 4 ? Int32Array : BigInt64Array)($wholeMemory(memory.$bytes));
}

function $memoryWait(memory, size, offset, base, expected, timeout) {
  const address = $unsigned(base) + offset, view = $waitView(memory, address, size), nanoseconds = $fromWord("i64", timeout);
  if (!memory.$isShared) $trap("expected shared memory");
  if (!$mayBlock()) throw new WebAssembly.RuntimeError("a wait cannot be used in a thread that may not block");
  const result = Atomics.wait(view, address / size, $fromWord(size === 4 ? "i32" : "i64", expected), nanoseconds < 0 ? Infinity : Number(nanoseconds) / 1e6);
  return $toWord("i32", (result === "not-equal") + 2 * (result === "timed-out"));
}

function $memoryNotify(memory, offset, base, count) {
  const address = $unsigned(base) + offset;
  return $toWord("i32", Atomics.notify($waitView(memory, address, 4), address / 4, $unsigned(count)));
}

// Scripts. A number is passed as its bits, in a BigInt, so that a NaN keeps them. A registry maps names to exports.

$wast = {};
$wast.peek = $peek;
$wast.instantiate = function (number, registry) {
  const d = $scriptModule(number), imports = $create(null);
  for (const { module } of d.imports) imports[module] = registry[module] ?? (module === "spectest" ? (registry.spectest = $spectest()) : $create(null));
  return $instantiate(d, $link(d, imports));
};

$wast.invoke = function (f, ...args) {
  const result = f.$code(f.$instance, ...args.map((v) => (typeof v === "bigint" ? $toWord("bits", v) : v)));
  return $resultsOf(f.$results, f.$results.length > 1 ? result : [result]);
};

$wast.get = function (global) { return $resultsOf([global.$type], [global.$value]); };
$wast.show = function (type, v) { return typeof v === "bigint" ? $fromWord(type, $toWord("bits", v)) : typeof v === "function" ? "a function" : v; };
$wast.showAll = function (results) { return results.types.map((type, i) => `${type} ${$wast.show(type, results[i])}`).join(", ") || "nothing"; };

function $resultsOf(types, values) {
  const results = types.map((type, i) => (type.endsWith("ref") ? values[i] : $fromWord("bits", values[i])));
  results.types = types;
  return results;
}

// $spectest is the module that the standard's tests import from.
function $spectest() {
  const exports = $create(null), print = (...params) => $exportFunction({ params, results: [], signature: `${params}>` }, $ignore, null, 0);
  exports.print = print();
  for (const types of ["i32", "i64", "f32", "f64", "i32_f32", "f64_f64"]) exports["print_" + types] = print(...types.split("_"));
  exports.global_i32 = new WebAssembly.Global({ value: "i32" }, 666);
  exports.global_i64 = new WebAssembly.Global({ value: "i64" }, 666n);
  exports.global_f32 = new WebAssembly.Global({ value: "f32" }, 666.6);
  exports.global_f64 = new WebAssembly.Global({ value: "f64" }, 666.6);
  exports.table = new WebAssembly.Table({ element: "anyfunc", initial: 10, maximum: 20 });
  exports.memory = new WebAssembly.Memory({ initial: 1, maximum: 2 });
  exports.shared_memory = new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true });
  return exports;
}
