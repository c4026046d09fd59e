// Array. Indexes are pinned, so that a loop over an array is unrolled even if memory decides when it ends.
// The helpers that take a length serve the typed arrays too, for which they skip no holes.

function Array(...items) {
  const array = items.length === 1 && typeof items[0] === "number" ? [] : items;
  if (array !== items) array.length = $count(items[0]);
  return new.target ? $setPrototype(array, $getPrototype(this)) : array;
}

function $lengthOf(v) { return $classOf(v) === "array" ? v.length : $toLength(v.length); }

// $position reads an argument that counts from the end if it is negative.
function $position(v, length, fallback) {
  if (v === undefined) return fallback;
  const n = $toInteger(v);
  return n < 0 ? Math.max(length + n, 0) : Math.min(n, length);
}

function $knownPosition(v, length, fallback) { return $count($position(v, length, fallback), length); }

// $holds is false for a hole.
function $holds(array, i) { return $classOf(array) === "array" ? $has(array, i) : i in array; }

// $newArray makes one with a constructor, such as a subclass of Array.
function $newArray(Type, ...args) { return Type === Array || !$isConstructor(Type) ? Array(...args) : new Type(...args); }

// $arrayLike makes the result of a method of an array.
function $arrayLike(array, length) {
  let Type = Array.isArray(array) ? array["constructor"] : undefined;
  if ($isObject(Type)) Type = Type[Symbol.species] ?? undefined;
  return Type === Array || Type === undefined ? Array(length) : new ($requireConstructor(Type))(length);
}

function $withLength(array, length) {
  array.length = length;
  return array;
}

Array.isArray = function (v) { return $classOf(v) === "proxy" ? Array.isArray(v.$target) : $classOf(v) === "array"; };
Array[Symbol.species] = getter(function () { return this; });
unsupported(Array, "fromAsync");
unsupported(Array.prototype, "toSpliced with toLocaleString");
unreadable(Array.prototype, "[Symbol.unscopables]");

Array.of = function (...items) {
  const result = $newArray(this, items.length);
  items.forEach((item, i) => $define(result, i, item, 0));
  return $withLength(result, items.length);
};

Array.from = function (source, f, self) {
  if (f !== undefined) $requireFunction(f);
  const method = source[Symbol.iterator], length = method == null ? $count($lengthOf(source)) : undefined;
  const result = method == null ? $newArray(this, length) : $newArray(this);
  let i = $pin(0);
  const add = (item) => {
    $define(result, i, f === undefined ? item : $call(f, self, item, i), 0);
    i = $pin(i + 1);
  };
  if (method == null) while (i < length) add(source[i]);
  else for (const item of $iterateBy(method, source)) add(item);
  return $withLength(result, i);
};

// $replaceRange replaces some elements of any object by others, and gives the new length.
function $replaceRange(array, length, start, count, items) {
  if ($isPlainList(array) && array.length === length) {
    $splice(array, start, count, items);
    return array.length;
  }
  const shift = items.length - count, rest = start + count;
  if (length + shift > Number.MAX_SAFE_INTEGER) throw new TypeError("this would be too long for an array");
  if (shift !== 0) $move(array, rest + shift, rest, length - rest, shift > 0);
  for (let i = $pin(length - 1); i >= length + shift; i = $pin(i - 1)) delete array[i];
  items.forEach((item, i) => (array[start + i] = item));
  array.length = length + shift;
  return length + shift;
}

function $push(array, length, items) { return $replaceRange(array, length, length, 0, items); }

function $takeOut(array, length, isLast) {
  const at = isLast && length > 0 ? length - 1 : 0, item = length > 0 ? array[at] : undefined;
  $replaceRange(array, length, at, length > 0 ? 1 : 0, []);
  return item;
}

// The first case is only a short cut, for the commonest method.
Array.prototype.push = function (...items) {
  if (items.length === 1 && $isPlainList(this)) return $append(this, items[0]).length;
  return $onArray($push, this, items);
};

