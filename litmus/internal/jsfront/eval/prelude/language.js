// What the bytecode and the machine call for the language's own operations. realm.go gives the form of
// these files. A name with $ is the prelude's own, or a native function, and so is a property with one.
//
// $pin marks a value that must stay known: states that differ in it are never merged.

function $isObject(v) { return $classOf(v) !== undefined; }
function $throw(Type, message) { throw new Type(message); }
function $run(f) { return f(); }

function $requireFunction(f) {
  if (typeof f !== "function") throw new TypeError("this is not a function");
}

function $requireObject(v) {
  if (!$isObject(v)) throw new TypeError("this is not an object");
  return v;
}

function $requirePresent(v) {
  if (v == null) throw new TypeError("cannot destructure " + v);
}

function $uncaught(thrown) {
  $stop(thrown instanceof Error ? $call(Error.prototype.toString, thrown) : "uncaught exception: " + $show(thrown), thrown);
}

function $show(v) { return $isObject(v) ? $call(Object.prototype.toString, v) : String(v); }

// Conversions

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

function $convertAndOperate(operator, a, b, hint) {
  return $operate(operator, $toPrimitive(a, hint), $toPrimitive(b, hint));
}

function $convertAndCall(f, self, args, i, newTarget) {
  args[i] = $toPrimitive(args[i], "number");
  if (typeof args[i] === "symbol") throw new TypeError("cannot convert a Symbol");
  return newTarget ? $construct(f, args, newTarget) : $apply(f, self, args);
}

// Properties whose key is an object, or comes from memory

function $keyFor(object, key, adds) { return $settleKey(object, $toPrimitive(key, "string"), adds); }

function $getByAnyKey(object, key, receiver) {
  key = $keyFor(object, key);
  return $isKnown(key) || $classOf(object) === "typed array" ? $get(object, key, receiver) : undefined;
}

function $setByAnyKey(object, key, value, receiver) {
  key = $keyFor(object, key, true);
  if (!$isKnown(key) && $classOf(object) !== "typed array") $refuse("a new property whose name comes from memory is not supported");
  return $set(object, key, value, receiver);
}

function $defineByAnyKey(object, key, value, how) { return $define(object, $keyFor(object, key), value, how); }

function $getOfPrimitive(v, key) {
  if (typeof v === "number") return $get(Number.prototype, key, v);
  if (typeof v === "bigint") return $get(BigInt.prototype, key, v);
  if (typeof v === "boolean") return $get(Boolean.prototype, key, v);
  if (key === "length") return $length(v);
  const i = typeof key === "symbol" ? NaN : $within(key, $length(v));
  return i >= 0 ? $before($after(v, i), 1) : $get(String.prototype, key, v);
}

function $setElement(view, index, value) {
  view[index] = $toPrimitive(typeof value === "symbol" ? +value : value, "number");
  return value;
}

function $callSetter(setter, receiver, value) {
  $call(setter, receiver, value);
  return value;
}

function $getSuper(self, key, home) { return $get($getPrototype(home), key, self); }
function $setSuper(self, key, value, home) { return $set($getPrototype(home), key, value, self); }

function $isElement(object, key) {
  return $classOf(object) === "typed array" && typeof key !== "symbol" && $within(key, object.length) >= 0;
}

function $in(key, object) {
  if ($classOf(object) === "proxy") return !!$trap(object, "has", Reflect.has, key);
  if ($isElement($requireObject(object), key)) return true;
  key = $keyFor(object, key);
  return $isKnown(key) && $has(object, key);
}

