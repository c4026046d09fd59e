// The modules of Node.js that code for shared memory uses. absent.js lists the rest of each. All others may be
// imported, and using them is refused.

process = {};
process.env = {};
process.versions = {};
process.versions.node = "22.0.0";
process.version = "v22.0.0";
process.platform = "linux";
process[Symbol.toStringTag] = "process";
process.arch = "x64";
process.title = "node";
process.release = {};
process.release.name = "node";
process.execArgv = getter(function () { return []; });
process.sourceMapsEnabled = getter(function () { return false; });
process.getBuiltinModule = function (name) { return require(name.startsWith("node:") ? name : "node:" + name); };
process.once = process.on;
process.addListener = process.on;
process.off = function () { return this; };
process.removeListener = process.off;
process.emitWarning = $ignore;
process.nextTick = function (f, ...args) {
  $requireFunction(f);
  $append($loop().ticks, () => f(...args));
};
process.pid = 1;
process.stdout = {};
process.stdout.write = function () { return true; };
process.stderr = process.stdout;

process.on = function (type) {
  // A program can cause these by itself, so to ignore their listeners would hide some of its code.
  const own = ["exit", "beforeExit", "uncaughtException", "uncaughtExceptionMonitor", "unhandledRejection", "rejectionHandled",
    "multipleResolves", "warning", "worker", "workerMessage", "newListener", "removeListener"];
  if (($agent.$pending || $agent.$worker) && own.includes(type)) $refuse(`a listener for the ${type} event of process is not supported`);
  $assume("No listener of process runs, not even for an uncaught exception.");
  return this;
};

process.hrtime = function ([seconds, nanoseconds] = [0, 0]) {
  const now = $now(), rest = (now % 1000) * 1e6 - nanoseconds;
  return [Math.floor(now / 1000) - seconds - (rest < 0), rest + (rest < 0) * 1e9];
};

process.hrtime.bigint = function () { return BigInt($now()) * 1000000n; };

// The bundler leaves only the modules of Node.js to be required, each with its prefix, and by another name.
requireOfHost = require;

// It writes import.meta as this. Code for Vite or Bun takes env for granted.
require.meta = {};
require.meta.env = getter(function () { return process.env; });

function require(path) {
  const name = path.startsWith("node:") ? path.slice(5) : path;
  if (name === path && !["assert", "events", "path", "url", "worker_threads"].includes(name)) {
    $refuse(`require("${path}") is not supported here: the name must be written out, and the file read by package litmus/js/bundle`);
  }
  return ((require.$loaded ??= $create(null))[name] ??= $module(name));
}

function $module(name) {
  const module = $supportedPart(name);
  return module ? $withAbsent(module, name, $absentFrom(name)) : { __proto__: $opaque(name) };
}

function $supportedPart(name) {
  switch (name) {
    case "assert":
    case "assert/strict":
      return $assertModule(name === "assert/strict");
    case "async_hooks":
      return {};
    case "buffer":
      return { Buffer };
    case "events":
      return Object.assign($EventEmitter, { EventEmitter: $EventEmitter, once: $nextEmitted });
    case "crypto":
      return { __proto__: $opaque(name), getRandomValues: crypto.getRandomValues, randomUUID: crypto.randomUUID };
    case "fs":
      return { __proto__: $opaque(name), readFileSync: $readFile, promises: require("node:fs/promises") };
    case "fs/promises":
      return { __proto__: $opaque(name), readFile: async (path, options) => $readFile(path, options) };
    case "module":
      return { createRequire: () => require, enableCompileCache: () => ({ status: 3 }) }; // which says that it is disabled
    case "os":
      return { EOL: "\n", availableParallelism: $cores, cpus: () => Array.from({ length: $cores() }, () => ({})) };
    case "process":
      return process;
    case "perf_hooks":
      return { performance };
    case "timers":
      return { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate, promises: require("node:timers/promises") };
    case "timers/promises":
      return {
        setTimeout: (delay, value, options) => $later((resolve) => setTimeout(resolve, delay, value), options),
        setImmediate: (value, options) => $later((resolve) => setImmediate(resolve, value), options),
      };
    case "util":
      return {
        TextEncoder,
        TextDecoder,
        inspect: Object.assign((v) => $show(v), { custom: Symbol.for("nodejs.util.inspect.custom") }),
        debuglog: () => $ignore,
        inherits: (Child, Parent) => void Object.setPrototypeOf($put(Child, "super_", 5, Parent).prototype, Parent.prototype),
      };
    case "path":
    case "path/posix":
      return $pathModule();
    case "url":
      return $urlModule();
    case "worker_threads":
      return $threadsModule();
  }
}

// $later is a function of timers/promises, given how to set its timer.
function $later(set, { signal, ref = true } = {}) {
  return new Promise((resolve, reject) => {
    const abort = () => reject(Object.assign(new Error("The operation was aborted", { cause: signal.reason }), { name: "AbortError", code: "ABORT_ERR" }));
    if (signal?.aborted) return abort();
    const cancel = () => {
      timer.close();
      abort();
    };
    const timer = set((value) => {
      signal?.removeEventListener("abort", cancel);
      resolve(value);
    });
    signal?.addEventListener("abort", cancel);
    if (!ref) timer.unref();
  });
}

