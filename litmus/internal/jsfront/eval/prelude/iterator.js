// Iteration, and the iterators that are built in. None of those has a return method, so a loop that is left
// early leaves it open.
//
// A record is an iteration in progress. A step gives the record itself at the end. An array is walked
// without an iterator, unless the program has changed how arrays iterate.

function $iterate(source) {
  const method = source?.[Symbol.iterator];
  const isPlain = method === $arrayValues && $classOf(source) === "array" && $ArrayIterator.prototype.next === $nextInArray;
  return isPlain ? $iterateOwn(source) : $iterateBy(method, source);
}

// $iterateOwn is what for…of, a pattern and a spread do in the prelude.
function $iterateOwn(source) {
  if ($classOf(source) === "array") return { $array: source, $index: $pin(0) };
  return source?.$array || source?.$iterator ? source : $iterate(source);
}

function $iterateBy(method, source) {
  $refuseOpaque(source);
  if (typeof method !== "function") throw new TypeError("this is not iterable");
  return $recordOf($call(method, source));
}

function $recordOf(iterator) { return { $iterator: $requireObject(iterator), $next: iterator.next }; }

function $step(record) {
  if (record.$done) return record;
  const array = record.$array;
  if (array === undefined) return $receive(record, $request(record));
  const index = record.$index;
  if (index < array.length) {
    record.$index = $pin(index + 1);
    return array[index];
  }
  record.$done = true;
  return record;
}

// An iterator counts as done until it has given a value, so that one that throws is not closed.
function $request(record) {
  record.$done = true;
  return $call(record.$next, record.$iterator);
}

function $receive(record, result) {
  if ($requireObject(result).done) return record;
  const value = result.value;
  record.$done = $pin(false);
  return value;
}

function $take(record) {
  const value = $step(record);
  return value === record ? undefined : value;
}

// $skip is a gap in a pattern, which does not ask for the value.
function $skip(record) {
  if (record.$array) $step(record);
  else if (!record.$done && !$requireObject($request(record)).done) record.$done = $pin(false);
}

function $takeRest(record) { return $appendRest([], record); }

function $appendRest(array, record) {
  for (let value; (value = $step(record)) !== record; ) $append(array, value);
  return array;
}

function $appendAll(array, source) { return $appendRest(array, $iterateOwn(source)); }

// $callReturn gives the record itself if there is nothing to call.
function $callReturn(record) {
  const method = record.$done ? undefined : record.$iterator?.return;
  return method == null ? record : $call(method, record.$iterator);
}

function $close(record) { $requireObject($callReturn(record)); }

// yield*

function $delegate(source) { return $iterateBy(source?.[Symbol.iterator], source); }

// $forward passes on a call of next, throw or return. An iterator that has no throw is closed instead.
function $forward(record, how, sent) {
  const method = how === "next" ? record.$next : record.$iterator[how];
  if (method != null || how === "next") return $call(method, record.$iterator, sent);
  record.$lacks = $pin(how);
  return how === "return" ? sent : $callReturn(record);
}

// $relay gives the value of a result. A generator that is not async yields the result itself, unread.
function $relay(record, result, isAsync) {
  if (record.$lacks === "throw") throw new TypeError("the iterator of yield* has no throw method");
  if (record.$lacks === "return") result = { done: true, value: result };
  if (!$requireObject(result).done) return isAsync ? result.value : { $relayed: result };
  record.$done = true;
  return result.value;
}

// for…in skips a key that is deleted before its turn.
function $enumerate(source) {
  const keys = [], seen = [], start = source == null ? null : $toObject(source);
  for (let object = start; object !== null; object = $prototypeOf(object)) {
    const own = $allKeys(object);
    for (const key of own) {
      if (typeof key === "string" && (object === start || !seen.includes(key)) && $isEnumerable(object, key)) $append(keys, key);
    }
    $appendAll(seen, own);
  }
  return $iterate($present(start, keys));
}

$present = function* (object, keys) {
  for (let i = $pin(0); i < keys.length; i = $pin(i + 1)) {
    if ($classOf(object) === "proxy" || keys[i] in object) yield keys[i];
  }
};

function Iterator() {
  if (!new.target || new.target === Iterator) throw new TypeError("Iterator can only be extended");
}

unsupported(Iterator, "from");
Iterator.prototype[Symbol.iterator] = function () { return this; };
unsupported(Iterator.prototype, "map filter take drop flatMap reduce toArray forEach some every find");

$ArrayIterator = {};
$ArrayIterator.prototype = {};
$ArrayIterator.prototype[Symbol.toStringTag] = "Array Iterator";
$nextInArray = $ArrayIterator.prototype.next;
inherit($ArrayIterator, Iterator);

// The kind is "keys", "values" or "entries".
function $newArrayIterator(array, kind) { return { __proto__: $ArrayIterator.prototype, $over: array, $at: $pin(0), $kind: $pin(kind) }; }

$ArrayIterator.prototype.next = function () {
  const array = this.$over, i = this.$at, kind = this.$kind;
  if (i === undefined) throw new TypeError("this is not an iterator of an array");
  if (array === undefined || i >= ($classOf(array) === "typed array" ? $viewLength(array) : $lengthOf(array))) {
    this.$over = undefined;
    return { value: undefined, done: true };
  }
  this.$at = $pin(i + 1);
  return { value: kind === "keys" ? i : kind === "values" ? array[i] : [i, array[i]], done: false };
};

// The other iterators take their steps from a generator.

function $newIterator(Kind, steps) { return { __proto__: Kind.prototype, $steps: steps }; }
function $nextStep() { return $stepGenerator(this.$steps, "next"); }

$MapIterator = {};
$MapIterator.prototype = {};
$MapIterator.prototype[Symbol.toStringTag] = "Map Iterator";
$MapIterator.prototype.next = $nextStep;
inherit($MapIterator, Iterator);

$SetIterator = {};
$SetIterator.prototype = {};
$SetIterator.prototype[Symbol.toStringTag] = "Set Iterator";
$SetIterator.prototype.next = $nextStep;
inherit($SetIterator, Iterator);

$StringIterator = {};
$StringIterator.prototype = {};
$StringIterator.prototype[Symbol.toStringTag] = "String Iterator";
$StringIterator.prototype.next = $nextStep;
inherit($StringIterator, Iterator);
