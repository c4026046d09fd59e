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

Event.prototype.currentTarget = getter(function () { return this.target; });

function EventTarget() {}

EventTarget.prototype.addEventListener = function (type, f, options) {
  const list = $listeners(this, type), signal = options?.signal;
  if (f == null || signal?.aborted || list.some((listener) => listener.f === f)) return;
  $append(list, { f, once: $pin(!!options?.once) });
  signal?.addEventListener("abort", () => this.removeEventListener(type, f));
};

EventTarget.prototype.removeEventListener = function (type, f) { $call($EventEmitter.prototype.off, this, type, f); };

// An exception in a listener is uncaught, and does not reach the code that dispatched.
EventTarget.prototype.dispatchEvent = function (event) {
  const list = $listeners(this, event.type);
  event.target = this;
  for (const listener of [...list]) {
    if (!list.includes(listener)) continue;
    if (listener.once) this.removeEventListener(event.type, listener.f);
    try {
      if (typeof listener.f === "function") $call(listener.f, this, event);
      else listener.f.handleEvent(event);
    } catch (error) {
      process.nextTick(() => { throw error; });
    }
  }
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
  signal.addEventListener("abort", (event) => signal.onabort?.(event));
  return signal;
}

function $abort(signal, reason = new DOMException("This operation was aborted", "AbortError")) {
  if (signal.$aborted) return signal;
  signal.$aborted = $pin(true);
  signal.$reason = reason;
  signal.dispatchEvent(new Event("abort"));
  return signal;
}

AbortSignal.abort = function (reason) { return $abort($newSignal(), reason); };

AbortSignal.timeout = function (delay) {
  const signal = $newSignal();
  setTimeout(() => $abort(signal, new DOMException("The operation was aborted due to timeout", "TimeoutError")), delay).unref();
  return signal;
};

AbortSignal.any = function ([...sources]) {
  const signal = $newSignal(), done = sources.find((source) => source.aborted);
  if (done) return $abort(signal, done.reason);
  for (const source of sources) source.addEventListener("abort", () => $abort(signal, source.reason));
  return signal;
};

function AbortController() { this.$signal = $newSignal(); }
AbortController.prototype.signal = getter(function () { return this.$signal; });
AbortController.prototype.abort = function (reason) { $abort(this.$signal, reason); };
