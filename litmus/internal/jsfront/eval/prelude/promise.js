// Promises, job for job as in ECMA-262.

function Promise(executor) {
  if (!new.target) throw new TypeError("Promise needs new");
  $requireFunction(executor);
  this.$reactions = [];
  $settleThrough(this, executor, undefined);
}

// A pending promise has $reactions, and a settled one has $outcome and $value.
function $newPromise() { return { __proto__: Promise.prototype, $reactions: [] }; }
function $isPromise(v) { return $isObject(v) && (v.$reactions !== undefined || v.$outcome !== undefined); }

// $settleThrough calls f with the functions that resolve and reject a promise. Only the first call counts.
function $settleThrough(promise, f, self) {
  const once = (settle) => (value) => {
    const target = promise;
    promise = undefined;
    if (target) settle(target, value);
  };
  const reject = once($reject);
  try {
    $call(f, self, once($resolve), reject);
  } catch (error) {
    reject(error);
  }
}

function $resolve(promise, value) {
  if (!$isObject(value)) return $settle(promise, "fulfilled", value);
  if (value === promise) return $reject(promise, new TypeError("a promise cannot be resolved with itself"));
  let then;
  try {
    then = value.then;
  } catch (error) {
    return $reject(promise, error);
  }
  if (typeof then === "function") $append($loop().jobs, () => $settleThrough(promise, then, value));
  else $settle(promise, "fulfilled", value);
}

function $reject(promise, reason) {
  if (promise.$reactions.length === 0) $append($loop().unhandled, promise);
  $settle(promise, "rejected", reason);
}

function $settle(promise, outcome, value) {
  const reactions = promise.$reactions;
  if (promise.$expected) $excuse(promise);
  promise.$reactions = undefined;
  promise.$outcome = $pin(outcome);
  promise.$value = value;
  for (let i = $pin(0); i < reactions.length; i = $pin(i + 1)) $subscribe(promise, reactions[i]);
}

// $subscribe has a reaction called in a job of its own, with whether the promise was fulfilled, and its value.
function $subscribe(promise, reaction) {
  if (promise.$expected) $excuse(promise);
  if (promise.$reactions) return $append(promise.$reactions, reaction);
  const loop = $loop();
  if (promise.$outcome === "rejected") loop.unhandled = loop.unhandled.filter((other) => other !== promise);
  $append(loop.jobs, () => reaction(promise.$outcome === "fulfilled", promise.$value));
}

// $capability makes a promise with any constructor, and gives the functions that settle it.
function $capability(Type) {
  let resolve, reject;
  const promise = new ($requireConstructor(Type))((onValue, onError) => {
    if (resolve !== undefined || reject !== undefined) throw new TypeError("the executor of a promise is called twice");
    resolve = onValue;
    reject = onError;
  });
  $requireFunction(resolve);
  $requireFunction(reject);
  return { promise, resolve, reject };
}

Promise[Symbol.species] = getter(function () { return this; });
Promise.prototype[Symbol.toStringTag] = "Promise";
Promise.prototype.catch = function (onRejected) { return $inPlaceOf(this?.$expected, this.then(undefined, onRejected)); };

// $inPlaceOf hands on the site at which the main thread expects a promise, if it does, to one that follows from it.
function $inPlaceOf(site, result) { return site && $isPromise(result) ? $expect(result, site) : result; }

Promise.prototype.then = function (onFulfilled, onRejected) {
  if (!$isPromise(this)) throw new TypeError("this is not a promise");
  const Type = $speciesOf(this, Promise);
  // A plain promise is settled directly, which keeps a state small.
  const foreign = Type === Promise ? undefined : $capability(Type), result = foreign ? foreign.promise : $newPromise();
  if ($agent.$pending && this.$reactions && $isCalledByProgram()) $inPlaceOf(this.$expected ?? (onFulfilled && $here()), result);
  $subscribe(this, (fulfilled, value) => {
    const handler = fulfilled ? onFulfilled : onRejected;
    try {
      if (typeof handler === "function") {
        value = handler(value);
        fulfilled = true;
      }
    } catch (error) {
      return foreign ? $call(foreign.reject, undefined, error) : $reject(result, error);
    }
    if (foreign) $call(fulfilled ? foreign.resolve : foreign.reject, undefined, value);
    else (fulfilled ? $resolve : $reject)(result, value);
  });
  return result;
};

Promise.prototype.finally = function (f) {
  const Type = $speciesOf($requireObject(this), Promise);
  if (typeof f !== "function") return this.then(f, f);
  return $inPlaceOf(this.$expected, this.then(
    (value) => $promiseOf(f(), Type).then(() => value),
    (reason) => $promiseOf(f(), Type).then(() => { throw reason; }),
  ));
};

function $promiseOf(value, Type = Promise) {
  if ($isPromise(value) && value.constructor === Type) return value;
  if (Type !== Promise) return $attempt(Type, (resolve) => resolve(value), true);
  const promise = $newPromise();
  $resolve(promise, value);
  return promise;
}

// $attempt makes a promise, and calls f with the functions that settle it. An exception rejects it, unless it escapes.
function $attempt(Type, f, escapes) {
  const { promise, resolve, reject } = $capability(Type);
  try {
    f(resolve, reject);
  } catch (error) {
    if (escapes) throw error;
    reject(error);
  }
  return promise;
}

Promise.resolve = function (value) { return $promiseOf(value, $requireObject(this)); };
Promise.reject = function (reason) { return $attempt(this, (_, reject) => reject(reason), true); };
Promise.try = function (f, ...args) { return $attempt(this, (resolve) => resolve(f(...args))); };
Promise.withResolvers = function () { return $capability(this); };

// $eachPromise visits the promise that Type.resolve makes of each value.
function $eachPromise(Type, values, visit) {
  const resolve = Type.resolve;
  $requireFunction(resolve);
  for (const value of $iterate(values)) visit($call(resolve, Type, value));
}

Promise.race = function (promises) {
  return $attempt(this, (resolve, reject) => $eachPromise(this, promises, (promise) => promise.then(resolve, reject)));
};

// $gather calls done with what each promise has given to keep, once all have. Only its first gift counts.
function $gather(Type, promises, watch, done) {
  const results = [];
  let missing = $pin(1);
  const count = (change) => {
    missing = $pin(missing + change);
    if (missing === 0) return done(results);
  };
  $eachPromise(Type, promises, (promise) => {
    let index = $pin(results.push(undefined) - 1);
    count(1);
    watch(promise, (result) => {
      if (index < 0) return;
      results[index] = result;
      index = $pin(-1);
      return count(-1);
    });
  });
  count(-1);
}

Promise.all = function (promises) {
  return $attempt(this, (resolve, reject) => $gather(this, promises, (promise, keep) => promise.then(keep, reject), resolve));
};

Promise.allSettled = function (promises) {
  const watch = (promise, keep) => promise.then((value) => keep({ status: "fulfilled", value }), (reason) => keep({ status: "rejected", reason }));
  return $attempt(this, (resolve) => $gather(this, promises, watch, resolve));
};

Promise.any = function (promises) {
  return $attempt(this, (resolve, reject) => {
    $gather(this, promises, (promise, keep) => promise.then(resolve, keep), (errors) => reject(new AggregateError(errors, "All promises were rejected")));
  });
};