function $assertModule(strict) {
  const check = (holds, message = "assertion failed", facts = {}) => {
    if (!holds) throw message instanceof Error ? message : Object.assign(new Error(message), { name: "AssertionError", code: "ERR_ASSERTION" }, facts);
  };
  const compare = (test) => (actual, expected, message) => {
    if (!test(actual, expected)) check(false, message ?? `got ${$show(actual)}, to compare with ${$show(expected)}`, { actual, expected });
  };
  const equal = strict ? Object.is : (a, b) => a == b || Object.is(a, b);
  const module = Object.assign((holds, message) => check(holds, message), {
    ok: (holds, message) => check(holds, message),
    fail: (message) => check(false, message),
    equal: compare(equal),
    notEqual: compare((a, b) => !equal(a, b)),
    strictEqual: compare(Object.is),
    notStrictEqual: compare((a, b) => !Object.is(a, b)),
    deepEqual: compare((a, b) => $deeplyEqual(a, b, equal)),
    deepStrictEqual: compare((a, b) => $deeplyEqual(a, b, Object.is)),
  });
  module.throws = (f, ...expected) => {
    if (expected.length > 0 && !Error.isPrototypeOf(expected[0]) && expected[0] !== Error) $refuse("assert.throws is supported only with a class of errors");
    try {
      f();
    } catch (error) {
      return check(expected.length === 0 || error instanceof expected[0], "the exception is of another class");
    }
    check(false, "there was no exception");
  };
  module.strict = strict ? module : require("node:assert/strict");
  return module;
}

function $deeplyEqual(a, b, equal) {
  if (!$isObject(a) || !$isObject(b)) return !$isObject(a) && !$isObject(b) && equal(a, b);
  if (a === b) return true;
  const strict = equal === Object.is;
  if (typeof a === "function" || $show(a) !== $show(b) || (strict && $getPrototype(a) !== $getPrototype(b))) return false;
  const keysOf = (v) => $allKeys(v).filter((key) => (strict || typeof key === "string") && $isEnumerable(v, key));
  const keys = keysOf(a), hidden = $hiddenParts(b);
  if (keys.length !== keysOf(b).length || !$hiddenParts(a).every((part, i) => $deeplyEqual(part, hidden[i], equal))) return false;
  return keys.every((key) => $isEnumerable(b, key) && $deeplyEqual(a[key], b[key], equal));
}

// $hiddenParts lists what a deep comparison sees of an object beside its enumerable properties.
function $hiddenParts(v) {
  if (v.$entries || $classOf(v) === "buffer" || v instanceof DataView) $refuse("comparing a Map, a Set, a buffer or a DataView deeply is not supported");
  if (v.$isError) return [v.name, v.message, v.cause, v.errors];
  if (Array.isArray(v)) return [v.length];
  return [v instanceof RegExp ? `${v}` : (v.$time ?? v.$primitive)];
}

// $nextEmitted is events.once.
function $nextEmitted(emitter, type, options) {
  if (options?.signal) $refuse("events.once with a signal is not supported");
  return new Promise((resolve, reject) => {
    if (typeof emitter.on !== "function") return emitter.addEventListener(type, (event) => resolve([event]), { once: true });
    const fail = (error) => {
      emitter.removeListener(type, succeed);
      reject(error);
    };
    const succeed = (...args) => {
      emitter.removeListener("error", fail);
      resolve(args);
    };
    emitter.once(type, succeed);
    if (type !== "error") emitter.once("error", fail);
  });
}

// An emitter keeps its own listeners, even if its prototype is an emitter too.
function $EventEmitter() { if ($flags(this, "$events") < 0) this.$events = $create(null); }
function $listeners(emitter, event) { return ((emitter.$events ??= $create(null))[event] ??= []); }
function $isListener(f, wanted) { return f === wanted || f.listener === wanted; }
$EventEmitter.prototype.addListener = $EventEmitter.prototype.on;
$EventEmitter.prototype.removeListener = $EventEmitter.prototype.off;
$EventEmitter.prototype.setMaxListeners = function () { return this; };

$EventEmitter.prototype.listenerCount = function (event, wanted) {
  return $listeners(this, event).filter((f) => wanted == null || $isListener(f, wanted)).length;
};

$EventEmitter.prototype.on = function (event, f) {
  $requireFunction(f);
  if (this.$events?.newListener?.length > 0) this.emit("newListener", event, f.listener ?? f);
  $append($listeners(this, event), f);
  return this;
};

$EventEmitter.prototype.once = function (event, f) {
  $requireFunction(f);
  let fired = $pin(false); // an emit that is under way has its own copy of the list
  const first = (...args) => {
    if (fired) return;
    fired = $pin(true);
    this.removeListener(event, first);
    return $apply(f, this, args);
  };
  first.listener = f;
  this.on(event, first);
  return this;
};

$EventEmitter.prototype.off = function (event, wanted) {
  $requireFunction(wanted);
  const list = $listeners(this, event), i = list.findLastIndex((f) => $isListener(f, wanted));
  if (i < 0) return this;
  const [f] = list.splice(i, 1);
  if (this.$events.removeListener?.length > 0) this.emit("removeListener", event, f.listener ?? f);
  return this;
};

$EventEmitter.prototype.removeAllListeners = function (...events) {
  if (this.$events?.removeListener?.length > 0) $refuse("removeAllListeners is not supported while removeListener has a listener");
  if (events.length === 0) this.$events = $create(null);
  else $listeners(this, events[0]).length = 0;
  return this;
};

$EventEmitter.prototype.emit = function (event, ...args) {
  const list = [...$listeners(this, event)];
  if (event === "error" && list.length === 0) {
    throw args[0] instanceof Error ? args[0] : Object.assign(new Error("Unhandled error."), { code: "ERR_UNHANDLED_ERROR", context: args[0] });
  }
  for (const f of list) $apply(f, this, args);
  return list.length > 0;
};
