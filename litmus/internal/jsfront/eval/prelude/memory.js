// Buffers, typed arrays and the rest of Atomics. Each method makes the accesses that ECMA-262 gives it: a
// copy between arrays of one type goes byte by byte, so it can tear.

function $newBuffer(Type, newTarget, length, options) {
  const size = $count($toInteger(length)), most = options?.maxByteLength;
  if (most === undefined) return $construct(Type, [size], newTarget);
  if (size < 0 || size > $toInteger(most)) throw new RangeError("a buffer's length must be from 0 to its maxByteLength");
  return $makeGrowable($construct(Type, [$toInteger(most)], newTarget), size);
}

function $sliceBuffer(Type, buffer, from, to) {
  const length = buffer.byteLength, start = $position(from, length, 0);
  const count = $count(Math.max($position(to, length, length) - start, 0), length), copy = new Type(count);
  $copyElements($allBytes(copy), 0, $allBytes(buffer), start, count);
  return copy;
}

ArrayBuffer.isView = function (v) { return $classOf(v) === "typed array" || $classOf(v) === "data view"; };
ArrayBuffer.prototype.slice = function (from, to) { return $sliceBuffer(ArrayBuffer, this, from, to); };
ArrayBuffer.prototype.maxByteLength = getter(function () { return this.byteLength; });
ArrayBuffer.prototype.resizable = getter(function () { return false; });
ArrayBuffer.prototype.detached = getter(function () { return false; });
ArrayBuffer.prototype[Symbol.toStringTag] = "ArrayBuffer";
unsupported(ArrayBuffer.prototype, "resize transfer transferToFixedLength");

SharedArrayBuffer.prototype.$shared = true;
SharedArrayBuffer.prototype.slice = function (from, to) { return $sliceBuffer(SharedArrayBuffer, this, from, to); };
SharedArrayBuffer.prototype.maxByteLength = getter(function () { return $maxByteLength(this); });
SharedArrayBuffer.prototype.growable = getter(function () { return $grows(this); });
SharedArrayBuffer.prototype[Symbol.toStringTag] = "SharedArrayBuffer";

SharedArrayBuffer.prototype.grow = function (length) {
  if (!$grows(this)) throw new TypeError("this buffer is not growable");
  length = $toInteger(length);
  if (length < 0) throw new RangeError("a buffer's length may not be negative");
  for (let current = this.byteLength; current !== length; ) {
    if (length < current || length > $maxByteLength(this)) throw new RangeError("a buffer can only grow, up to its maxByteLength");
    const seen = $swapLength(this, current, length);
    if (seen === current) return;
    current = seen;
  }
};

DataView.prototype[Symbol.toStringTag] = "DataView";

function $callInEitherOrder(method, view, args, at) {
  if (args[at]) args[at] = $pin(true);
  else args[at] = $pin(false);
  return $apply(method, view, args);
}

function $TypedArray() { throw new TypeError("TypedArray cannot be constructed"); }

function $newViewOfAnyLength(Type, newTarget, buffer, offset, length) {
  return $construct(Type, length === undefined ? [buffer, offset] : [buffer, offset, $toInteger(length)], newTarget);
}

// $newTypedArray makes one from a length, another typed array, an iterable or an array-like.
function $newTypedArray(Type, newTarget, source) {
  const allocate = (length) => $construct(Type, [new ArrayBuffer($count(length) * Type.BYTES_PER_ELEMENT)], newTarget);
  if (!$isObject(source)) return allocate($toInteger(source));
  const items = $classOf(source) === "typed array" || source[Symbol.iterator] == null ? source : [...source];
  const count = $count($lengthOf(items), $classOf(items) === "typed array" ? $capacity(items) : undefined), array = allocate(count);
  $copyFrom(array, 0, items, count);
  return array;
}

$TypedArray.of = function (...items) { return new this(items); };
$TypedArray.from = function (source, f, self) { return new this(Array.from(source, f, self)); };
$TypedArray.prototype[Symbol.toStringTag] = getter(function () { return this.$type?.name; });

function $copyElements(target, at, source, start, count) {
  for (let i = 0; i < count; i++) $copyElement(target, at + i, source, start + i);
}

function $holdsBigInts(view) { return view.$type === BigInt64Array || view.$type === BigUint64Array; }

function $copyFrom(target, at, source, count) {
  if ($classOf(source) !== "typed array") {
    for (let i = 0; i < count; i++) target[at + i] = source[i];
    return;
  }
  if ($holdsBigInts(source) !== $holdsBigInts(target)) throw new TypeError("cannot mix a BigInt with another type");
  $copyElements(target, at, source.buffer === target.buffer ? $sliceOf(source, 0, count) : source, 0, count);
}

function $sliceOf(view, start, count) {
  count = $count(count, $capacity(view));
  const copy = new view.$type(count);
  $copyElements(copy, 0, view, start, count);
  return copy;
}