Array.prototype.unshift = function (...items) { return $onArray($replaceRange, this, 0, 0, items); };
Array.prototype.pop = function () { return $onArray($takeOut, this, true); };
Array.prototype.shift = function () { return $onArray($takeOut, this, false); };

// $copyRange copies some elements, but for the holes, to a place in a new array.
function $copyRange(result, at, array, start, end) {
  for (let i = start; i < end; i = $pin(i + 1)) if ($holds(array, i)) $define(result, at + i - start, array[i], 0);
}

function $sliceArray(array, start, end) {
  const count = Math.max(end - start, 0), result = $arrayLike(array, count);
  $copyRange(result, 0, array, start, end);
  return $withLength(result, count);
}

Array.prototype.splice = function (...args) {
  const array = $toObject(this), length = $lengthOf(array), start = $knownPosition(args[0], length, 0), rest = length - start;
  const count = $count(args.length < 2 ? args.length * rest : Math.min(Math.max($toInteger(args[1]), 0), rest), rest);
  const removed = $sliceArray(array, start, start + count);
  $replaceRange(array, length, start, count, args.slice(2));
  return removed;
};

Array.prototype.slice = function (from, to) {
  const array = $toObject(this), length = $lengthOf(array);
  return $sliceArray(array, $knownPosition(from, length, 0), $knownPosition(to, length, length));
};

Array.prototype.concat = function (...others) {
  const array = $toObject(this), result = $arrayLike(array, 0);
  let at = $pin(0);
  for (const part of [array, ...others]) {
    const asked = $isObject(part) ? part[Symbol.isConcatSpreadable] : false;
    const items = (asked === undefined ? Array.isArray(part) : asked) ? part : [part], length = $count($lengthOf(items));
    $copyRange(result, at, items, $pin(0), length);
    at = $pin(at + length);
  }
  return $withLength(result, at);
};

Array.prototype.fill = function (value, from, to) {
  const array = $toObject(this), length = $lengthOf(array), start = $knownPosition(from, length, 0), end = $knownPosition(to, length, length);
  for (let i = start; i < end; i = $pin(i + 1)) array[i] = value;
  return array;
};

function $setOrDelete(array, i, holds, item) {
  if (holds) array[i] = item;
  else delete array[i];
}

function $move(array, to, from, count, backwards) {
  for (let n = $pin(0); n < count; n = $pin(n + 1)) {
    const i = backwards ? count - 1 - n : n, holds = $holds(array, from + i);
    $setOrDelete(array, to + i, holds, holds && array[from + i]);
  }
}

Array.prototype.copyWithin = function (to, from, end) {
  const array = $toObject(this), length = $lengthOf(array), at = $knownPosition(to, length, 0), start = $knownPosition(from, length, 0);
  const count = Math.min($knownPosition(end, length, length) - start, length - at);
  $move(array, at, start, count, start < at && at < start + count);
  return array;
};

function $reverse(array, length, holes) {
  for (let low = $pin(0), high = length - 1; low < high; low = $pin(low + 1), high = $pin(high - 1)) {
    const hasFirst = !holes || $holds(array, low), first = hasFirst && array[low];
    const hasSecond = !holes || $holds(array, high), second = hasSecond && array[high];
    $setOrDelete(array, low, hasSecond, second);
    $setOrDelete(array, high, hasFirst, first);
  }
  return array;
}

function $byText(a, b) { return `${a}` < `${b}` ? -1 : 0; }

function $sortList(items, compare) {
  for (let i = $pin(1); i < items.length; i = $pin(i + 1)) {
    for (let j = i; j > 0; j = $pin(j - 1)) {
      const a = items[j - 1], b = items[j];
      if (b === undefined || (a !== undefined && !(+compare(b, a) < 0))) break;
      items[j - 1] = b;
      items[j] = a;
    }
  }
  return items;
}

