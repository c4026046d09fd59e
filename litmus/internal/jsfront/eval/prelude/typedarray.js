// Typed arrays. Each method makes the accesses that ECMA-262 gives it: a copy between arrays of one type goes
// byte by byte, so it can tear. $viewLength checks that its argument is a typed array, and reads its length.
// Where a method drops that length, the standard reads it too, which shows in a growable buffer.

function $TypedArray() { throw new TypeError("TypedArray cannot be constructed"); }
$TypedArray[Symbol.species] = getter(function () { return this; });
$TypedArray.prototype[Symbol.toStringTag] = getter(function () { return this?.$type?.name; });
unsupported($TypedArray.prototype, "with toLocaleString");

function $newViewOfAnyLength(Type, newTarget, buffer, offset, length) {
  return $construct(Type, length === undefined ? [buffer, offset] : [buffer, offset, $toInteger(length)], newTarget);
}

// $newTypedArray makes one from a length, another typed array, an iterable or an array-like.
function $newTypedArray(Type, newTarget, source) {
  const allocate = (length) => $construct(Type, [new ArrayBuffer($count(length) * Type.BYTES_PER_ELEMENT)], newTarget);
  if (!$isObject(source)) return allocate($toInteger(source));
  const isTyped = $classOf(source) === "typed array", items = isTyped ? source : $itemsOf(source);
  const count = isTyped ? $knownLength(source) : $count($lengthOf(items)), array = allocate(count);
  $copyFrom(array, 0, items, count);
  return array;
}

function $knownLength(view) { return $count($viewLength(view), $capacity(view)); }

// $itemsOf gives an array-like for what may be an iterable instead.
function $itemsOf(source) {
  const method = source[Symbol.iterator];
  return method == null ? $toObject(source) : $takeRest($iterateBy(method, source));
}

// $newView makes a typed array with any constructor, from a length or a buffer.
function $newView(Type, ...args) {
  const view = new Type(...args), length = $viewLength(view);
  if (args.length === 1 && length < args[0]) throw new TypeError("the new typed array is too short");
  return view;
}

// $viewLike makes the result of a method of a typed array.
function $viewLike(view, ...args) {
  const result = $newView($speciesOf(view, view.$type), ...args);
  $requireSameContent(result, view);
  return result;
}

function $holdsBigInts(view) { return view.$type === BigInt64Array || view.$type === BigUint64Array; }

function $requireSameContent(a, b) {
  if ($holdsBigInts(a) !== $holdsBigInts(b)) throw new TypeError("cannot mix a BigInt with another type");
}

function $copyElements(target, at, source, start, count) {
  for (let i = 0; i < count; i++) $copyElement(target, at + i, source, start + i);
}

function $copyFrom(target, at, source, count) {
  if ($classOf(source) !== "typed array") {
    for (let i = 0; i < count; i++) target[at + i] = source[i];
    return target;
  }
  $requireSameContent(source, target);
  if ($bufferOf(source) === $bufferOf(target)) {
    count = $count(count, $capacity(source));
    source = $copyFrom(new source.$type(count), 0, source, count);
  }
  $copyElements(target, at, source, 0, count);
  return target;
}

$TypedArray.of = function (...items) { return $copyFrom($newView($requireConstructor(this), items.length), 0, items, items.length); };

$TypedArray.from = function (source, f, self) {
  $requireConstructor(this);
  if (f !== undefined) $requireFunction(f);
  const items = $itemsOf(source), length = $count($lengthOf(items)), result = $newView(this, length);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) result[i] = f === undefined ? items[i] : $call(f, self, items[i], i);
  return result;
};

$TypedArray.prototype.set = function (source, offset) {
  if ($classOf(this) !== "typed array") throw new TypeError("this is not a typed array");
  const at = $toInteger(offset);
  if (at < 0) throw new RangeError("the offset is out of bounds");
  const length = $viewLength(this), count = $classOf(source) === "typed array" ? $viewLength(source) : $lengthOf(source);
  if (at + count > length) throw new RangeError("the offset is out of bounds");
  $copyFrom(this, at, source, count);
};

$TypedArray.prototype.slice = function (from, to) {
  const length = $viewLength(this), start = $position(from, length, 0);
  const count = $count(Math.max($position(to, length, length) - start, 0), $capacity(this)), result = $viewLike(this, count);
  if (count > 0) $viewLength(this);
  $copyElements(result, 0, this, start, count);
  return result;
};

$TypedArray.prototype.subarray = function (from, to) {
  const length = $viewLength(this), start = $position(from, length, 0), offset = $offsetOf(this) + start * this.$type.BYTES_PER_ELEMENT;
  if ($tracksLength(this) && to === undefined) return $viewLike(this, $bufferOf(this), offset);
  return $viewLike(this, $bufferOf(this), offset, Math.max($position(to, length, length) - start, 0));
};