// Where these read a length and drop it, the standard reads it again. That shows in a growable buffer.

$TypedArray.prototype.set = function (source, offset) {
  const at = $toInteger(offset);
  if (at < 0) throw new RangeError("the offset is out of bounds");
  const length = this.length, count = $lengthOf(source);
  if (at + count > length) throw new RangeError("the offset is out of bounds");
  $copyFrom(this, at, source, count);
};

$TypedArray.prototype.slice = function (from, to) {
  const length = this.length, start = $position(from, length, 0), count = Math.max($position(to, length, length) - start, 0);
  if ($grows(this.buffer) && count > 0) this.length;
  return $sliceOf(this, start, count);
};

$TypedArray.prototype.subarray = function (from, to) {
  const length = this.length, start = $position(from, length, 0), offset = $offsetOf(this) + start * this.BYTES_PER_ELEMENT;
  if ($tracksLength(this) && to === undefined) return new this.constructor(this.buffer, offset);
  return new this.constructor(this.buffer, offset, Math.max($position(to, length, length) - start, 0));
};

$TypedArray.prototype.fill = function (value, from, to) {
  const length = this.length;
  value = $holdsBigInts(this) ? BigInt.asUintN(64, value) : +value;
  this.length;
  for (let i = $position(from, length, 0), end = $position(to, length, length); i < end; i++) this[i] = value;
  return this;
};

$TypedArray.prototype.copyWithin = function (target, from, end) {
  const length = this.length, at = $position(target, length, 0), start = $position(from, length, 0);
  const count = Math.min($position(end, length, length) - start, length - at);
  if (count <= 0) return this;
  this.length;
  if (at <= start || at >= start + count) $copyElements(this, at, this, start, count);
  else for (let i = count - 1; i >= 0; i--) $copyElement(this, at + i, this, start + i, true);
  return this;
};

$TypedArray.prototype.map = function (f, self) { return new this.$type($call(Array.prototype.map, this, f, self)); };
$TypedArray.prototype.filter = function (f, self) { return new this.$type($call(Array.prototype.filter, this, f, self)); };
$TypedArray.prototype.sort = function (compare = $byValue) { return $call(Array.prototype.sort, this, compare); };
$TypedArray.prototype.toSorted = function (compare) { return new this.$type($listOf(this)).sort(compare); };
$TypedArray.prototype.toReversed = function () { return new this.$type($listOf(this).reverse()); };
$TypedArray.prototype.values = $arrayValues;
$TypedArray.prototype[Symbol.iterator] = $arrayValues;
$TypedArray.prototype.at = Array.prototype.at;
$TypedArray.prototype.forEach = Array.prototype.forEach;
$TypedArray.prototype.some = Array.prototype.some;
$TypedArray.prototype.every = Array.prototype.every;
$TypedArray.prototype.find = Array.prototype.find;
$TypedArray.prototype.findIndex = Array.prototype.findIndex;
$TypedArray.prototype.findLast = Array.prototype.findLast;
$TypedArray.prototype.findLastIndex = Array.prototype.findLastIndex;
$TypedArray.prototype.indexOf = Array.prototype.indexOf;
$TypedArray.prototype.lastIndexOf = Array.prototype.lastIndexOf;
$TypedArray.prototype.includes = Array.prototype.includes;
$TypedArray.prototype.reduce = Array.prototype.reduce;
$TypedArray.prototype.reduceRight = Array.prototype.reduceRight;
$TypedArray.prototype.join = Array.prototype.join;
$TypedArray.prototype.toString = Array.prototype.toString;
$TypedArray.prototype.reverse = Array.prototype.reverse;
$TypedArray.prototype.keys = Array.prototype.keys;
$TypedArray.prototype.entries = Array.prototype.entries;
unsupported($TypedArray.prototype, "with toLocaleString");

function $byValue(a, b) { return a < b || (b !== b && a === a) || (Object.is(a, -0) && Object.is(b, 0)) ? -1 : 0; }

Atomics = {};
Atomics[Symbol.toStringTag] = "Atomics";

// Only 4 is certain. The others are as on every machine that an engine runs on today.
Atomics.isLockFree = function (size) { return [1, 2, 4, 8].includes($toInteger(size)); };

WebAssembly = {};
unsupported(WebAssembly, "Module Instance Table Global compile instantiate validate compileStreaming instantiateStreaming");

WebAssembly.Memory = function ({ initial, maximum, shared }) {
  if (shared && maximum === undefined) throw new TypeError("a shared memory needs a maximum");
  this.$buffer = new (shared ? SharedArrayBuffer : ArrayBuffer)(initial * 65536);
};

WebAssembly.Memory.prototype.buffer = getter(function () { return this.$buffer; });
unsupported(WebAssembly.Memory.prototype, "grow");