Array.prototype.sort = function (compare = $byText) {
  $requireFunction(compare);
  const array = $toObject(this), length = $lengthOf(array), items = [];
  $forEach(array, length, true, (item) => $append(items, item));
  $sortList(items, compare);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) $setOrDelete(array, i, i < items.length, items[i]);
  return array;
};

Array.prototype.toSorted = function (compare = $byText) {
  $requireFunction(compare);
  return $sortList($listOf($toObject(this)), compare);
};

function $reversed(array, length) {
  const items = [];
  for (let i = $pin(length - 1); i >= 0; i = $pin(i - 1)) $append(items, array[i]);
  return items;
}

function $at(array, length, index) {
  const n = $toInteger(index), i = n < 0 ? length + n : n;
  return i >= 0 && i < length ? array[i] : undefined;
}

function $forEach(array, length, holes, f, self) {
  $requireFunction(f);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) if (!holes || $holds(array, i)) $call(f, self, array[i], i, array);
}

// $any reports whether f gives the wanted truth for some element.
function $any(array, length, holes, wanted, f, self) {
  $requireFunction(f);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) {
    if (holes && !$holds(array, i)) continue;
    const result = $call(f, self, array[i], i, array);
    if (wanted ? result : !result) return true;
  }
  return false;
}

Array.prototype.map = function (f, self) {
  const array = $toObject(this), length = $count($lengthOf(array));
  $requireFunction(f);
  const result = $arrayLike(array, length);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) if ($holds(array, i)) $define(result, i, $call(f, self, array[i], i, array), 0);
  return result;
};

function $filter(result, array, length, holes, f, self) {
  for (let i = $pin(0), kept = $pin(0); i < length; i = $pin(i + 1)) {
    if (holes && !$holds(array, i)) continue;
    const item = array[i];
    if (!$call(f, self, item, i, array)) continue;
    $define(result, kept, item, 0);
    kept = $pin(kept + 1);
  }
  return result;
}

Array.prototype.filter = function (f, self) {
  const array = $toObject(this), length = $lengthOf(array);
  $requireFunction(f);
  return $filter($arrayLike(array, 0), array, length, true, f, self);
};

// $flatten adds elements to a result from a place on, and gives the next place.
function $flatten(result, at, array, length, depth, f, self) {
  for (let i = $pin(0); i < length; i = $pin(i + 1)) {
    if (!$holds(array, i)) continue;
    const item = f ? $call(f, self, array[i], i, array) : array[i];
    if (depth > 0 && Array.isArray(item)) {
      at = $flatten(result, at, item, $lengthOf(item), depth - 1);
    } else {
      $define(result, at, item, 0);
      at = $pin(at + 1);
    }
  }
  return at;
}

Array.prototype.flat = function (depth = 1) {
  const array = $toObject(this), length = $lengthOf(array), levels = $toInteger(depth), result = $arrayLike(array, 0);
  $flatten(result, $pin(0), array, length, levels);
  return result;
};

Array.prototype.flatMap = function (f, self) {
  const array = $toObject(this), length = $lengthOf(array);
  $requireFunction(f);
  const result = $arrayLike(array, 0);
  $flatten(result, $pin(0), array, length, 1, f, self);
  return result;
};

// $find gives the index and the item that first pass a test, going in steps of 1 or -1.
function $find(array, length, step, f, self) {
  $requireFunction(f);
  for (let i = $pin(step > 0 ? 0 : length - 1); i >= 0 && i < length; i = $pin(i + step)) {
    const item = array[i];
    if ($call(f, self, item, i, array)) return [i + 0, item];
  }
  return [-1, undefined];
}

// These two check each index first, for a typed array too.

function $indexOf(array, length, wanted, from) {
  if (length === 0) return -1;
  for (let i = $knownPosition(from, length, 0); i < length; i = $pin(i + 1)) if ($holds(array, i) && array[i] === wanted) return i;
  return -1;
}

