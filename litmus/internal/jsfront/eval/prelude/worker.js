// Workers, and the threads of a whole program. A worker is known by its first port; worker.go lists all six.

// $runMain is the main thread.
function $runMain(script) {
  $adoptHost(false);
  $agent.$pending = [];
  require.main = module;
  script();
  return $finish();
}

function $runWorker(script, firstPort) {
  $adoptHost(true);
  const start = $newPort(firstPort + 2), port = $newPort(firstPort);
  start.$started = true;
  const { data, ports, settings } = $listen(32, undefined, [], [start])[2]; // at rest until it is started
  $agent.$worker = { firstPort, port, data, id: settings.id };
  globalThis.__name = (f) => f; // the text of a function may call this helper of the bundler
  if ($host() === "browser") return $runWebWorker(script, port, settings);
  $agent.$environment = settings.environment;
  process.env = settings.env;
  if ($isHeard(firstPort, "online")) $send(firstPort + 3, 2, 0);
  if (!$isHeard(firstPort, "error")) return $finish(script());
  $agent.$reports = true;
  try {
    $finish(script());
  } catch (error) {
    // A failed assertion is a fault, even if the parent only prints it.
    if (error?.name === "AssertionError") $uncaught(error);
    const message = $errorEnvelope(error);
    $send(firstPort + 3, 3, $pin($isHeard(firstPort, "online") ? 1 : 0), message);
    $exitThread(1);
    $endThread();
  }
}

// Node.js sends an uncaught error with its properties, but for functions and symbols. If that fails, it sends some description.
function $errorEnvelope(error) {
  try {
    const message = $envelope(error);
    if (!error?.$isError) return message;
    for (const key of $keys(error)) {
      const value = error[key];
      if (typeof value !== "function" && typeof value !== "symbol") $put(message.data, key, 7, $envelope(value).data);
    }
    if (error.name !== message.data.name) $put(message.data, "name", 5, error.name);
    return message;
  } catch {
    $refuse("an uncaught exception of a worker that cannot be cloned is not supported");
  }
}

// $adoptHost takes away the globals that only the other host has.
function $adoptHost(isWorker) {
  globalThis.Worker = $WebWorker;
  if ($host() === "node") {
    $agent.$exits = true;
    $put(process, "exit", 5, $exitProcess);
    $put(process, "argv", 14, $commandLine);
    if ($hostIsKnown()) for (const name of ["Worker", "self", "postMessage", "addEventListener", "removeEventListener", "crossOriginIsolated"]) delete globalThis[name];
    return;
  }
  for (const name of ["process", "global", "Buffer", "setImmediate", "clearImmediate"]) delete globalThis[name];
  for (const name of ["ref", "unref", "hasRef"]) delete MessagePort.prototype[name];
  for (const name of ["on", "once", "off", "addListener", "removeListener", "removeAllListeners"]) delete MessagePort.prototype[name];
  globalThis.location = new URL($fileURL($thisFile()));
  if (isWorker) globalThis.importScripts = $opaque("importScripts");
  else Object.assign(globalThis, { window: globalThis, document: $opaque("document") });
}

function $commandLine() {
  $assume("The program has no arguments on its command line.");
  return ($agent.$argv ??= ["node", $mainFile()]);
}

// $endOfThread follows the last task of a thread that has a host, or has started a worker of Node.js.
function $endOfThread(result) {
  const unsettled = $isPromise(result) && result.$reactions;
  if ($agent.$worker) return $exitThread(process.exitCode ?? (unsettled ? 13 : 0));
  if ($agent.$pending && $agent.$exits) $checkExitCode(process.exitCode);
  if ($agent.$exits) $exit();
  if ($agent.$pending?.length > 0) $idle(0, $agent.$pending[0], true);
}

function $exitThread(code) { $exit(code, $agent.$worker?.port.$sent, $agent.$worker?.port.$received); }

function $checkExitCode(code) { if (code && +code !== 0) $stop(`the process exits with code ${code}`); }

function $exitProcess(code = process.exitCode) {
  if (!$agent.$worker) $checkExitCode(code);
  $exitThread(code | 0);
  $endThread();
}

