// What the bytecode and the machine call for the language's own operations. prelude.go gives the form of
// these files. A name with $ is the prelude's own, or a native function, and so is a property with one.
//
// $pin marks a value that must stay known: states that differ in it are never merged.

function $isObject(v) { return $classOf(v) !== undefined; }
function $throw(Type, message) { throw new Type(message); }
function $run(f) { return f(); }
function $forbidCallee() { throw new TypeError("a strict function has no arguments.callee"); }

function $requireFunction(f) {
  if (typeof f !== "function") throw new TypeError("this is not a function");
}

function $requireConstructor(Type) {
  if (!$isConstructor(Type)) throw new TypeError("this is not a constructor");
  return $refuseOpaque(Type);
}

function $requireObject(v) {
  if (!$isObject(v)) throw new TypeError("this is not an object");
  return v;
}

function $requirePresent(v) {
  if (v == null) throw new TypeError("cannot use " + v + " as an object");
  return v;
}

function $uncaught(thrown) { $stop($describeThrown(thrown), thrown); }
function $describeThrown(thrown) { return thrown instanceof Error ? $call(Error.prototype.toString, thrown) : "uncaught exception: " + $show(thrown); }
function $show(v) { return $isObject(v) ? $call($objectToString, v) : String(v); }

// $speciesOf gives the constructor by which a method of an object makes another like it.
function $speciesOf(object, Default) {
  const Type = object["constructor"];
  return Type === undefined ? Default : $requireConstructor($requireObject(Type)[Symbol.species] ?? Default);
}

// Each tagged template gives the same strings every time.
function $template(key, strings, raw) { return ($agent[key] ??= $restrict($put(strings, "raw", 0, $restrict(raw, 3)), 3)); }

// Conversions

function $toObject(v) { return $isObject(v) ? v : $wrap($requirePresent(v)); }
function $toKey(v) { return $isObject(v) ? $toPrimitive(v, "string") : v; }

// $toLength is the standard's ToLength.
function $toLength(v) { return Math.min(Math.max($toInteger(v), 0), 9007199254740991); }

function $toPrimitive(v, hint) {
  if (!$isObject(v)) return v;
  const convert = $refuseOpaque(v)[Symbol.toPrimitive];
  if (convert != null) {
    const result = $call(convert, v, hint);
    if (!$isObject(result)) return result;
  } else {
    for (const name of hint === "string" ? ["toString", "valueOf"] : ["valueOf", "toString"]) {
      const method = v[name];
      const result = typeof method === "function" ? $call(method, v) : v;
      if (!$isObject(result)) return result;
    }
  }
  throw new TypeError("cannot convert an object to a primitive value");
}

function $toNumeric(v) {
  v = $toPrimitive(v, "number");
  if (typeof v === "symbol") throw new TypeError("cannot convert a Symbol");
  return v;
}

function $convertAndOperate(operator, a, b, hint) {
  if (hint === "numeric") return $operate(operator, $toNumeric(a), $toNumeric(b));
  return $operate(operator, $toPrimitive(a, hint), $toPrimitive(b, hint));
}

function $convertAndCall(f, self, args, i, newTarget) {
  args[i] = $toNumeric(args[i]);
  return newTarget ? $construct(f, args, newTarget) : $apply(f, self, args);
}

// Outside strict mode, this is always an object.
function $callOnObject(f, self, args) { return $apply(f, self == null ? globalThis : $toObject(self), args); }

// Properties whose key is an object, or comes from memory

function $keyFor(object, key, adds) { return $settleKey(object, $toKey(key), adds); }

function $getByAnyKey(object, key, receiver) {
  key = $keyFor(object, key);
  return $isKnown(key) || $classOf(object) === "typed array" ? $get(object, key, receiver) : undefined;
}

function $setByAnyKey(object, key, value, strict) {
  key = $keyFor(object, key, true);
  if (!$isKnown(key) && $classOf(object) !== "typed array") $refuse("a new property whose name comes from memory is not supported");
  return $set(object, key, value, strict);
}

function $defineByAnyKey(object, key, value, how) {
  key = $keyFor(object, key);
  if (!$isKnown(key)) $refuse("a new property whose name comes from memory is not supported");
  return $define(object, key, value, how);
}