function $lastIndexOf(array, length, wanted, rest) {
  if (length === 0) return -1;
  const start = $toInteger($given(rest, -1));
  for (let i = $pin(start < 0 ? length + start : Math.min(start, length - 1)); i >= 0; i = $pin(i - 1)) {
    if ($holds(array, i) && array[i] === wanted) return i;
  }
  return -1;
}

function $sameKey(a, b) { return a === b || (a !== a && b !== b); }

function $includes(array, length, wanted, from) {
  if (length === 0) return false;
  for (let i = $knownPosition(from, length, 0); i < length; i = $pin(i + 1)) if ($sameKey(wanted, array[i])) return true;
  return false;
}

// The result so far is the first item of a list, which is empty if there is no initial value.
function $fold(array, length, holes, step, f, result) {
  $requireFunction(f);
  for (let i = $pin(step > 0 ? 0 : length - 1); i >= 0 && i < length; i = $pin(i + step)) {
    if (holes && !$holds(array, i)) continue;
    if (result.length === 0) $append(result, array[i]);
    else result[0] = f(result[0], array[i], i, array);
  }
  if (result.length === 0) throw new TypeError("cannot reduce an empty array with no initial value");
  return result[0];
}

function $joinAll(array, length, separator = ",") {
  separator = `${separator}`;
  let text = "";
  for (let i = 0; i < length; i++) text += `${i > 0 ? separator : ""}${array[i] ?? ""}`;
  return text;
}

// $onArray calls one of the helpers above on what a method was called on, and its length.
function $onArray(helper, v, a, b, c, d) {
  if ($classOf(v) === "array") return helper(v, v.length, a, b, c, d);
  const array = $toObject(v);
  return helper(array, $toLength(array.length), a, b, c, d);
}

Array.prototype.at = function (index) { return $onArray($at, this, index); };
Array.prototype.forEach = function (f, self) { $onArray($forEach, this, true, f, self); };
Array.prototype.some = function (f, self) { return $onArray($any, this, true, true, f, self); };
Array.prototype.every = function (f, self) { return !$onArray($any, this, true, false, f, self); };
Array.prototype.find = function (f, self) { return $onArray($find, this, 1, f, self)[1]; };
Array.prototype.findIndex = function (f, self) { return $onArray($find, this, 1, f, self)[0]; };
Array.prototype.findLast = function (f, self) { return $onArray($find, this, -1, f, self)[1]; };
Array.prototype.findLastIndex = function (f, self) { return $onArray($find, this, -1, f, self)[0]; };
Array.prototype.indexOf = function (wanted, from) { return $onArray($indexOf, this, wanted, from); };
Array.prototype.lastIndexOf = function (wanted, ...rest) { return $onArray($lastIndexOf, this, wanted, rest); };
Array.prototype.includes = function (wanted, from) { return $onArray($includes, this, wanted, from); };
Array.prototype.reduce = function (f, ...initial) { return $onArray($fold, this, true, 1, f, initial); };
Array.prototype.reduceRight = function (f, ...initial) { return $onArray($fold, this, true, -1, f, initial); };
Array.prototype.join = function (separator) { return $onArray($joinAll, this, separator); };
Array.prototype.reverse = function () { return $onArray($reverse, this, true); };
Array.prototype.toReversed = function () { return $onArray($reversed, this); };
Array.prototype.keys = function () { return $newArrayIterator($toObject(this), "keys"); };
Array.prototype.values = function () { return $newArrayIterator($toObject(this), "values"); };
Array.prototype.entries = function () { return $newArrayIterator($toObject(this), "entries"); };
Array.prototype[Symbol.iterator] = Array.prototype.values;
$arrayValues = Array.prototype.values;

Array.prototype.toString = function () {
  const array = $toObject(this), join = array["join"];
  return $call(typeof join === "function" ? join : $objectToString, array);
};