// The promises that the main thread waits for. Each is the end of a chain: the program has asked for it by await
// or then, and no other promise depends on it. So the loser of a Promise.race is not among them.

function $expect(promise, site) {
  if (!$agent.$pending) return promise;
  $excuse(promise);
  if (promise.$reactions?.length === 0) $append($agent.$pending, (promise.$expected = site));
  return promise;
}

function $excuse(promise) {
  if (!promise.$expected) return;
  $splice($agent.$pending, $indexIn($agent.$pending, promise.$expected), 1, []);
  promise.$expected = undefined;
}

// The Worker of Node.js. Its $port takes messages, $news has online and error, and $end has the exit.

function $NodeWorker(source, options = {}) {
  if (!new.target) throw new TypeError("Worker needs new");
  $beginWorker("node");
  $call($EventEmitter, this);
  const message = $envelope(options.workerData, options.transferList);
  const id = $newThreadId(), env = {};
  for (const name of $keys($refuseOpaque(options.env) ?? process.env)) env[name] = `${(options.env ?? process.env)[name]}`;
  $checkWorkerOptions(options);
  message.settings = { id, env, environment: $envelope($agent.$environment).data };
  const first = options.eval ? $newWorker("node", "", `${source}`) : $workerFrom("node", $urlOfScript(source));
  this.$firstPort = first;
  this.$threadId = id;
  this.$port = $newPort(first + 1);
  this.$news = $newPort(first + 3);
  this.$end = $newPort(first + 5);
  this.$port.$take = ({ data }) => this.emit("message", data);
  this.$news.$take = (content, purpose) => (purpose === 2 ? this.emit("online") : this.emit("error", content.data));
  this.$end.$take = (code, _, posted) => {
    $loop().exit = { worker: this, code, posted: this.$port.$received < 0 ? $pin(-1) : posted };
    $afterExit($loop());
  };
  this.$end.$follows = this.$port;
  this.$end.$received = $pin(-1);
  this.$listens = $pin(false);
  $setPort(this.$port, true, false);
  $setPort(this.$news, true, false);
  $setPort(this.$end, true, true);
  if (!$isTopLevel()) $agent.$exits = true;
  $send(first + 2, 1, -1, message);
}

inherit($NodeWorker, $EventEmitter);

// Each of these options can change what a worker does, or when it ends.
function $checkWorkerOptions(options) {
  for (const name of ["argv", "resourceLimits"]) if ($keys(options[name] ?? {}).length > 0) $refuse(`the ${name} of a worker is not supported`);
  // TypeScript is read in any case, and warnings are no part of a verdict.
  const harmless = ["", "--experimental-strip-types", "--experimental-transform-types", "--no-warnings", "--enable-source-maps"];
  for (const flag of options.execArgv ?? []) {
    if (!harmless.includes(flag)) $refuse(`${flag} in the execArgv of a worker is not supported`);
  }
  for (const name of ["stdin", "stdout", "stderr"]) if (options[name]) $refuse(`the ${name} of a worker is not supported`);
}

// The workers of the main thread count from 1, as in Node.js. Any others have ids that are merely distinct.
function $newThreadId() {
  $agent.$children = $pin(($agent.$children ?? 0) + 1);
  return $pin(100 * ($isTopLevel() ? 99 : $threadNumber()) + $agent.$children);
}

