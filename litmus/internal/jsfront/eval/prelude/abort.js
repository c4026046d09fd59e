// Events and abort signals, by which asynchronous locks are cancelled. An event has no path to bubble along.

function DOMException(message = "", name = "Error") { return $put($newError(new.target, message), "name", 5, `${name}`); }
inherit(DOMException, Error);

DOMException.prototype.code = getter(function () {
  return { AbortError: 20, TimeoutError: 23, DataCloneError: 25, Error: 0 }[this.name] ?? $refuse(`the code of a DOMException named ${this.name} is not supported`);
});

function Event(type) {
  this.type = `${type}`;
  this.target = null;
}

Event.prototype.currentTarget = getter(function () { return this.$current ?? null; });

function EventTarget() {}

// A listener is known by its callback, and by whether it captures.
function $captures(options) { return $pin(!!($isObject(options) ? options.capture : options)); }
function $indexOfListener(list, f, options) { return list.findIndex((listener) => listener.f === f && listener.capture === $captures(options)); }

EventTarget.prototype.addEventListener = function (type, f, options) {
  const list = $listeners(this, type), signal = options?.signal, capture = $captures(options);
  if (f == null || signal?.aborted || $indexOfListener(list, f, capture) >= 0) return;
  $append(list, { f, capture, once: $pin(!!options?.once) });
  $listenersChanged(this, type, list.length, true);
  signal?.addEventListener("abort", () => this.removeEventListener(type, f, capture));
};

EventTarget.prototype.removeEventListener = function (type, f, options) {
  const list = $listeners(this, type), i = $indexOfListener(list, f, options);
  if (i < 0) return;
  list.splice(i, 1);
  $listenersChanged(this, type, list.length, false);
};

// An exception in a listener is uncaught, and does not reach the code that dispatched.
EventTarget.prototype.dispatchEvent = function (event) {
  if (!(event instanceof Event)) throw new TypeError("only an Event can be dispatched");
  const list = $listeners(this, event.type);
  event.target = this;
  event.$current = this;
  for (const listener of [...list]) {
    if (!list.includes(listener)) continue;
    if (listener.once) this.removeEventListener(event.type, listener.f, listener.capture);
    try {
      if (typeof listener.f === "function") $call(listener.f, this, event);
      else listener.f.handleEvent(event);
    } catch (error) {
      process.nextTick(() => { throw error; });
    }
  }
  event.$current = null;
  return true;
};

function AbortSignal() { throw new TypeError("an AbortSignal comes from an AbortController"); }
inherit(AbortSignal, EventTarget);
AbortSignal.prototype.aborted = getter(function () { return this.$aborted; });
AbortSignal.prototype.reason = getter(function () { return this.$reason; });
AbortSignal.prototype.throwIfAborted = function () { if (this.$aborted) throw this.$reason; };

function $newSignal() {
  const signal = $create(AbortSignal.prototype);
  signal.$aborted = $pin(false);
  // The handler takes its place among the listeners when it is first set.
  const handle = (event) => signal.$handler && $call(signal.$handler, signal, event);
  const set = (f) => {
    signal.$handler = f;
    signal.addEventListener("abort", handle);
  };
  return Object.defineProperty(signal, "onabort", { get: () => signal.$handler ?? null, set });
}

function $abort(signal, reason = new DOMException("This operation was aborted", "AbortError")) {
  for (const aborted of $markAborted(signal, reason)) aborted.dispatchEvent(new Event("abort"));
  return signal;
}

// $markAborted returns a signal and those that AbortSignal.any made from it. All are aborted before any listener runs.
function $markAborted(signal, reason, marked = []) {
  if (signal.$aborted) return marked;
  signal.$aborted = $pin(true);
  signal.$reason = reason;
  $append(marked, signal);
  signal.$followers?.forEach((follower) => $markAborted(follower, reason, marked));
  return marked;
}

AbortSignal.abort = function (reason) { return $abort($newSignal(), reason); };

AbortSignal.timeout = function (delay) {
  $wholeNumber(delay, 2 ** 32 - 1);
  const signal = $newSignal();
  setTimeout(() => $abort(signal, new DOMException("The operation was aborted due to timeout", "TimeoutError")), delay).unref();
  return signal;
};

AbortSignal.any = function ([...sources]) {
  const signal = $newSignal(), done = sources.find((source) => source.aborted);
  if (done) return $abort(signal, done.reason);
  for (const source of sources) $append((source.$followers ??= []), signal);
  return signal;
};

function AbortController() { this.$signal = $newSignal(); }
AbortController.prototype.signal = getter(function () { return this.$signal; });
AbortController.prototype.abort = function (reason) { $abort(this.$signal, reason); };
