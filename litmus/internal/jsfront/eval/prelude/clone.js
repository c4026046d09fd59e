// The structured clone, by which values go from one thread to another.

function structuredClone(v, options) { return $envelope(v, options?.transfer).data; }

function $cannotClone(why) { throw new DOMException(why, "DataCloneError"); }

// Node.js has its own errors for a list of things to transfer.
function $badTransfer(why, code) {
  if ($host() === "browser") $cannotClone(why);
  throw Object.assign(new TypeError(why), { code });
}

// $envelope returns the clone of a value as data, with the ports that have moved with it. It leaves those, and the
// buffers of the list, unusable. The sender is a port that may not be among them.
function $envelope(v, list, sender) {
  const transfer = list == null ? [] : [...list].filter((item) => !item?.$untransferable), copies = new Map(), ports = [];
  copies.$checksHost = $pin(!!sender || $startsWorkers()); // a litmus file's own structuredClone makes such objects plain
  transfer.forEach((item, i) => {
    const isPort = $isObject(item) && item.$id !== undefined;
    if (!isPort && ($classOf(item) !== "buffer" || item.$shared)) $badTransfer("this cannot be transferred", "ERR_INVALID_TRANSFER_OBJECT");
    if (transfer.indexOf(item) < i || item === sender) $cannotClone("this cannot be transferred here");
    if (isPort ? item.$state !== "open" : $isDetached(item)) $cannotClone("this has been transferred or closed");
    if (item.$isOfMemory) throw new TypeError("the buffer of a WebAssembly.Memory cannot be transferred");
    if (isPort) $append(ports, $newPort(item.$id));
    if (isPort) copies.set(item, ports.at(-1));
  });
  const data = $clone(v, copies);
  for (const item of transfer) {
    if (item.$id === undefined) $detach(item);
    else $movePort(item, copies.get(item));
  }
  return { data, ports };
}

// A SharedArrayBuffer stays shared, and an instance of a class becomes plain.
function $clone(v, copies) {
  if ($classOf(v) === "opaque") $refuseOpaque(v);
  if (typeof v === "function" || typeof v === "symbol") $cannotClone(`a ${typeof v} cannot be cloned`);
  if (!$isObject(v) || ($classOf(v) === "buffer" && v.$shared)) return v;
  if (copies.has(v)) return copies.get(v);
  const keep = (copy) => (copies.set(v, copy), copy), inner = (part) => $clone(part, copies);
  switch ($classOf(v)) {
    case "buffer":
      if ($isDetached(v)) $cannotClone("this buffer has been transferred");
      return keep($copyBuffer(v));
    case "typed array":
      return keep(new v.$type(inner($bufferOf(v)), $offsetOf(v), $tracksLength(v) ? undefined : $viewLength(v)));
    case "data view":
      return keep(new DataView(inner(v.buffer), v.byteOffset, $tracksLength(v) ? undefined : v.byteLength));
    case "proxy":
      $cannotClone("a Proxy cannot be cloned");
  }
  if (v.$id !== undefined) $badTransfer("a port must be in the list of things to transfer", "ERR_MISSING_TRANSFERABLE_IN_TRANSFER_LIST");
  if (v.$description) return keep({ __proto__: WebAssembly.Module.prototype, $description: v.$description });
  if (v.$bytes) return keep($cloneMemory(v));
  if (v.$time !== undefined) return keep(new Date(v.$time));
  if (v.$source !== undefined) return keep($newRegExp(v.$source, v.$flags));
  if (v.$primitive !== undefined) return keep($wrap(inner(v.$primitive)));
  if (v.$collects === Map || v.$collects === Set) {
    const collection = keep(new v.$collects());
    for (const { key, value } of [...v.$entries]) $store(collection, inner(key), inner(value));
    return collection;
  }
  if (v.$collects || $isPromise(v) || v.$coroutine || (v.$href && $host() === "browser")) $cannotClone("this object cannot be cloned");
  if (v instanceof DOMException || v.$parts) $refuse(`cloning a ${v.constructor.name} is not supported`);
  if (v.$isError) return $cloneError(v, keep, inner);
  if (copies.$checksHost) $requireOrdinary(v);
  const copy = keep(Array.isArray(v) ? new Array(v.length) : {});
  for (const key of $keys(v)) $put(copy, key, 7, inner(v[key]));
  return copy;
}

// The objects of a host have state that the prelude keeps out of sight, and on which their cloning depends.
function $requireOrdinary(v) {
  if (v.$firstPort !== undefined) $cannotClone("a Worker cannot be cloned");
  if (v === process.env || v === exports) return;
  if ($isBuiltIn(v)) $refuse("cloning a built-in object, such as process or console, is not supported");
  for (let p = $getPrototype(v); p !== null && p !== Object.prototype && p !== Array.prototype; p = $getPrototype(p)) {
    if ($isBuiltIn(p)) $refuse(`cloning an instance of ${p[Symbol.toStringTag] ?? p.constructor.name} is not supported`);
  }
}

// Of an error's own properties, only its message and its cause are kept.
function $cloneError(error, keep, inner) {
  const Type = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].find((Kind) => Kind.name === error.name) ?? Error;
  const copy = keep($newError(Type, $flags(error, "message") < 0 ? undefined : error.message));
  return $flags(error, "cause") < 0 ? copy : $put(copy, "cause", 5, inner(error.cause));
}