function $urlOfScript(source) {
  if (source?.$href) return source;
  if (typeof source !== "string") throw Object.assign(new TypeError("a worker needs a path or a URL"), { code: "ERR_INVALID_ARG_TYPE" });
  if (/^\.{0,2}\//.test(source)) return new URL($fileURL($resolvePath(source)));
  throw Object.assign(new TypeError("the path of a worker must be absolute, or start with ./ or ../"), { code: "ERR_WORKER_PATH" });
}

function $workerFrom(host, url) {
  if (url.protocol === "file:") return $newWorker(host, $unescapePath(url.$pathname), "");
  if (url.protocol === "blob:") return $newWorker(host, "", $agent.$blobs?.[url.$href] ?? $refuse("a worker from another thread's blob is not supported"));
  const comma = url.$pathname.indexOf(",");
  if (url.protocol !== "data:" || url.$pathname.slice(0, comma).endsWith(";base64")) $refuse(`a worker from ${url.$href.slice(0, 40)} is not supported`);
  return $newWorker(host, "", $unescapePath(url.$pathname.slice(comma + 1)));
}

// Once a worker has exited, Node.js delivers all that is left, with no jobs between, and then the exit. Each of those
// takes a turn of the event loop. posted is the number of the worker's messages, as a serial.
function $afterExit(loop) {
  const { worker, code, posted } = loop.exit;
  $abandonPort(worker.$end);
  if ($drain(worker.$port, posted) || $drain(worker.$news, -1)) return;
  loop.exit = undefined;
  worker.$threadId = $pin(-1);
  worker.$halted = worker.$end.$halted = undefined;
  worker.removeAllListeners("message");
  worker.emit("exit", code);
  worker.removeAllListeners();
}

// $drain delivers a message that is left at a port, and says whether there was one. If not, it abandons the port.
function $drain(port, posted) {
  if (port.$state === "gone") return false;
  const isExact = posted >= 0 && port.$received >= 0, isEnough = port.$received < 0 || port.$received >= Math.max(posted, -1 - posted);
  if (isExact && port.$received > posted) $unexpected();
  const arrival = isExact && isEnough ? undefined : $poll(port, true);
  if (!isEnough && (!arrival || arrival[1] === 6)) $unexpected();
  if (arrival) $deliver(arrival);
  else $abandonPort(port);
  return $pin(!!arrival);
}

// $watchWorker follows a new listener. A thread thereby takes over a worker that the top level has started.
function $watchWorker(worker, type) {
  if (type === "online" || type === "error") $hear(worker.$firstPort, type);
  for (const port of [worker.$port, worker.$news, worker.$end]) if (port) $setPort(port, port.$started, port.$holds);
}

// The first listener for messages keeps the thread alive, even after unref. Without the last, messages wait.
function $followListeners(worker) {
  const listens = worker.$events.message?.length > 0;
  if (listens !== worker.$listens) $setPort(worker.$port, listens, listens);
  worker.$listens = $pin(listens);
  return worker;
}

$NodeWorker.prototype.on = function (type, f) {
  $call($EventEmitter.prototype.on, this, type, f);
  $watchWorker(this, type);
  return $followListeners(this);
};

$NodeWorker.prototype.off = function (type, f) { return $followListeners($call($EventEmitter.prototype.off, this, type, f)); };
$NodeWorker.prototype.removeAllListeners = function (...types) { return $followListeners($apply($EventEmitter.prototype.removeAllListeners, this, types)); };
$NodeWorker.prototype.addListener = $NodeWorker.prototype.on;
$NodeWorker.prototype.removeListener = $NodeWorker.prototype.off;
$NodeWorker.prototype.postMessage = function (...args) { if (this.$end.$state === "open") $post(this.$port, args); };
$NodeWorker.prototype.threadId = getter(function () { return this.$threadId; });
$NodeWorker.prototype.ref = function () { $holdWorker(this, true); };
$NodeWorker.prototype.unref = function () { $holdWorker(this, false); };
$NodeWorker.prototype[Symbol.asyncDispose] = async function () { await this.terminate(); };
unsupported($NodeWorker.prototype, "getHeapSnapshot getHeapStatistics cpuUsage startCpuProfile stdin stdout stderr performance");
unreadable($NodeWorker.prototype, "threadName resourceLimits");

function $holdWorker(worker, holds) { for (const port of [worker.$port, worker.$end]) $setPort(port, port.$started, holds); }

$NodeWorker.prototype.terminate = function () {
  if (this.$end.$state !== "open") return Promise.resolve();
  $claim(this.$port);
  this.ref();
  if (!this.$halted) $terminate(this.$firstPort);
  this.$end.$halted = $pin(true);
  return (this.$halted ??= new Promise((resolve) => this.once("exit", resolve)));
};

// $threadsModule is node:worker_threads.
function $threadsModule() {
  const worker = $agent.$worker, hosted = !!(worker || $agent.$pending), absent = hosted ? null : $nullInWorker();
  return {
    Worker: $startsWorkers() ? $NodeWorker : Worker,
    MessageChannel,
    MessagePort,
    receiveMessageOnPort: $receiveMessageOnPort,
    parentPort: worker ? worker.port : absent,
    workerData: worker ? worker.data : absent,
    get isMainThread() { return hosted ? !worker : $isTopLevel(); },
    get threadId() {
      if ($isTopLevel()) $assume("The top level read threadId, which is 0 there. A variable that holds it is 0 in every thread.");
      return worker ? worker.id : $threadNumber();
    },
    getEnvironmentData: (key) => $agent.$environment?.get(key),
    setEnvironmentData: (key, value) => void (value === undefined ? $agent.$environment?.delete(key) : ($agent.$environment ??= new Map()).set(key, value)),
    markAsUntransferable: (v) => void ($isObject(v) && (v.$untransferable = $pin(true))),
  };
}

// The Worker of a browser. Its port runs from the start, and drops a message that finds no listener.

function $WebWorker(source, options) {
  if (!new.target) throw new TypeError("Worker needs new");
  $beginWorker("browser");
  // A path starts at the script of the thread, and / is the folder of the program.
  const base = $agent.$worker ? `${globalThis.location}` : $fileURL($mainFile()), name = `${source}`;
  const first = $workerFrom("browser", name[0] === "/" ? new URL("." + name, $fileURL($mainFile())) : new URL(name, base));
  if (options?.type !== "module" && $needsModule(first)) {
    $refuse('a classic worker with import, export or a top-level await is not supported: give it { type: "module" }');
  }
  this.$firstPort = first;
  this.$port = $newPort(first + 1);
  this.$news = $newPort(first + 3);
  this.$port.$take = (content) => $emitAt(this, "message", content);
  this.$news.$take = ({ data }) => {
    if (!(this.$events?.error?.length > 0)) $stop(data);
    $emitAt(this, "error", { message: data, error: null, preventDefault: $ignore });
  };
  $setPort(this.$port, true, true);
  $setPort(this.$news, true, true);
  $send(first + 2, 1, -1, { data: undefined, ports: [], settings: { name: `${options?.name ?? ""}` } });
}

inherit($WebWorker, EventTarget);
$WebWorker.prototype.postMessage = function (...args) { $post(this.$port, args); };
$WebWorker.prototype.onmessage = getter(function () { return $handlerOf(this, "message"); });
$WebWorker.prototype.onmessageerror = getter(function () { return $handlerOf(this, "messageerror"); });
$WebWorker.prototype.onerror = getter(function () { return $handlerOf(this, "error"); });
setter($WebWorker.prototype, "onmessage $setOnMessage");
setter($WebWorker.prototype, "onmessageerror $setOnMessageError");
setter($WebWorker.prototype, "onerror $setOnError");

// No message is delivered after this, though the worker may run on for a while.
$WebWorker.prototype.terminate = function () {
  if (this.$port.$state !== "open") return;
  $claim(this.$port);
  $terminate(this.$firstPort);
  $abandonPort(this.$port);
  $abandonPort(this.$news);
};

// The global object passes its listeners on to a scope, so that it need not be an EventTarget.
function $runWebWorker(script, port, { name }) {
  const scope = new EventTarget(), firstPort = port.$id;
  for (const type of ["message", "messageerror"]) {
    Object.defineProperty(globalThis, "on" + type, { get: () => $handlerOf(scope, type), set: (f) => $setHandler(scope, type, f), configurable: true });
  }
  Object.assign(globalThis, {
    name,
    onerror: null,
    addEventListener: (...args) => scope.addEventListener(...args),
    removeEventListener: (...args) => scope.removeEventListener(...args),
    postMessage: (...args) => $post(port, args),
    close: () => void ($agent.$closing = $pin(true)),
  });
  scope.postMessage = globalThis.postMessage;
  port.$take = (content) => $emitAt(scope, "message", content);
  $setPort(port, true, true);
  if (!$isHeard(firstPort, "error")) return $finish(script());
  // An exception ends only its task.
  for (let first = script; ; first = $ignore) {
    try {
      return $finish(first());
    } catch (error) {
      if (error?.name === "AssertionError") $uncaught(error);
      $send(firstPort + 3, 3, -1, { data: `Uncaught ${$describeThrown(error)}`, ports: [] });
    }
  }
}
