// Proxy, for an object that is no function, with the traps that reading, writing and listing its own
// properties use. The machine sends its gets and sets here.

function Proxy(target, handler) {
  if (!new.target) throw new TypeError("Proxy needs new");
  if (typeof $requireObject(target) === "function") $refuse("a Proxy of a function is not supported");
  const proxy = $newProxy($getPrototype(target));
  proxy.$target = target;
  proxy.$handler = $requireObject(handler);
  return proxy;
}

unsupported(Proxy, "revocable");

// $past gives the target for an operation whose trap is not supported, provided that the handler has none.
function $past(proxy, name) {
  if (proxy.$handler[name] != null) $refuse(`the ${name} trap of a Proxy is not supported`);
  return proxy.$target;
}

function $callTrap(trap, proxy, key, ...rest) { return $call(trap, proxy.$handler, proxy.$target, typeof key === "symbol" ? key : `${key}`, ...rest); }

// A trap may not contradict a property that its target cannot change. $fixed gives the descriptor of such a one.
function $fixed(proxy, key) {
  const target = proxy.$target;
  if ($classOf(target) === "proxy") return $fixed(target, key);
  if ($namesElement(target, key) || (!$isKnown(key) && !$ownKeys(target).some((own) => !($flags(target, own) & 5)))) return undefined;
  const descriptor = $describe(target, key);
  return descriptor?.configurable === false ? descriptor : undefined;
}

function $requireTruthful(holds, name) {
  if (!holds) throw new TypeError(`the ${name} trap of a Proxy contradicts its target`);
}

function $mayBeHidden(proxy, key) { return $fixed(proxy, key) === undefined && ($integrity(proxy.$target) === 0 || $ownFlags(proxy.$target, key) < 0); }

function $getOfProxy(proxy, key, receiver) {
  key = $toKey(key);
  const trap = proxy.$handler.get;
  if (trap == null) return $get(proxy.$target, key, receiver);
  const value = $callTrap(trap, proxy, key, receiver), fixed = $fixed(proxy, key);
  $requireTruthful(!fixed || fixed.writable || fixed.get || Object.is(value, fixed.value), "get");
  return value;
}

function $setOfProxy(proxy, key, value, receiver) {
  const trap = proxy.$handler.set;
  if (trap == null) return $trySet(proxy.$target, key, value, receiver);
  if (!$callTrap(trap, proxy, key, value, receiver)) return false;
  const fixed = $fixed(proxy, key);
  $requireTruthful(!fixed || fixed.writable || fixed.set || ($isData(fixed) && Object.is(value, fixed.value)), "set");
  return true;
}

function $hasOfProxy(proxy, key) {
  const trap = proxy.$handler.has;
  if (trap == null) return key in proxy.$target;
  if ($callTrap(trap, proxy, key)) return true;
  $requireTruthful($mayBeHidden(proxy, key), "has");
  return false;
}

function $deleteOfProxy(proxy, key) {
  const trap = proxy.$handler.deleteProperty;
  if (trap == null) return $delete(proxy.$target, key, false);
  if (!$callTrap(trap, proxy, key)) return false;
  $requireTruthful($mayBeHidden(proxy, key), "deleteProperty");
  return true;
}

function $keysOfProxy(proxy) {
  const trap = proxy.$handler.ownKeys, target = proxy.$target;
  if (trap == null) return $allKeys(target);
  const keys = $listOf($call(trap, proxy.$handler, target));
  $requireTruthful(keys.every((key, i) => (typeof key === "string" || typeof key === "symbol") && keys.indexOf(key) === i), "ownKeys");
  $requireTruthful($ownKeys(target).every((key) => keys.includes(key) || $mayBeHidden(proxy, key)), "ownKeys");
  $requireTruthful($integrity(target) === 0 || keys.length === $allKeys(target).length, "ownKeys");
  return keys;
}

function $describeOfProxy(proxy, key) {
  const trap = proxy.$handler.getOwnPropertyDescriptor;
  return trap == null ? $describe(proxy.$target, key) : $describeByTrap(trap, proxy, key);
}

// Without a trap this leaves the value alone, which may be in shared memory.
function $flagsOfProxy(proxy, key) {
  const trap = proxy.$handler.getOwnPropertyDescriptor;
  if (trap == null) return $ownFlags(proxy.$target, key);
  const found = $describeByTrap(trap, proxy, key);
  return found ? (found.writable ? 1 : 0) | (found.enumerable ? 2 : 0) | (found.configurable ? 4 : 0) : -1;
}

function $describeByTrap(trap, proxy, key) {
  const given = $callTrap(trap, proxy, key), fixed = $fixed(proxy, key);
  if (given === undefined) {
    $requireTruthful($mayBeHidden(proxy, key), "getOwnPropertyDescriptor");
    return undefined;
  }
  const descriptor = $readDescriptor(given), { value, get, set, writable = false, enumerable = false, configurable = false } = descriptor;
  const agrees = fixed ? !configurable && fixed.enumerable === enumerable && (writable || Object.is(fixed.value, value)) : configurable;
  $requireTruthful(agrees, "getOwnPropertyDescriptor");
  return $isAccessor(descriptor) ? { get, set, enumerable, configurable } : { value, writable, enumerable, configurable };
}
