// The JavaScript API of WebAssembly. wasmcode.js has what compiled code calls.
//
// Inside an instance a number is a word, and a reference is the JavaScript value that stands for it. A function
// reference is therefore an exported function, whose $code takes its $instance and then its parameters.

WebAssembly = {};
WebAssembly[Symbol.toStringTag] = "WebAssembly";
unsupported(WebAssembly, "Tag Exception compileStreaming instantiateStreaming");

WebAssembly.CompileError = function (message, options) { return $newError(new.target ?? WebAssembly.CompileError, message, options); };
WebAssembly.LinkError = function (message, options) { return $newError(new.target ?? WebAssembly.LinkError, message, options); };
WebAssembly.RuntimeError = function (message, options) { return $newError(new.target ?? WebAssembly.RuntimeError, message, options); };
WebAssembly.CompileError.prototype.name = "CompileError";
WebAssembly.CompileError.prototype.message = "";
WebAssembly.LinkError.prototype.name = "LinkError";
WebAssembly.LinkError.prototype.message = "";
WebAssembly.RuntimeError.prototype.name = "RuntimeError";
WebAssembly.RuntimeError.prototype.message = "";
lengths(WebAssembly, "CompileError:1 LinkError:1 RuntimeError:1");
inherit(WebAssembly.CompileError, Error);
inherit(WebAssembly.LinkError, Error);
inherit(WebAssembly.RuntimeError, Error);

function $requireNew(target, name) {
  if (!target) throw new TypeError(`WebAssembly.${name} needs new`);
}

// $partOf returns the internal part by which one of this API's objects is known.
function $partOf(part, name) {
  if (part === undefined) throw new TypeError(`this is not a WebAssembly.${name}`);
  return part;
}

function $toUnsigned(v) {
  const n = Math.trunc(+v);
  if (!(n >= 0 && n < 2 ** 32)) throw new TypeError("this is not a whole number from 0 to 2^32 - 1");
  return n + 0;
}

function $limitsOf(descriptor, most) {
  const min = $toUnsigned($requireObject(descriptor).initial), given = descriptor.maximum, max = given === undefined ? null : $toUnsigned(given);
  if (min > most || min > (max ?? min)) throw new RangeError("the initial size is too large");
  return { min, max };
}

function $toWasm(type, v) {
  if (type === "funcref" && v !== null && !v?.$code) throw new TypeError("this is not a function of WebAssembly");
  return type === "funcref" || type === "externref" ? v : $toWord(type, v);
}

function $fromWasm(type, v) { return type === "funcref" || type === "externref" ? v : $fromWord(type, v); }

function $toWasmOrZero(type, v) {
  if (v !== undefined || type === "externref") return $toWasm(type, v);
  return type === "funcref" ? null : $toWord("i32", 0);
}

function $typeNamed(name, types) {
  name = `${name}`;
  if (name === "v128") $refuse("SIMD is not supported");
  if (!types.includes(name)) throw new TypeError(`${name} is not a type that this can hold`);
  return name === "anyfunc" ? "funcref" : name;
}

// Modules.

function $compileSource(source) {
  if (ArrayBuffer.isView(source)) return $compile(new Uint8Array(source.buffer, source.byteOffset, source.byteLength));
  return $compile(new Uint8Array($requireBuffer(source, ArrayBuffer)));
}

WebAssembly.Module = function (source) {
  $requireNew(new.target, "Module");
  const description = $compileSource(source);
  if (typeof description === "string") throw new WebAssembly.CompileError(description);
  this.$description = description;
};

WebAssembly.Module.imports = function (m) { return $partOf(m?.$description, "Module").imports.map(({ module, name, kind }) => ({ module, name, kind })); };
WebAssembly.Module.exports = function (m) { return $partOf(m?.$description, "Module").exports.map(({ name, kind }) => ({ name, kind })); };
WebAssembly.Module.prototype[Symbol.toStringTag] = "WebAssembly.Module";
unsupported(WebAssembly.Module, "customSections");

WebAssembly.validate = function (source) { return typeof $compileSource(source) !== "string"; };
WebAssembly.compile = async function (source) { return new WebAssembly.Module(source); };

WebAssembly.instantiate = async function (source, imports = undefined) {
  const module = source?.$description ? source : await new WebAssembly.Module(source), linked = $link(module.$description, imports);
  await undefined;
  const instance = $create(WebAssembly.Instance.prototype);
  instance.$exports = $instantiate(module.$description, linked);
  return module === source ? instance : { module, instance };
};

// Instances.

WebAssembly.Instance = function (module, imports = undefined) {
  $requireNew(new.target, "Instance");
  this.$exports = $instantiate($partOf(module?.$description, "Module"), $link(module.$description, imports));
};

WebAssembly.Instance.prototype.exports = getter(function () { return $partOf(this.$exports, "Instance"); });
WebAssembly.Instance.prototype[Symbol.toStringTag] = "WebAssembly.Instance";

