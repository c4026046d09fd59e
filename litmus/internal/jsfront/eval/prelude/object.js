// Object, Reflect, Function, Symbol and the errors.
// The flags of a property are 1 writable, 2 enumerable, 4 configurable and 8 accessor.

function Object(v) {
  if (new.target && new.target !== Object) return this;
  if (v == null) return {};
  return $isObject(v) ? v : $wrap();
}

function $wrap() { $refuse("an object that wraps a primitive is not supported"); }

// $allKeys counts the elements of a typed array or a string too.
function $allKeys(v) {
  if ($classOf(v) === "proxy") return $listOf($trap(v, "ownKeys", $allKeys));
  if (v == null) throw new TypeError("cannot convert " + v + " to an object");
  if ($classOf(v) !== "typed array" && typeof v !== "string") return $isObject(v) ? $ownKeys(v) : [];
  const keys = Array.from({ length: v.length }, (_, i) => `${i}`);
  return $isObject(v) ? $appendAll(keys, $ownKeys(v)) : keys;
}

function $ownFlags(v, key) {
  if (v == null) throw new TypeError("cannot convert " + v + " to an object");
  if (typeof v === "string") return key === "length" ? 0 : $within(key, v.length) >= 0 ? 2 : -1;
  if (!$isObject(v)) return -1;
  if ($classOf(v) === "proxy") {
    const found = Object.getOwnPropertyDescriptor(v, key);
    return found ? (found.writable ? 1 : 0) | (found.enumerable ? 2 : 0) | (found.configurable ? 4 : 0) : -1;
  }
  if ($isElement(v, key)) return 7;
  key = $keyFor(v, key);
  return $isKnown(key) ? $flags(v, key) : -1;
}

function $enumerableKeys(v) { return $allKeys(v).filter((key) => $ownFlags(v, key) & 2); }
function $keys(v) { return $enumerableKeys(v).filter((key) => typeof key === "string"); }

Object.keys = function (v) { return $keys(v); };
Object.values = function (v) { return $keys(v).map((key) => v[key]); };
Object.entries = function (v) { return $keys(v).map((key) => [key, v[key]]); };
Object.getOwnPropertyNames = function (v) { return $allKeys(v).filter((key) => typeof key === "string"); };
Object.getOwnPropertySymbols = function (v) { return $allKeys(v).filter((key) => typeof key === "symbol"); };
Object.hasOwn = function (v, key) { return $ownFlags(v, key) >= 0; };
Object.preventExtensions = function (v) { return $restrict(v, 1); };
Object.seal = function (v) { return $restrict(v, 2); };
Object.isExtensible = function (v) { return $isObject(v) && $integrity(v) === 0; };
Object.isSealed = function (v) { return $lacksFlags(v, 4); };
Object.isFrozen = function (v) { return $lacksFlags(v, 5); };
unsupported(Object, "groupBy");
unsupported(Object.prototype, "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__");

function $lacksFlags(v, flags) {
  return !$isObject(v) || ($integrity(v) > 0 && $allKeys(v).every((key) => !($ownFlags(v, key) & flags)));
}

Object.freeze = function (v) {
  if ($classOf(v) === "typed array" && v.length > 0) throw new TypeError("cannot freeze a typed array that has elements");
  return $restrict(v, 3);
};

Object.assign = function (target, ...sources) {
  for (const source of sources) {
    if (source != null) for (const key of $enumerableKeys(source)) target[key] = source[key];
  }
  return target;
};

Object.fromEntries = function (entries) {
  const object = {};
  for (const [key, value] of entries) $put(object, $keyFor(object, key), 7, value);
  return object;
};

Object.create = function (prototype, descriptors) {
  const object = $create(prototype === null ? null : $requireObject(prototype));
  return descriptors === undefined ? object : Object.defineProperties(object, descriptors);
};

Object.getPrototypeOf = function (v) { return $isObject(v) ? $getPrototype(v) : v.constructor.prototype; };

Object.setPrototypeOf = function (object, prototype) {
  if (prototype !== null) $requireObject(prototype);
  if (!$isObject(object) || $getPrototype(object) === prototype) return object;
  if ($integrity(object) > 0) throw new TypeError("this object is not extensible");
  return $setPrototype(object, prototype);
};

