// Object and Reflect. The flags of a property are 1 writable, 2 enumerable, 4 configurable and 8 accessor.

function Object(v) {
  if (new.target && new.target !== Object) return this;
  return v == null ? {} : $toObject(v);
}

// The standard's internal methods, for any object. Each key is a primitive.

function $prototypeOf(object) { return $classOf(object) === "proxy" ? $prototypeOf($past(object, "getPrototypeOf")) : $getPrototype(object); }
function $isExtensible(object) { return $classOf(object) === "proxy" ? $isExtensible($past(object, "isExtensible")) : $integrity(object) === 0; }

function $trySetPrototype(object, prototype) {
  if ($classOf(object) === "proxy") return $trySetPrototype($past(object, "setPrototypeOf"), prototype);
  if ($getPrototype(object) === prototype) return true;
  if ($integrity(object) > 0 || object === Object.prototype) return false;
  for (let above = prototype, isProxied = false; above !== null; above = $getPrototype(above)) {
    isProxied ||= $classOf(above) === "proxy";
    if (above === object && isProxied) $refuse("a cycle of prototypes through a Proxy is not supported");
    if (above === object) return false;
  }
  $setPrototype(object, prototype);
  return true;
}

function $allKeys(object) {
  if ($classOf(object) === "proxy") return $keysOfProxy(object);
  if ($classOf(object) !== "typed array") return $ownKeys(object);
  const keys = [], length = $count($viewLength(object), $capacity(object));
  for (let i = $pin(0); i < length; i = $pin(i + 1)) $append(keys, `${i}`);
  return $appendAll(keys, $ownKeys(object));
}

// $ownFlags is -1 if the object itself has no such property.
function $ownFlags(object, key) {
  if ($classOf(object) === "proxy") return $flagsOfProxy(object, key);
  if ($isElement(object, key)) return 7;
  key = $keyFor(object, key);
  return $isKnown(key) ? $flags(object, key) : -1;
}

function $describe(object, key) {
  if ($classOf(object) === "proxy") return $describeOfProxy(object, key);
  if ($namesElement(object, key)) {
    const value = object[key];
    if (value !== undefined) return { value, writable: true, enumerable: true, configurable: true };
  }
  key = $keyFor(object, key);
  const flags = $isKnown(key) ? $flags(object, key) : -1;
  if (flags < 0) return undefined;
  const [value, set] = $content(object, key), enumerable = (flags & 2) > 0, configurable = (flags & 4) > 0;
  return flags & 8 ? { get: value, set: set ?? undefined, enumerable, configurable } : { value, writable: (flags & 1) > 0, enumerable, configurable };
}

// $readDescriptor checks one that a program gives, and copies its fields to an object that inherits none.
function $readDescriptor(given) {
  const descriptor = $create(null);
  for (const field of ["enumerable", "configurable", "value", "writable", "get", "set"]) {
    if (!(field in given)) continue;
    const content = given[field], isAccessor = field === "get" || field === "set";
    if (isAccessor && content !== undefined) $requireFunction(content);
    descriptor[field] = isAccessor || field === "value" ? content : content ? $pin(true) : $pin(false);
  }
  if ($isAccessor(descriptor) && $isData(descriptor)) throw new TypeError("a property cannot have both accessors and a value");
  return descriptor;
}

function $isAccessor(descriptor) { return $has(descriptor, "get") || $has(descriptor, "set"); }
function $isData(descriptor) { return $has(descriptor, "value") || $has(descriptor, "writable"); }
function $asData(value) { return { __proto__: null, value, writable: true, enumerable: true, configurable: true }; }