function $delete(object, key, strict) {
  if (object == null) throw new TypeError("cannot delete a property of " + object);
  if (!$isObject(object)) return true;
  if ($classOf(object) === "proxy") {
    if ($trap(object, "deleteProperty", Reflect.deleteProperty, key)) return true;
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
  do v = $getPrototype(v); while (v !== null && v !== prototype);
  return v !== null;
}

function $instanceOf(v, Type) {
  const test = $requireObject(Type)[Symbol.hasInstance];
  if (test != null) return !!$call(test, Type, v);
  $requireFunction(Type);
  return Type.$target ? v instanceof Type.$target : $inherits(v, $requireObject(Type.prototype));
}

// {...source}, and the rest of an object pattern
function $copyProperties(target, source, ...taken) {
  if (source == null) return target;
  const left = taken.map((key) => (typeof key === "symbol" ? key : `${key}`));
  for (const key of $enumerableKeys(source)) {
    if (!left.includes(key)) $put(target, key, 7, source[key]);
  }
  return target;
}

// Iteration. A step gives the record itself at the end, and an array is walked without an iterator.

function $iterate(source) {
  const method = source?.[Symbol.iterator];
  if (method === $arrayValues && $classOf(source) === "array") return { $array: source, $index: $pin(0) };
  $refuseOpaque(source);
  if (typeof method !== "function") throw new TypeError("this is not iterable");
  return $recordOf($call(method, source));
}

function $recordOf(iterator) { return { $iterator: $requireObject(iterator), $next: iterator.next }; }

function $step(record, sent) {
  if (record.$done) return record;
  const array = record.$array;
  if (array === undefined) return $receive(record, $request(record, sent));
  const index = record.$index;
  if (index < array.length) {
    record.$index = $pin(index + 1);
    return array[index];
  }
  record.$done = true;
  return record;
}

function $request(record, sent) { return $call(record.$next, record.$iterator, sent); }

function $receive(record, result) {
  if (!$requireObject(result).done) return result.value;
  record.$done = true;
  record.$result = result.value;
  return record;
}

function $take(record) {
  const value = $step(record);
  return value === record ? undefined : value;
}

function $close(record) {
  if (!record.$done && record.$iterator) return record.$iterator.return?.();
}

function $abandon(record) {
  try {
    return $close(record);
  } catch {} // the exception that ended the loop counts
}

function $appendRest(array, record) {
  for (let value; (value = $step(record)) !== record; ) $append(array, value);
  return array;
}

function $appendAll(array, source) { return $appendRest(array, $iterate(source)); }

// for…in skips a key that is deleted before its turn.
function $enumerate(source) {
  const keys = source == null ? [] : $keys(source), seen = [];
  for (let object = source; $isObject(object) && object !== Object.prototype; object = $getPrototype(object)) {
    if (object !== source) $appendAll(keys, $keys(object).filter((key) => !seen.includes(key)));
    $appendAll(seen, $ownKeys(object));
  }
  return $iterate($present(source, keys));
}

$present = function* (source, keys) {
  for (let i = $pin(0); i < keys.length; i = $pin(i + 1)) {
    if (!$isObject(source) || keys[i] in source) yield keys[i];
  }
};

// Generators

function $Generator() {}
$Generator.prototype[Symbol.iterator] = function () { return this; };
$Generator.prototype[Symbol.toStringTag] = "Generator";
$Generator.prototype.next = function (value) { return $stepGenerator(this.$coroutine, "next", value); };
$Generator.prototype.return = function (value) { return $stepGenerator(this.$coroutine, "return", value); };
$Generator.prototype.throw = function (error) { return $stepGenerator(this.$coroutine, "throw", error); };
unsupported($Generator.prototype, "map filter take drop flatMap reduce toArray forEach some every find");

function $generator(coroutine) {
  $resume(coroutine, "next");
  return { __proto__: $Generator.prototype, $coroutine: coroutine };
}

function $stepGenerator(coroutine, how, sent) {
  if ($status(coroutine) === "running") throw new TypeError("the generator is already running");
  if ($status(coroutine) !== "finished") return { value: $resume(coroutine, how, sent), done: $status(coroutine) === "finished" };
  if (how === "throw") throw sent;
  return { value: how === "return" ? sent : undefined, done: true };
}