Object.getOwnPropertyDescriptor = function (object, key) {
  if ($classOf(object) === "proxy") return $trap(object, "getOwnPropertyDescriptor", Object.getOwnPropertyDescriptor, key);
  const flags = $ownFlags(object, key);
  if (flags < 0) return undefined;
  const enumerable = (flags & 2) > 0, configurable = (flags & 4) > 0;
  if (!(flags & 8)) return { value: object[key], writable: (flags & 1) > 0, enumerable, configurable };
  const [get, set] = $content(object, key);
  return { get, set: set ?? undefined, enumerable, configurable };
};

Object.getOwnPropertyDescriptors = function (object) {
  return Object.fromEntries($allKeys(object).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)]));
};

Object.defineProperty = function (object, key, descriptor) {
  if (!Reflect.defineProperty(object, key, descriptor)) throw new TypeError("cannot define the property " + String(key));
  return object;
};

Object.defineProperties = function (object, descriptors) {
  for (const key of $enumerableKeys(descriptors)) Object.defineProperty(object, key, descriptors[key]);
  return object;
};

Object.prototype.hasOwnProperty = function (key) { return $ownFlags(this, key) >= 0; };
Object.prototype.propertyIsEnumerable = function (key) { return Math.max($ownFlags(this, key), 0) % 4 >= 2; };
Object.prototype.isPrototypeOf = function (v) { return $inherits(v, this); };
Object.prototype.valueOf = function () { return this; };
Object.prototype.toLocaleString = function () { return this.toString(); };
Object.prototype.__proto__ = getter(function () { return Object.getPrototypeOf(this); });
function $setOwnPrototype(prototype) { $setPrototype(this, prototype); }

Object.prototype.toString = function () {
  if (this == null) return this === null ? "[object Null]" : "[object Undefined]";
  let tag = this[Symbol.toStringTag];
  if (typeof tag === "string") return `[object ${tag}]`;
  if (typeof this === "function") tag = "Function";
  else if (!$isObject(this)) tag = this.constructor.name;
  else tag = $classOf(this) === "array" ? "Array" : this instanceof Error ? "Error" : "Object";
  return `[object ${tag}]`;
};

Reflect = {};
Reflect.apply = function (f, self, args) { return $apply(f, self, $listOf(args)); };
Reflect.construct = function (Type, args, newTarget = Type) { return $construct(Type, $listOf(args), newTarget); };
Reflect.get = function (object, key, receiver = object) { return $get($requireObject(object), key, receiver); };
Reflect.has = function (object, key) { return key in object; };
Reflect.ownKeys = function (object) { return $allKeys($requireObject(object)); };
Reflect.deleteProperty = function (object, key) { return $delete(object, key, false); };
Reflect.getPrototypeOf = Object.getPrototypeOf;
Reflect.getOwnPropertyDescriptor = Object.getOwnPropertyDescriptor;
Reflect.isExtensible = Object.isExtensible;
Reflect.setPrototypeOf = function (object, prototype) { return $integrity(object) === 0 && !!Object.setPrototypeOf(object, prototype); };
Reflect.preventExtensions = function (object) { return !!$restrict($requireObject(object), 1); };

Reflect.set = function (object, key, value, receiver = object) {
  let holder = $requireObject(object);
  while (holder !== null && $ownFlags(holder, key) < 0) holder = $getPrototype(holder);
  const found = holder && Object.getOwnPropertyDescriptor(holder, key);
  if (found ? !found.set && !found.writable : $integrity(receiver) > 0) return false;
  $set(object, key, value, receiver);
  return true;
};

Reflect.defineProperty = function (object, key, descriptor) {
  key = $keyFor($requireObject(object), key);
  const isAccessor = "get" in descriptor || "set" in descriptor, isData = "value" in descriptor || "writable" in descriptor;
  if (isAccessor && isData) throw new TypeError("a property cannot have both accessors and a value");
  const old = Object.getOwnPropertyDescriptor(object, key);
  if (old === undefined && $integrity(object) > 0) return false;
  const next = { ...old };
  for (const field of ["value", "get", "set", "writable", "enumerable", "configurable"]) {
    if (!(field in descriptor)) continue;
    const loosens = old?.configurable === false && !(old.writable && (field === "value" || field === "writable"));
    if (loosens && !Object.is(descriptor[field], old[field])) return false;
    next[field] = descriptor[field];
  }
  const flags = (next.enumerable ? 2 : 0) | (next.configurable ? 4 : 0);
  if (isAccessor || (!isData && "get" in next)) $put(object, key, flags | 8, next.get, next.set);
  else $put(object, key, flags | (next.writable ? 1 : 0), next.value);
  return true;
};