function $defineOwn(object, key, descriptor) {
  if ($classOf(object) === "proxy") return $defineOwn($past(object, "defineProperty"), key, descriptor);
  if ($namesElement(object, key)) return $defineElement(object, key, descriptor);
  key = $keyFor(object, key, true);
  const old = $describe(object, key);
  if (old === undefined && $integrity(object) > 0) return false;
  const next = $setPrototype(old ?? {}, null), changesKind = $isAccessor(next) ? $isData(descriptor) : $isAccessor(descriptor);
  const isFixed = old !== undefined && !old.configurable, mayChange = next.writable;
  if (isFixed && changesKind) return false;
  const isAccessor = $isAccessor(next) !== changesKind;
  for (const field of $ownKeys(descriptor)) {
    const isFree = !isFixed || (mayChange && (field === "value" || field === "writable"));
    if (!isFree && !Object.is(descriptor[field], next[field])) return false;
    next[field] = descriptor[field];
  }
  const flags = (next.enumerable ? 2 : 0) | (next.configurable ? 4 : 0);
  if (isAccessor) $put(object, key, flags | 8, next.get, next.set);
  else $put(object, key, flags | (next.writable ? 1 : 0), next.value);
  return true;
}

function $defineElement(view, index, descriptor) {
  const restricts = descriptor.writable === false || descriptor.enumerable === false || descriptor.configurable === false;
  if (!$isElement(view, index) || restricts || $isAccessor(descriptor)) return false;
  if ($has(descriptor, "value")) view[index] = descriptor.value;
  return true;
}

function $defineOrThrow(object, key, descriptor) {
  if (!$defineOwn(object, key, descriptor)) throw new TypeError("cannot define the property " + String(key));
  return object;
}

function $defineData(object, key, value) { return $defineOrThrow(object, $toKey(key), $asData(value)); }

function $isEnumerable(object, key) {
  const flags = $ownFlags(object, key);
  return flags >= 0 && (flags & 2) > 0;
}

// $members gives what pick makes of each enumerable property whose key is a string.
function $members(v, pick) {
  const object = $toObject(v), list = [];
  for (const key of $allKeys(object)) if (typeof key === "string" && $isEnumerable(object, key)) $append(list, pick(key, object));
  return list;
}

function $keys(v) { return $members(v, (key) => key); }

Object.keys = function (v) { return $keys(v); };
Object.values = function (v) { return $members(v, (key, object) => object[key]); };
Object.entries = function (v) { return $members(v, (key, object) => [key, object[key]]); };
Object.getOwnPropertyNames = function (v) { return $allKeys($toObject(v)).filter((key) => typeof key === "string"); };
Object.getOwnPropertySymbols = function (v) { return $allKeys($toObject(v)).filter((key) => typeof key === "symbol"); };
Object.getOwnPropertyDescriptor = function (v, key) { return $describe($toObject(v), $toKey(key)); };
Object.defineProperty = function (object, key, descriptor) { return $defineOrThrow($requireObject(object), $toKey(key), $readDescriptor(descriptor)); };
Object.getPrototypeOf = function (v) { return $prototypeOf($toObject(v)); };
Object.hasOwn = function (v, key) { return $ownFlags($toObject(v), $toKey(key)) >= 0; };
Object.preventExtensions = function (v) { return $restrict(v, 1); };
Object.seal = function (v) { return $restrict(v, 2); };
Object.isExtensible = function (v) { return $isObject(v) && $isExtensible(v); };
Object.isSealed = function (v) { return $lacksFlags(v, 4); };
Object.isFrozen = function (v) { return $lacksFlags(v, 5); };
unsupported(Object, "groupBy");
unsupported(Object.prototype, "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__");

function $lacksFlags(v, flags) {
  return !$isObject(v) || (!$isExtensible(v) && $allKeys(v).every((key) => !($ownFlags(v, key) & flags)));
}

Object.freeze = function (v) {
  if ($classOf(v) === "typed array" && $viewLength(v) > 0) throw new TypeError("cannot freeze a typed array that has elements");
  return $restrict(v, 3);
};

Object.assign = function (target, ...sources) {
  target = $toObject(target);
  for (const source of sources) {
    const object = $toObject(source ?? {});
    for (const key of $allKeys(object)) if ($isEnumerable(object, key)) target[key] = object[key];
  }
  return target;
};

Object.fromEntries = function (entries) {
  const object = {};
  for (const entry of $iterate(entries)) {
    const key = $requireObject(entry)[0], value = entry[1];
    $put(object, $keyFor(object, key), 7, value);
  }
  return object;
};

function $requirePrototype(v) { return v === null ? null : $requireObject(v); }

Object.create = function (prototype, descriptors) {
  const object = $create($requirePrototype(prototype));
  return descriptors === undefined ? object : Object.defineProperties(object, descriptors);
};

