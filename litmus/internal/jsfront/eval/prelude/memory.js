// Buffers, and the rest of Atomics.

function $newBuffer(Type, newTarget, length, options) {
  const size = $count($toInteger(length)), given = $isObject(options) && size >= 0 ? options.maxByteLength : undefined;
  if (given === undefined) return $construct(Type, [size], newTarget);
  const most = $toInteger(given);
  if (size > most) throw new RangeError("a buffer's length must be from 0 to its maxByteLength");
  return $makeGrowable($construct(Type, [most], newTarget), size);
}

function $requireBuffer(v, Type) {
  if ($classOf(v) !== "buffer" || (v.$shared ? SharedArrayBuffer : ArrayBuffer) !== Type) throw new TypeError("this is no " + Type.name);
  return v;
}

function $sliceBuffer(Type, buffer, from, to) {
  const length = $byteLength($requireBuffer(buffer, Type)), start = $position(from, length, 0);
  const count = $count(Math.max($position(to, length, length) - start, 0), length), copy = new ($speciesOf(buffer, Type))(count);
  if ($requireBuffer(copy, Type) === buffer || $byteLength(copy) < count) throw new TypeError("this buffer cannot hold the slice");
  $copyElements($allBytes(copy), 0, $allBytes(buffer), start, count);
  return copy;
}

ArrayBuffer.isView = function (v) { return $classOf(v) === "typed array" || $classOf(v) === "data view"; };
ArrayBuffer[Symbol.species] = getter(function () { return this; });
ArrayBuffer.prototype.slice = function (from, to) { return $sliceBuffer(ArrayBuffer, this, from, to); };
ArrayBuffer.prototype.byteLength = getter(function () { return $isDetached($requireBuffer(this, ArrayBuffer)) ? 0 : $byteLength(this); });
ArrayBuffer.prototype.maxByteLength = getter(function () { return $maxByteLength($requireBuffer(this, ArrayBuffer)); });
ArrayBuffer.prototype.resizable = getter(function () { return $grows($requireBuffer(this, ArrayBuffer)); });
ArrayBuffer.prototype.detached = getter(function () { return $isDetached($requireBuffer(this, ArrayBuffer)); });
ArrayBuffer.prototype[Symbol.toStringTag] = "ArrayBuffer";
unsupported(ArrayBuffer.prototype, "resize transfer transferToFixedLength");

SharedArrayBuffer[Symbol.species] = getter(function () { return this; });
SharedArrayBuffer.prototype.slice = function (from, to) { return $sliceBuffer(SharedArrayBuffer, this, from, to); };
SharedArrayBuffer.prototype.byteLength = getter(function () { return $byteLength($requireBuffer(this, SharedArrayBuffer)); });
SharedArrayBuffer.prototype.maxByteLength = getter(function () { return $maxByteLength($requireBuffer(this, SharedArrayBuffer)); });
SharedArrayBuffer.prototype.growable = getter(function () { return $grows($requireBuffer(this, SharedArrayBuffer)); });
SharedArrayBuffer.prototype[Symbol.toStringTag] = "SharedArrayBuffer";

SharedArrayBuffer.prototype.grow = function (length) {
  if (!$grows(this)) throw new TypeError("this buffer is not growable");
  length = $toInteger(length);
  if (length < 0) throw new RangeError("a buffer's length may not be negative");
  for (let current = $byteLength(this); current !== length; ) {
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

// $convertIndexAndCall makes a call of Atomics again, with an index that was an object. The bounds are those
// from before its conversion, which may grow the buffer.
function $convertIndexAndCall(f, args) {
  const length = $unorderedLength(args[0]);
  args[1] = $toInteger(args[1]);
  if (args[1] >= length) throw new RangeError("the index is out of bounds");
  return $apply(f, undefined, args);
}

Atomics = {};
Atomics[Symbol.toStringTag] = "Atomics";

// Only 4 is certain. The others are as on every machine that an engine runs on today.
Atomics.isLockFree = function (size) { return [1, 2, 4, 8].includes($toInteger(size)); };