function Function() { $refuse("making a function from a string is not supported"); }
Function.prototype.call = function (self, ...args) { return $apply(this, self, args); };
Function.prototype.apply = function (self, args) { return $apply(this, self, args == null ? [] : $listOf(args)); };
unsupported(Function.prototype, "toString");

Function.prototype.bind = function (self, ...first) {
  const target = this;
  $requireFunction(target);
  function bound(...rest) {
    const args = [...first, ...rest];
    return new.target ? $construct(target, args, new.target === bound ? target : new.target) : $apply(target, self, args);
  }
  bound.$target = target;
  if ($classOf(target) === "opaque") return bound;
  $put(bound, "length", 4, Math.max(target.length - first.length, 0));
  return $put(bound, "name", 4, "bound " + target.name);
};

function $listOf(arrayLike) {
  const list = [], length = $lengthOf($requireObject(arrayLike));
  for (let i = $pin(0); i < length; i = $pin(i + 1)) $append(list, arrayLike[i]);
  return list;
}

function Symbol(description) {
  if (new.target) throw new TypeError("Symbol is not a constructor");
  return $symbol(description === undefined ? undefined : `${description}`);
}

Symbol.for = function (name) { return ((Symbol.$registry ??= $create(null))[name] ??= Symbol(name)); };
Symbol.keyFor = function (symbol) { return Symbol.$registry?.[symbol.description] === symbol ? symbol.description : undefined; };
Symbol.prototype.description = getter(function () { return $description($requireSymbol(this)); });
Symbol.prototype.toString = function () { return `Symbol(${$description($requireSymbol(this)) ?? ""})`; };
Symbol.prototype.valueOf = function () { return this; };

function $requireSymbol(v) {
  if (typeof v !== "symbol") throw new TypeError("this is not a symbol");
  return v;
}

function $newError(Type, message, options) {
  const error = $create(Type.prototype);
  $put(error, "stack", 5, "");
  if (message !== undefined) $put(error, "message", 5, `${message}`);
  if ($isObject(options) && "cause" in options) $put(error, "cause", 5, options.cause);
  return error;
}

function Error(message, options) { return $newError(new.target ?? Error, message, options); }
function TypeError(message, options) { return $newError(new.target ?? TypeError, message, options); }
function RangeError(message, options) { return $newError(new.target ?? RangeError, message, options); }
function SyntaxError(message, options) { return $newError(new.target ?? SyntaxError, message, options); }
function ReferenceError(message, options) { return $newError(new.target ?? ReferenceError, message, options); }
function EvalError(message, options) { return $newError(new.target ?? EvalError, message, options); }
function URIError(message, options) { return $newError(new.target ?? URIError, message, options); }

function AggregateError(errors, message, options) {
  return $put($newError(new.target ?? AggregateError, message, options), "errors", 5, [...errors]);
}

Error.captureStackTrace = function () {};
unsupported(Error, "isError");
Error.prototype.message = "";
Error.prototype.name = "Error";
TypeError.prototype.name = "TypeError";
RangeError.prototype.name = "RangeError";
SyntaxError.prototype.name = "SyntaxError";
ReferenceError.prototype.name = "ReferenceError";
EvalError.prototype.name = "EvalError";
URIError.prototype.name = "URIError";
AggregateError.prototype.name = "AggregateError";
inherit(TypeError, Error);
inherit(RangeError, Error);
inherit(SyntaxError, Error);
inherit(ReferenceError, Error);
inherit(EvalError, Error);
inherit(URIError, Error);
inherit(AggregateError, Error);

Error.prototype.toString = function () {
  const { name = "Error", message = "" } = this;
  return name === "" || message === "" ? `${name}${message}` : `${name}: ${message}`;
};