$TypedArray.prototype.fill = function (value, from, to) {
  const length = $viewLength(this);
  value = $holdsBigInts(this) ? BigInt.asUintN(64, value) : +value;
  const start = $position(from, length, 0), end = $position(to, length, length);
  $viewLength(this);
  for (let i = start; i < end; i++) this[i] = value;
  return this;
};

$TypedArray.prototype.copyWithin = function (target, from, end) {
  const length = $viewLength(this), at = $position(target, length, 0), start = $position(from, length, 0);
  const count = Math.min($position(end, length, length) - start, length - at);
  if (count <= 0) return this;
  $viewLength(this);
  if (at <= start || at >= start + count) $copyElements(this, at, this, start, count);
  else for (let i = count - 1; i >= 0; i--) $copyElement(this, at + i, this, start + i, true);
  return this;
};

$TypedArray.prototype.map = function (f, self) {
  const length = $knownLength(this);
  $requireFunction(f);
  const result = $viewLike(this, length);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) result[i] = $call(f, self, this[i], i, this);
  return result;
};

$TypedArray.prototype.filter = function (f, self) {
  const length = $viewLength(this);
  $requireFunction(f);
  const kept = $filter([], this, length, false, f, self);
  return $copyFrom($viewLike(this, kept.length), 0, kept, kept.length);
};

function $byValue(a, b) { return a < b || (b !== b && a === a) || (Object.is(a, -0) && Object.is(b, 0)) ? -1 : 0; }

function $sortedItems(view, compare = $byValue) {
  $requireFunction(compare);
  return $sortList($listOf(view, $viewLength(view)), compare);
}

$TypedArray.prototype.sort = function (compare) {
  const items = $sortedItems(this, compare);
  return $copyFrom(this, 0, items, items.length);
};

function $viewOfItems(view, items) { return $copyFrom(new view.$type(items.length), 0, items, items.length); }

function $newViewIterator(view, kind) {
  $viewLength(view);
  return $newArrayIterator(view, kind);
}

$TypedArray.prototype.toSorted = function (compare) { return $viewOfItems(this, $sortedItems(this, compare)); };
$TypedArray.prototype.toReversed = function () { return $viewOfItems(this, $reversed(this, $knownLength(this))); };
$TypedArray.prototype.at = function (index) { return $at(this, $viewLength(this), index); };
$TypedArray.prototype.forEach = function (f, self) { $forEach(this, $viewLength(this), false, f, self); };
$TypedArray.prototype.some = function (f, self) { return $any(this, $viewLength(this), false, true, f, self); };
$TypedArray.prototype.every = function (f, self) { return !$any(this, $viewLength(this), false, false, f, self); };
$TypedArray.prototype.find = function (f, self) { return $find(this, $viewLength(this), 1, f, self)[1]; };
$TypedArray.prototype.findIndex = function (f, self) { return $find(this, $viewLength(this), 1, f, self)[0]; };
$TypedArray.prototype.findLast = function (f, self) { return $find(this, $viewLength(this), -1, f, self)[1]; };
$TypedArray.prototype.findLastIndex = function (f, self) { return $find(this, $viewLength(this), -1, f, self)[0]; };
$TypedArray.prototype.indexOf = function (wanted, from) { return $indexOf(this, $viewLength(this), wanted, from); };
$TypedArray.prototype.lastIndexOf = function (wanted, ...rest) { return $lastIndexOf(this, $viewLength(this), wanted, rest); };
$TypedArray.prototype.includes = function (wanted, from) { return $includes(this, $viewLength(this), wanted, from); };
$TypedArray.prototype.reduce = function (f, ...initial) { return $fold(this, $viewLength(this), false, 1, f, initial); };
$TypedArray.prototype.reduceRight = function (f, ...initial) { return $fold(this, $viewLength(this), false, -1, f, initial); };
$TypedArray.prototype.join = function (separator) { return $joinAll(this, $viewLength(this), separator); };
$TypedArray.prototype.reverse = function () { return $reverse(this, $viewLength(this), false); };
$TypedArray.prototype.keys = function () { return $newViewIterator(this, "keys"); };
$TypedArray.prototype.values = function () { return $newViewIterator(this, "values"); };
$TypedArray.prototype.entries = function () { return $newViewIterator(this, "entries"); };
$TypedArray.prototype[Symbol.iterator] = $TypedArray.prototype.values;
$TypedArray.prototype.toString = Array.prototype.toString;