function $getOfPrimitive(v, key) {
  if (typeof v === "number") return $get(Number.prototype, key, v);
  if (typeof v === "bigint") return $get(BigInt.prototype, key, v);
  if (typeof v === "boolean") return $get(Boolean.prototype, key, v);
  key = $toKey(key);
  if (key === "length") return $length(v);
  const i = typeof key === "symbol" ? NaN : $within(key, $length(v));
  return i >= 0 ? $before($after(v, i), 1) : $get(String.prototype, key, v);
}

function $setElement(view, index, value) {
  view[index] = $toNumeric(value);
  return value;
}

function $callSetter(setter, receiver, value) {
  $call(setter, receiver, value);
  return value;
}

function $getSuper(self, key, home) { return $get($getPrototype(home), key, self); }
function $setSuper(self, key, value, home, strict) { return $assign($getPrototype(home), key, value, self, strict); }

function $assign(object, key, value, receiver, strict) {
  object = $toObject(object);
  key = $toKey(key);
  if (!$trySet(object, key, value, receiver) && strict) throw new TypeError("cannot assign to the property " + String(key));
  return value;
}

// $trySet is the standard's [[Set]]. It looks for a setter from the object up, and otherwise changes the receiver.
function $trySet(object, key, value, receiver) {
  for (let holder = object; holder !== null; holder = $getPrototype(holder)) {
    if ($isTrapped(holder, key)) return $setOfProxy(holder, key, value, receiver);
    if (holder === receiver && $namesElement(holder, key)) {
      holder[key] = value;
      return true;
    }
    key = $namesElement(holder, key) ? key : $keyFor(holder, key, true);
    const flags = $ownFlags(holder, key);
    if (flags < 0 && $namesElement(holder, key)) return true;
    if (flags < 0) continue;
    if (flags & 1) break;
    const setter = $content(holder, key)[1];
    if (setter !== null) $call(setter, receiver, value);
    return setter !== null;
  }
  if (!$isObject(receiver)) return false;
  const flags = $ownFlags(receiver, key);
  if (flags < 0) return $defineOwn(receiver, key, $asData(value));
  return (flags & 1) > 0 && $defineOwn(receiver, key, { __proto__: null, value });
}

// $isElement checks an index of a typed array, as reading or writing it would.
function $isElement(object, key) { return $namesElement(object, key) && $within(key, $unorderedLength(object)) >= 0; }

function $in(key, object) {
  $requireObject(object);
  key = $toKey(key);
  if ($isTrapped(object, key)) return $hasOfProxy(object, key);
  if ($isElement(object, key)) return true;
  key = $keyFor(object, key);
  return $isKnown(key) && !$namesElement(object, key) && $has(object, key);
}

function $delete(object, key, strict) {
  object = $toObject(object);
  key = $toKey(key);
  if ($classOf(object) === "proxy") {
    if ($deleteOfProxy(object, key)) return true;
  } else if (!$isElement(object, key)) {
    key = $keyFor(object, key);
    if (!$isKnown(key) || $flags(object, key) < 0) return true;
    if ($flags(object, key) & 4) return $remove(object, key);
  }
  if (strict) throw new TypeError("cannot delete the property " + String(key));
  return false;
}

function $inherits(v, prototype) {
  if (!$isObject(v)) return false;
  do v = $prototypeOf(v); while (v !== null && v !== prototype);
  return v !== null;
}

function $instanceOf(v, Type) {
  const test = $requireObject(Type)[Symbol.hasInstance];
  if (test != null) return !!$call(test, Type, v);
  $requireFunction(Type);
  return $call(Function.prototype[Symbol.hasInstance], Type, v);
}

// {...source}, and the rest of an object pattern
function $copyProperties(target, source, ...taken) {
  if (source == null) return target;
  const left = taken.map((key) => (typeof key === "symbol" ? key : `${key}`)), object = $toObject(source);
  for (const key of $allKeys(object)) {
    if (!left.includes(key) && $isEnumerable(object, key)) $put(target, key, 7, object[key]);
  }
  return target;
}