function $exportFunction(type, code, instance, index) {
  const { params, results } = type;
  const exported = (...args) => {
    const result = code(instance, ...params.map((t, i) => $toWasm(t, args[i])));
    if (results.length > 1) return results.map((t, i) => $fromWasm(t, result[i]));
    return results.length === 1 ? $fromWasm(results[0], result) : undefined;
  };
  $put($put(exported, "length", 4, params.length), "name", 4, `${index}`);
  exported.$code = code;
  exported.$instance = instance;
  exported.$signature = type.signature;
  exported.$results = results;
  return exported;
}

function $importFunction({ params, results }, f) {
  return (instance, ...args) => {
    const result = f(...params.map((t, i) => $fromWasm(t, args[i])));
    if (results.length < 2) return results.length === 1 ? $toWasm(results[0], result) : undefined;
    const all = $takeRest($iterate(result));
    if (all.length !== results.length) throw new TypeError("an imported function gave the wrong number of results");
    return results.map((t, i) => $toWasm(t, all[i]));
  };
}

function $fits(size, max, wanted) { return size >= wanted.min && (wanted.max === null || (max !== null && max <= wanted.max)); }

// $link returns what a module imports, by kind.
function $link(d, imports) {
  const linked = { function: [], table: [], memory: [], global: [] };
  if (imports !== undefined || d.imports.length > 0) $requireObject(imports);
  for (const { module, name, kind, index } of d.imports) {
    let v = $requireObject(imports[module])[name], fits;
    if (kind === "function") {
      const type = d.types[d.functions[index]];
      fits = typeof v === "function" && (!v.$code || v.$signature === type.signature);
      if (fits && !v.$code) v = $exportFunction(type, $importFunction(type, v), null, index);
    } else if (kind === "table") {
      fits = v?.$elements && v.$type === d.tables[index].type && $fits(v.$elements.length, v.$max, d.tables[index]);
    } else if (kind === "memory") {
      // To read the size would synchronise, so it is read only if the size that this thread knows is too small.
      const wanted = d.memories[index];
      fits = v?.$bytes && v.$isShared === wanted.shared && ($fits(v.$known, v.$max, wanted) || $fits($pagesOf(v.$bytes), v.$max, wanted));
    } else {
      const { type, mutable } = d.globals[index], isValue = type === "i64" ? typeof v === "bigint" : type.endsWith("ref") || typeof v === "number";
      if (!v?.$cell && isValue && !mutable) v = $newGlobal(type, false, $toWasm(type, v));
      fits = v?.$cell && v.$type === type && v.$mutable === mutable;
    }
    if (!fits) throw new WebAssembly.LinkError(`the import ${module}.${name} is not a ${kind} of the right type`);
    $append(linked[kind], v);
  }
  return linked;
}

// $instantiate returns the exports of a new instance. Compiled code relies on the names of its parts.
function $instantiate(d, { function: functions, table: tables, memory: memories, global: globals }) {
  const instance = { code: d.code, functions, tables, globals, memory: undefined, elements: [], data: [...d.bytes] };
  const evaluate = (expression) => d.code[expression](instance), offset = (segment) => $unsigned(evaluate(segment.offset));
  for (const index of d.referenced) functions[index] ??= $exportFunction(d.types[d.functions[index]], d.code[index], instance, index);
  for (const t of d.tables.slice(tables.length)) $append(tables, $initTable($create(WebAssembly.Table.prototype), t.type, t, null));
  for (const m of d.memories.slice(memories.length)) $append(memories, $initMemory($create(WebAssembly.Memory.prototype), m, m.shared));
  for (const g of d.globals.slice(globals.length)) $append(globals, $newGlobal(g.type, g.mutable, evaluate(g.init)));
  instance.memory = memories[0];
  if (instance.memory) $nameMemory(instance.memory.$bytes, d.number);
  for (const segment of d.elements) $append(instance.elements, segment.items.map(evaluate));
  d.elements.forEach((segment, i) => {
    if (segment.offset !== null) $copyReferences(tables[segment.table].$elements, offset(segment), instance.elements[i], 0, segment.items.length);
    if (!segment.passive) instance.elements[i] = [];
  });
  d.data.forEach((segment, i) => {
    if (segment.offset === null) return;
    $moveMemory(instance.memory.$bytes, offset(segment), d.bytes[i], 0, $byteLength(d.bytes[i]));
    $dropData(instance, i);
  });
  if (d.start !== null) functions[d.start].$code(functions[d.start].$instance);
  const exports = $create(null), all = { function: functions, table: tables, memory: memories, global: globals };
  for (const { name, kind, index } of d.exports) $put(exports, name, 7, all[kind][index]);
  return Object.freeze(exports);
}

// Globals.

function $newGlobal(type, mutable, v, global = $create(WebAssembly.Global.prototype)) {
  global.$type = type;
  global.$mutable = mutable;
  global.$cell = true;
  global.$value = v;
  return global;
}

