// Generators, async functions and async generators. The machine has their frames, as coroutines.

function $GeneratorFunction() { return Function(); }
$GeneratorFunction.prototype.prototype = $Generator.prototype;
$GeneratorFunction.prototype[Symbol.toStringTag] = "GeneratorFunction";
inherit($GeneratorFunction, Function);

$Generator = {};
$Generator.prototype = {};
$Generator.prototype.constructor = $GeneratorFunction.prototype;
$Generator.prototype[Symbol.toStringTag] = "Generator";
$Generator.prototype.next = function (value) { return $stepGenerator(this, "next", value); };
$Generator.prototype.return = function (value) { return $stepGenerator(this, "return", value); };
$Generator.prototype.throw = function (error) { return $stepGenerator(this, "throw", error); };
inherit($Generator, Iterator);

// $newGenerator runs the parameters of a generator function, and makes the object that its call gives.
function $newGenerator(coroutine, f, Kind) {
  $resume(coroutine, "next");
  return $create($isObject(f.prototype) ? f.prototype : Kind.prototype);
}

function $generator(coroutine, f) {
  const generator = $newGenerator(coroutine, f, $Generator);
  generator.$coroutine = coroutine;
  return generator;
}

function $stepGenerator(generator, how, sent) {
  const coroutine = generator?.$coroutine;
  if (coroutine === undefined) throw new TypeError("this is not a generator");
  if ($status(coroutine) === "running") throw new TypeError("the generator is already running");
  if ($status(coroutine) === "finished") {
    if (how === "throw") throw sent;
    return { value: how === "return" ? sent : undefined, done: true };
  }
  const value = $resume(coroutine, how, sent);
  return $isObject(value) && value.$relayed ? value.$relayed : { value, done: $status(coroutine) === "finished" };
}

function $AsyncFunction() { return Function(); }
$AsyncFunction.prototype[Symbol.toStringTag] = "AsyncFunction";
inherit($AsyncFunction, Function);

// $drive runs a coroutine through its awaits, until it yields, returns or throws.
function $drive(coroutine, how, sent, promise, onValue, onError) {
  let value;
  try {
    value = $resume(coroutine, how, sent);
  } catch (error) {
    return onError(promise, error);
  }
  if ($status(coroutine) !== "awaiting") return onValue(promise, value);
  if ($agent.$pending && $isPromise(promise)) $expect(promise, $siteOfAwait(coroutine));
  $await(value, (fulfilled, result) => $drive(coroutine, fulfilled ? "next" : "throw", result, promise, onValue, onError));
}

// $await is $subscribe for any value. Asking a promise for its constructor may throw.
function $await(value, reaction) {
  try {
    value = $promiseOf(value);
  } catch (error) {
    return reaction(false, error);
  }
  $subscribe(value, reaction);
}

function $async(coroutine) {
  const promise = $newPromise();
  $drive(coroutine, "next", undefined, promise, $resolve, $reject);
  return promise;
}

function $AsyncGeneratorFunction() { return Function(); }
$AsyncGeneratorFunction.prototype.prototype = $AsyncGenerator.prototype;
$AsyncGeneratorFunction.prototype[Symbol.toStringTag] = "AsyncGeneratorFunction";
inherit($AsyncGeneratorFunction, Function);

$AsyncIterator = {};
$AsyncIterator.prototype = {};
$AsyncIterator.prototype[Symbol.asyncIterator] = function () { return this; };

$AsyncGenerator = {};
$AsyncGenerator.prototype = {};
$AsyncGenerator.prototype.constructor = $AsyncGeneratorFunction.prototype;
$AsyncGenerator.prototype[Symbol.toStringTag] = "AsyncGenerator";
$AsyncGenerator.prototype.next = function (value) { return $ask(this, "next", value); };
$AsyncGenerator.prototype.return = function (value) { return $ask(this, "return", value); };
$AsyncGenerator.prototype.throw = function (error) { return $ask(this, "throw", error); };
inherit($AsyncGenerator, $AsyncIterator);

function $asyncGenerator(coroutine, f) {
  const generator = $newGenerator(coroutine, f, $AsyncGenerator);
  generator.$body = coroutine;
  generator.$requests = [];
  return generator;
}

function $ask(generator, how, sent) {
  const promise = $newPromise();
  if (generator?.$requests === undefined) $reject(promise, new TypeError("this is not an async generator"));
  else if (generator.$requests.push({ how: $pin(how), sent, promise }) === 1) $serve(generator);
  return promise;
}

function $serve(generator) {
  const coroutine = generator.$body, { how, sent, promise } = generator.$requests[0];
  const answer = (settle, result) => {
    generator.$requests.shift();
    const more = generator.$requests.length > 0;
    settle(promise, result);
    if (more) $serve(generator);
  };
  const onValue = (_, value) => answer($resolve, { value, done: $status(coroutine) === "finished" });
  const onError = (_, error) => answer($reject, error);
  const go = (way, value) => {
    if ($status(coroutine) !== "finished") $drive(coroutine, way, value, promise, onValue, onError);
    else (way === "throw" ? onError : onValue)(promise, way === "next" ? undefined : value);
  };
  if (how === "return") $await(sent, (fulfilled, value) => go(fulfilled ? "return" : "throw", value));
  else go(how, sent);
}

function $iterateAsync(source) {
  const method = source?.[Symbol.asyncIterator];
  if (method != null) return $iterateBy(method, source);
  const record = $delegate(source);
  return $recordOf({
    next: (...args) => $askLater(record, "next", args),
    return: (...args) => $askLater(record, "return", args),
    throw: (...args) => $askLater(record, "throw", args),
  });
}

// $askLater calls a method of an iterator that is not async, and gives a promise of the result with its value awaited.
function $askLater(record, how, args) {
  const promise = $newPromise();
  try {
    const method = how === "next" ? record.$next : record.$iterator[how];
    if (method == null && how === "throw") throw args[0];
    if (method == null && how === "return") {
      $resolve(promise, { value: args[0], done: true });
      return promise;
    }
    const { done, value } = $requireObject($apply(method, record.$iterator, args)), isLast = done ? $pin(true) : $pin(false);
    $subscribe($promiseOf(value), (fulfilled, result) => (fulfilled ? $resolve(promise, { value: result, done: isLast }) : $reject(promise, result)));
  } catch (error) {
    $reject(promise, error);
  }
  return promise;
}
