// Message ports. The event loop listens at a port that has $started, and one that $holds keeps its thread alive.
// Its $state is "open", "closing" or "gone". $take, if it has that, receives in place of its listeners.

function MessageChannel() {
  if (!new.target) throw new TypeError("MessageChannel needs new");
  const first = $newChannel();
  this.port1 = $newPort(first);
  this.port2 = $newPort(first + 1);
}

function MessagePort() { throw new TypeError("a MessagePort comes from a MessageChannel"); }
inherit(MessagePort, EventTarget);

function $newPort(id) {
  const sent = $nextSerial(id ^ 1), received = $nextSerial(id);
  return { __proto__: MessagePort.prototype, $id: $pin(id), $sent: sent, $received: received, $state: $pin("open"), $started: $pin(false), $holds: $pin(false) };
}

function $movePort(port, successor) {
  $claim(port);
  successor.$sent = port.$sent;
  successor.$received = port.$received;
  $abandonPort(port);
  if ($host() !== "browser" && port.$events?.close?.length > 0) setImmediate(() => $emitAt(port, "close"));
}

// $abandonPort forgets the counts too, so that states which differ only in those have one shape.
function $abandonPort(port) {
  port.$state = $pin("gone");
  port.$sent = port.$received = $pin(-1);
  $setPort(port, false, false);
}

// $setPort keeps the loop's ports in order of their numbers.
function $setPort(port, started, holds) {
  const ports = $loop().ports, i = $indexIn(ports, port), there = port.$state !== "gone";
  port.$started = $pin(there && started);
  port.$holds = $pin(there && holds);
  const matters = port.$started || port.$holds || (there && port.$events?.close?.length > 0);
  if (matters) port.$site ??= $here();
  if (matters && i < 0) $splice(ports, ports.filter((other) => other.$id < port.$id).length, 0, [port]);
  if (!matters && i >= 0) $splice(ports, i, 1, []);
}

// The purposes are those of ir.Purpose.
function $post(port, args) {
  if (args.length === 0) throw new TypeError("postMessage needs a message");
  const list = $isObject(args[1]) && !(Symbol.iterator in args[1]) ? args[1].transfer : args[1], message = $envelope(args[0], list, port);
  $claim(port);
  if (port.$state !== "open") return message.ports.forEach((lost) => $shut(lost));
  $send(port.$id ^ 1, 0, port.$sent, message, port.$received);
  port.$sent = $nextSerial(port.$id ^ 1, port.$sent);
}

// $arrive takes in what $listen or $poll has given, and returns the content unless the channel has closed.
function $arrive([port, purpose, content]) {
  if (purpose === 6) return void $closePort(port);
  port.$received = $nextSerial(port.$id, port.$received);
  return content;
}

function $deliver(arrival) {
  const port = arrival[0];
  if (arrival[1] === 6) {
    $abandonPort(port);
    return $emitAt(port, "close");
  }
  const content = $arrive(arrival);
  if (port.$take) return port.$take(content, arrival[1], arrival[3]);
  port.$delivering = $pin(true);
  $emitAt(port, "message", content);
  port.$delivering = undefined;
}

function MessageEvent(type, init) {
  $call(Event, this, type);
  this.data = init?.data ?? null;
  this.ports = init?.ports ?? [];
}

inherit(MessageEvent, Event);
MessageEvent.prototype.origin = "";
MessageEvent.prototype.lastEventId = "";
MessageEvent.prototype.source = getter(function () { return null; });
unsupported(MessageEvent.prototype, "initMessageEvent");

// $emitAt calls the listeners of a target. Those of Node.js, which are raw, get the data in place of an event.
function $emitAt(target, type, content) {
  const list = target.$events?.[type] ?? [];
  let event;
  for (const listener of [...list]) {
    if (!list.includes(listener)) continue;
    if (listener.once) $call(EventTarget.prototype.removeEventListener, target, type, listener.f, listener.capture);
    if (listener.raw) {
      $call(listener.f, target, content?.data);
      continue;
    }
    event ??= { __proto__: (type === "message" ? MessageEvent : Event).prototype, type, target, $current: target, ...content };
    if (typeof listener.f === "function") $call(listener.f, target, event);
    else listener.f.handleEvent(event);
  }
}