WebAssembly.Global = function (descriptor, v = undefined) {
  $requireNew(new.target, "Global");
  const mutable = !!$requireObject(descriptor).mutable, type = $typeNamed(descriptor.value, ["i32", "i64", "f32", "f64", "externref", "anyfunc"]);
  $newGlobal(type, mutable, $toWasmOrZero(type, v), this);
};

WebAssembly.Global.prototype.valueOf = function () { return $fromWasm($partOf(this.$cell && this.$type, "Global"), this.$value); };
WebAssembly.Global.prototype.value = getter(function () { return $fromWasm($partOf(this.$cell && this.$type, "Global"), this.$value); });
WebAssembly.Global.prototype[Symbol.toStringTag] = "WebAssembly.Global";
setter(WebAssembly.Global.prototype, "value $setGlobal");

function $setGlobal(v) {
  if (!$partOf(this.$mutable, "Global")) throw new TypeError("this global is not mutable");
  this.$value = $toWasm(this.$type, v);
}

// Tables.

function $initTable(table, type, { min, max }, v) {
  table.$type = type;
  table.$max = max;
  table.$elements = [];
  $growTable(table, v, min);
  return table;
}

WebAssembly.Table = function (descriptor, v = undefined) {
  $requireNew(new.target, "Table");
  const type = $typeNamed($requireObject(descriptor).element, ["externref", "anyfunc"]);
  $initTable(this, type, $limitsOf(descriptor, 1e7), $toWasmOrZero(type, v));
};

function $indexInTable(table, index) {
  const elements = $partOf(table.$elements, "Table"), i = $toUnsigned(index);
  if (i >= elements.length) throw new RangeError("the index is out of the bounds of the table");
  return i;
}

WebAssembly.Table.prototype.length = getter(function () { return $partOf(this.$elements, "Table").length; });
WebAssembly.Table.prototype.get = function (index) { return $partOf(this.$elements, "Table")[$indexInTable(this, index)]; };
WebAssembly.Table.prototype.set = function (index, v = undefined) { $partOf(this.$elements, "Table")[$indexInTable(this, index)] = $toWasmOrZero(this.$type, v); };
WebAssembly.Table.prototype[Symbol.toStringTag] = "WebAssembly.Table";

WebAssembly.Table.prototype.grow = function (count, v = undefined) {
  $partOf(this.$elements, "Table");
  const more = $toUnsigned(count), old = $growTable(this, $toWasmOrZero(this.$type, v), more);
  if (old < 0) throw new RangeError("the table cannot grow so far");
  return old;
};

// Memories. $bytes is a buffer over the memory, and $known is the size in pages that this thread last saw by growing it.

function $initMemory(memory, { min, max }, shared) {
  memory.$bytes = new (shared ? SharedArrayBuffer : ArrayBuffer)(min * 65536);
  memory.$bytes.$isOfMemory = true;
  memory.$known = min;
  memory.$max = max;
  memory.$isShared = shared;
  if (shared) $shareMemory(memory.$bytes, max);
  return memory;
}

WebAssembly.Memory = function (descriptor) {
  $requireNew(new.target, "Memory");
  const limits = $limitsOf(descriptor, 65536), shared = !!descriptor.shared;
  if (limits.max > 65536) throw new RangeError("a memory has 65536 pages at most");
  if (shared && limits.max === null) throw new TypeError("a shared memory needs a maximum");
  $initMemory(this, limits, shared);
};

// A buffer keeps its length. A thread gets a longer one only by growing the memory itself, even by nothing.
WebAssembly.Memory.prototype.buffer = getter(function () {
  const bytes = $partOf(this.$bytes, "Memory"), least = $byteLength(bytes) / 65536;
  const pages = $pin(least + $count(this.$known - least, this.$max - least));
  return pages === least ? bytes : (this.$bytes = $resize(bytes, pages));
});

WebAssembly.Memory.prototype.grow = function (count) {
  $partOf(this.$bytes, "Memory");
  const old = $growMemory(this, $toUnsigned(count));
  if (old < 0) throw new RangeError("the memory cannot grow so far");
  return old;
};

WebAssembly.Memory.prototype[Symbol.toStringTag] = "WebAssembly.Memory";
unsupported(WebAssembly.Memory.prototype, "toResizableBuffer toFixedLengthBuffer");

function $cloneMemory(memory) {
  if (!memory.$isShared) throw new DOMException("a memory that is not shared cannot be cloned", "DataCloneError");
  const copy = $create(WebAssembly.Memory.prototype);
  copy.$bytes = memory.$bytes;
  copy.$known = memory.$known;
  copy.$max = memory.$max;
  copy.$isShared = true;
  return copy;
}

// $readFile is readFileSync of Node.js, for modules only.
function $readFile(path, options) {
  if (options !== undefined) $refuse("reading a file as text is not supported");
  return $newNodeBuffer($readModule(path?.$href ? $pathOfURL(path) : `${path}`));
}