Object.setPrototypeOf = function (object, prototype) {
  $requirePresent(object);
  $requirePrototype(prototype);
  if ($isObject(object) && !$trySetPrototype(object, prototype)) throw new TypeError("this object cannot have that prototype");
  return object;
};

Object.getOwnPropertyDescriptors = function (v) {
  const object = $toObject(v), all = {};
  for (const key of $allKeys(object)) {
    const descriptor = $describe(object, key);
    if (descriptor !== undefined) $put(all, key, 7, descriptor);
  }
  return all;
};

Object.defineProperties = function (object, descriptors) {
  $requireObject(object);
  const given = $toObject(descriptors), list = [];
  for (const key of $allKeys(given)) if ($isEnumerable(given, key)) $append(list, [key, $readDescriptor(given[key])]);
  for (const [key, descriptor] of list) $defineOrThrow(object, key, descriptor);
  return object;
};

Object.prototype.hasOwnProperty = function (key) {
  key = $toKey(key);
  return $ownFlags($toObject(this), key) >= 0;
};

Object.prototype.propertyIsEnumerable = function (key) {
  key = $toKey(key);
  return $isEnumerable($toObject(this), key);
};

Object.prototype.isPrototypeOf = function (v) { return $isObject(v) && $inherits(v, $toObject(this)); };
Object.prototype.valueOf = function () { return $toObject(this); };
Object.prototype.toLocaleString = function () { return this["toString"](); };
Object.prototype.__proto__ = getter(function () { return $prototypeOf($toObject(this)); });

function $setOwnPrototype(prototype) {
  $requirePresent(this);
  if (prototype === null || $isObject(prototype)) Object.setPrototypeOf(this, prototype);
}

Object.prototype.toString = function () {
  if (this == null) return this === null ? "[object Null]" : "[object Undefined]";
  const tag = this[Symbol.toStringTag];
  return `[object ${typeof tag === "string" ? tag : $builtinTag(this)}]`;
};

$objectToString = Object.prototype.toString;

function $builtinTag(v) {
  const type = typeof $primitiveOf(v);
  if (type === "string") return "String";
  if (type === "number") return "Number";
  if (type === "boolean") return "Boolean";
  if (type === "function") return "Function";
  if (Array.isArray(v)) return "Array";
  if ($classOf(v) === "arguments") return "Arguments";
  return v.$isError ? "Error" : v.$time !== undefined ? "Date" : v.$source !== undefined ? "RegExp" : "Object";
}

Reflect = {};
Reflect[Symbol.toStringTag] = "Reflect";
Reflect.apply = function (f, self, args) { return $apply(f, self, $listOf(args)); };
Reflect.has = function (object, key) { return key in object; };
Reflect.ownKeys = function (object) { return $allKeys($requireObject(object)); };
Reflect.deleteProperty = function (object, key) { return $delete($requireObject(object), key, false); };
Reflect.defineProperty = function (object, key, descriptor) { return $defineOwn($requireObject(object), $toKey(key), $readDescriptor(descriptor)); };
Reflect.getOwnPropertyDescriptor = function (object, key) { return $describe($requireObject(object), $toKey(key)); };
Reflect.getPrototypeOf = function (object) { return $prototypeOf($requireObject(object)); };
Reflect.setPrototypeOf = function (object, prototype) { return $trySetPrototype($requireObject(object), $requirePrototype(prototype)); };
Reflect.isExtensible = function (object) { return $isExtensible($requireObject(object)); };
Reflect.preventExtensions = function (object) { return !!$restrict($requireObject(object), 1); };

// For these, an argument that is undefined is not the same as none.
function $given(rest, fallback) { return rest.length > 0 ? rest[0] : fallback; }
Reflect.get = function (object, key, ...rest) { return $get($requireObject(object), key, $given(rest, object)); };
Reflect.set = function (object, key, value, ...rest) { return $trySet($requireObject(object), $toKey(key), value, $given(rest, object)); };

Reflect.construct = function (Type, args, ...rest) {
  const newTarget = $requireConstructor($given(rest, Type));
  return $construct(Type, $listOf(args), newTarget);
};
