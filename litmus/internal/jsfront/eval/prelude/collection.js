// Map and Set, as lists that are searched from the start, so that a key may come from memory.

// $fill starts a collection of a type, and gives it each item of an iterable by its own method.
function $fill(collection, Type, newTarget, items, name) {
  if (!newTarget) throw new TypeError(Type.name + " needs new");
  collection.$collects = Type;
  if (items == null) return;
  const add = collection[name];
  $requireFunction(add);
  for (const item of $iterate(items)) {
    if (name === "add") $call(add, collection, item);
    else $call(add, collection, $requireObject(item)[0], item[1]);
  }
}

function $own(collection, Type) {
  if (collection?.$collects !== Type) throw new TypeError("this is not a " + Type.name);
  return collection;
}

function Map(entries = undefined) {
  if (new.target) this.$entries = [];
  $fill(this, Map, new.target, entries, "set");
}

function Set(values = undefined) {
  if (new.target) this.$entries = [];
  $fill(this, Set, new.target, values, "add");
}

function $indexOfKey(map, key) {
  const entries = map.$entries;
  for (let i = $pin(0); i < entries.length; i = $pin(i + 1)) if ($sameKey(entries[i].key, key)) return i;
  return $pin(-1);
}

// Known keys are pinned, so that states whose maps have other keys stay apart.
function $store(map, key, value) {
  const i = $indexOfKey(map, key);
  if (i >= 0) map.$entries[i].value = value;
  else $append(map.$entries, { key: $pin(Object.is(key, -0) ? 0 : key), value });
  return map;
}

function $removeKey(map, key) {
  const i = $indexOfKey(map, key);
  if (i >= 0) $splice(map.$entries, i, 1, []);
  return i >= 0;
}

// $walk sees the entries that are added meanwhile, and not those that are deleted.
$walk = function* (map, pick) {
  for (const seen = []; ; ) {
    const entry = map.$entries.find((other) => !seen.includes(other));
    if (entry === undefined) return;
    $append(seen, entry);
    yield pick(entry);
  }
};

function $visit(steps, map, f, self) {
  $requireFunction(f);
  for (const [key, value] of steps) $call(f, self, value, key, map);
}

function $mapIterator(map, pick) { return $newIterator($MapIterator, $walk($own(map, Map), pick)); }
function $setIterator(set, pick) { return $newIterator($SetIterator, $walk($own(set, Set), pick)); }

Map[Symbol.species] = getter(function () { return this; });
Map.prototype.size = getter(function () { return $own(this, Map).$entries.length; });
Map.prototype.get = function (key) { return $own(this, Map).$entries[$indexOfKey(this, key)]?.value; };
Map.prototype.has = function (key) { return $indexOfKey($own(this, Map), key) >= 0; };
Map.prototype.set = function (key, value) { return $store($own(this, Map), key, value); };
Map.prototype.delete = function (key) { return $removeKey($own(this, Map), key); };
Map.prototype.clear = function () { $own(this, Map).$entries = []; };
Map.prototype.keys = function () { return $mapIterator(this, (entry) => entry.key); };
Map.prototype.values = function () { return $mapIterator(this, (entry) => entry.value); };
Map.prototype.entries = function () { return $mapIterator(this, (entry) => [entry.key, entry.value]); };
Map.prototype.forEach = function (f, self) { $visit($mapIterator(this, (entry) => [entry.key, entry.value]), this, f, self); };
Map.prototype[Symbol.iterator] = Map.prototype.entries;
Map.prototype[Symbol.toStringTag] = "Map";
unsupported(Map, "groupBy");
unsupported(Map.prototype, "getOrInsert getOrInsertComputed");

Set[Symbol.species] = getter(function () { return this; });
Set.prototype.size = getter(function () { return $own(this, Set).$entries.length; });
Set.prototype.add = function (value) { return $store($own(this, Set), value); };
Set.prototype.has = function (value) { return $indexOfKey($own(this, Set), value) >= 0; };
Set.prototype.delete = function (value) { return $removeKey($own(this, Set), value); };
Set.prototype.clear = function () { $own(this, Set).$entries = []; };
Set.prototype.values = function () { return $setIterator(this, (entry) => entry.key); };
Set.prototype.entries = function () { return $setIterator(this, (entry) => [entry.key, entry.key]); };
Set.prototype.forEach = function (f, self) { $visit($setIterator(this, (entry) => [entry.key, entry.key]), this, f, self); };
Set.prototype.keys = Set.prototype.values;
Set.prototype[Symbol.iterator] = Set.prototype.values;
Set.prototype[Symbol.toStringTag] = "Set";
unsupported(Set.prototype, "union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom");

// Nothing is ever collected. A WeakMap keeps a value on its key, under a private name of its own, so that
// the value goes when the key does.

function WeakMap(entries = undefined) {
  if (new.target) this.$name = $privateName("entry");
  $fill(this, WeakMap, new.target, entries, "set");
}

function WeakSet(values = undefined) {
  if (new.target) this.$name = $privateName("entry");
  $fill(this, WeakSet, new.target, values, "add");
}

function $requireWeak(v) {
  if (typeof v === "symbol") $refuse("holding a symbol weakly is not supported");
  return $requireObject(v);
}

function $hasWeakly(map, key) { return $isObject(key) && $has(key, map.$name); }

function $storeWeakly(map, key, value) {
  $put($requireWeak(key), map.$name, 1, value);
  return map;
}

WeakMap.prototype.has = function (key) { return $hasWeakly($own(this, WeakMap), key); };
WeakMap.prototype.get = function (key) { return $hasWeakly($own(this, WeakMap), key) ? key[this.$name] : undefined; };
WeakMap.prototype.set = function (key, value) { return $storeWeakly($own(this, WeakMap), key, value); };
WeakMap.prototype.delete = function (key) { return $hasWeakly($own(this, WeakMap), key) && $remove(key, this.$name); };
WeakMap.prototype[Symbol.toStringTag] = "WeakMap";
unsupported(WeakMap.prototype, "getOrInsert getOrInsertComputed");

WeakSet.prototype.has = function (key) { return $hasWeakly($own(this, WeakSet), key); };
WeakSet.prototype.add = function (key) { return $storeWeakly($own(this, WeakSet), key); };
WeakSet.prototype.delete = function (key) { return $hasWeakly($own(this, WeakSet), key) && $remove(key, this.$name); };
WeakSet.prototype[Symbol.toStringTag] = "WeakSet";

function WeakRef(target) { this.$referent = $requireWeak(target); }
WeakRef.prototype.deref = function () { return $requireObject(this.$referent); };
WeakRef.prototype[Symbol.toStringTag] = "WeakRef";

function FinalizationRegistry(cleanUp) { $requireFunction(cleanUp); }
FinalizationRegistry.prototype[Symbol.toStringTag] = "FinalizationRegistry";

FinalizationRegistry.prototype.register = function (target, held, token = undefined) {
  $requireWeak(target);
  if (token !== undefined) (this.$tokens ??= new WeakSet()).add(token);
};

FinalizationRegistry.prototype.unregister = function (token) { return this.$tokens?.delete($requireWeak(token)) ?? false; };