// $setHandler sets a property such as onmessage. It takes its place among the listeners when it is first set.
function $setHandler(target, type, f) {
  const handlers = (target.$handlers ??= $create(null)), old = handlers[type];
  if (typeof f !== "function") {
    handlers[type] = undefined;
    return $call(EventTarget.prototype.removeEventListener, target, type, old?.listener);
  }
  handlers[type] = { f, listener: old?.listener ?? ((event) => $call(target.$handlers[type].f, target, event)) };
  $call(EventTarget.prototype.addEventListener, target, type, handlers[type].listener);
}

function $handlerOf(target, type) { return target.$handlers?.[type]?.f ?? null; }

// $listenersChanged follows each change to a list. In Node.js a port runs while it has a listener for messages.
function $listenersChanged(target, type, count, added) {
  if (target.$firstPort !== undefined && added) $watchWorker(target, type);
  if (target.$id === undefined) return;
  if (type === "message" && $host() !== "browser" && count === (added ? 1 : 0)) $setPort(target, added, added);
  else $setPort(target, target.$started, target.$holds);
}

function $setOnMessage(f) {
  $setHandler(this, "message", f);
  if ($host() === "browser" && this.$id !== undefined) $setPort(this, true, true);
}

function $setOnMessageError(f) { $setHandler(this, "messageerror", f); }
function $setOnError(f) { $setHandler(this, "error", f); }
MessagePort.prototype.onmessage = getter(function () { return $handlerOf(this, "message"); });
MessagePort.prototype.onmessageerror = getter(function () { return $handlerOf(this, "messageerror"); });
setter(MessagePort.prototype, "onmessage $setOnMessage");
setter(MessagePort.prototype, "onmessageerror $setOnMessageError");
MessagePort.prototype.postMessage = function (...args) { $post(this, args); };
MessagePort.prototype.start = function () { $setPort(this, true, this.$holds || $host() === "browser"); };
MessagePort.prototype.ref = function () { $setPort(this, this.$started, true); };
MessagePort.prototype.unref = function () { $setPort(this, this.$started, false); };
MessagePort.prototype.hasRef = function () { return this.$holds; };

MessagePort.prototype.close = function (then) {
  if (typeof then === "function" && $host() !== "browser") this.once("close", then);
  $closePort(this);
};

// Node.js closes a port at the end of a turn of its loop. If it is delivering messages, it goes on until then.
function $closePort(port) {
  if (port.$state !== "open") return;
  const close = () => {
    if (port.$state === "gone") return;
    $shut(port);
    $abandonPort(port);
    if ($host() !== "browser") $emitAt(port, "close");
  };
  if ($host() === "browser" || $isTopLevel()) return close();
  port.$state = $pin("closing");
  $setPort(port, port.$started && !!port.$delivering, false);
  setImmediate(close);
}

function $addRawListener(port, type, f, once) {
  $requireFunction(f);
  const list = $listeners(port, type), count = list.length;
  $call(EventTarget.prototype.addEventListener, port, type, f, { once });
  if (list.length > count) list[count].raw = $pin(true);
  return port;
}

MessagePort.prototype.on = function (type, f) { return $addRawListener(this, type, f, false); };
MessagePort.prototype.once = function (type, f) { return $addRawListener(this, type, f, true); };
MessagePort.prototype.addListener = MessagePort.prototype.on;
MessagePort.prototype.removeListener = MessagePort.prototype.off;
MessagePort.prototype.listenerCount = function (type) { return this.$events?.[type]?.length ?? 0; };
MessagePort.prototype.setMaxListeners = $ignore;
unsupported(MessagePort.prototype, "emit eventNames getMaxListeners");

MessagePort.prototype.off = function (type, f) {
  $call(EventTarget.prototype.removeEventListener, this, type, f);
  return this;
};

MessagePort.prototype.removeAllListeners = function (type) {
  // Unlike off, this leaves the port running in Node.js 20, so that its thread never ends.
  if ((type === undefined || type === "message") && this.$events?.message?.length > 0) {
    $refuse("removeAllListeners is not supported for the message listeners of a port: use off");
  }
  for (const each of type === undefined ? $keys(this.$events ?? {}) : [type]) {
    for (const { f, capture } of [...$listeners(this, each)]) $call(EventTarget.prototype.removeEventListener, this, each, f, capture);
  }
  return this;
};

function $receiveMessageOnPort(port) {
  if (port?.$id === undefined) throw Object.assign(new TypeError("this is not a MessagePort"), { code: "ERR_INVALID_ARG_TYPE" });
  const arrival = port.$state === "gone" ? undefined : $poll(port, false), content = arrival && $arrive(arrival);
  return content && { message: content.data };
}
