// The event loop, and time.
//
// A wait or a yield may take any time, whatever it gives. That shows only to a later reading of the clock,
// and in the order of timers, so those are the places that ask $lags whether it took long.

$agent = {};
// The thread has not waited or yielded since it last read the clock.
$agent.$prompt = true;

// $loop returns the thread's event loop. Its waits are the pending Atomics.waitAsync, by slot, and its timers
// are in the order in which they were set. The batch is the immediates that run before anything else can.
// The ports are those that it listens at, or that keep it alive.
function $loop() {
  return ($agent.$busy ??= { ticks: [], jobs: [], unhandled: [], waits: [], timers: [], immediates: [], batch: [], ports: [], turning: false, exit: undefined, lastDelay: 0 });
}

// $finish runs what a thread has left to do when its function returns.
function $finish(result) {
  const loop = $loop(), unsettled = $isPromise(result) && result.$reactions;
  const waiting = $isTopLevel() ? 0 : loop.waits.length + loop.timers.length + loop.immediates.length;
  if (unsettled || loop.ticks.length + loop.jobs.length + loop.unhandled.length + waiting > 0) $noteJobs();
  // It is one loop, so that all the ways to come to a state share its code. As on Node.js, the ticks run out,
  // and then the jobs do, in turns.
  for (let queue = loop.ticks; ; $noteProgress(loop.ports)) {
    $agent.$prompt = false;
    if (loop.exit) {
      $afterExit(loop);
      continue;
    }
    if (queue.length === 0) queue = loop.ticks.length > 0 ? loop.ticks : loop.jobs;
    if (queue.length > 0) {
      $splice(queue, 0, 1, [])[0]();
      if (queue.length === 0) queue = loop.ticks;
      continue;
    }
    if (loop.unhandled.length > 0 && $agent.$reports) throw loop.unhandled[0].$value;
    if (loop.unhandled.length > 0) $uncaught(loop.unhandled[0].$value);
    if ($agent.$closing) break;
    if ($isTopLevel() && loop.ports.length > 0) {
      $assume("A listener that the top level adds to a port or a worker runs only in a thread that adds another.");
      loop.ports = [];
    }
    if (!$isBusy(loop) && (loop.waits.length === 0 || $agent.$exits && $isThread())) {
      const event = $lastEvent(loop);
      if (event === -2) break;
      queue = loop.ticks;
      if ($isObject(event)) $deliver(event);
      else $endWait(loop.waits, event);
      continue;
    }
    // The top level goes on with its timers only while it awaits something.
    if ($isTopLevel() && !($isPromise(result) && result.$reactions)) {
      $assume("Timers that the top level sets never fire.");
      break;
    }
    queue = loop.ticks;
    $dispatch(loop, $isPromise(result) && result.$reactions && !$agent.$worker);
  }
  if (($agent.$exits || $agent.$pending || $agent.$worker) && $isThread()) $endOfThread(result);
  // Nothing is left that could settle the thread's own promise, so it sleeps for ever.
  if ($isPromise(result) && result.$reactions && !$agent.$worker) $idle(0);
  $agent.$busy = undefined;
  $agent.$prompt = true;
}

function $keepAlive(timers) { return timers.length > 0 && timers.some((timer) => timer.$keepsAlive); }

function $isBusy({ batch, timers, immediates, ports }) {
  return batch.length > 0 || $keepAlive(timers) || $keepAlive(immediates) || (ports.length > 0 && ports.some((port) => port.$holds));
}

// $lastEvent gives -2 if the thread ends. In Node.js a waitAsync keeps nothing alive, but one that has ended is still
// heard of. A port that keeps nothing alive may be heard from too, within a turn of the loop that has begun.
function $lastEvent({ waits, ports, turning }) {
  const kinds = (waits.length > 0) + 64, events = $waitEvents(waits, [-2]);
  if (ports.length > 0 && turning) return $listen(kinds, ports[0].$site, events, ports);
  return waits.length === 0 ? -2 : $oneOf($idle(kinds, waits.at(-1).$site), events);
}

// $dispatch runs the next task. A thread that awaits is not at rest, even if it only listens.
function $dispatch(loop, awaits) {
  const { waits, timers } = loop, peer = $peer(timers, loop.lastDelay);
  loop.lastDelay = 0;
  loop.turning = true;
  $waited(undefined, 0);
  const event = loop.batch.length > 0 ? -2 : $nextEvent(loop, awaits);
  if ($isObject(event)) return $deliver(event);
  if (event === -1) return $fire(loop, peer);
  if (event === -2) {
    if (loop.batch.length === 0) loop.batch = $splice(loop.immediates, 0, loop.immediates.length, []);
    return $runTimer($splice(loop.batch, 0, 1, [])[0]);
  }
  $endWait(waits, event);
}

function $endWait(waits, event) {
  const { promise, timeout } = waits[event >> 1];
  waits[event >> 1] = undefined;
  while (waits.length > 0 && waits.at(-1) === undefined) waits.length--;
  if (event & 1) $advanceClock($duration(timeout));
  $resolve(promise, event & 1 ? "timed-out" : "ok");
}

// $nextEvent lets a wait, a timer, the immediates or a message be next, whichever are pending. The numbers are ir.Events'.
function $nextEvent({ waits, timers, immediates, ports }, awaits) {
  const events = [];
  if (timers.length > 0) $append(events, -1);
  if (immediates.length > 0) $append(events, -2);
  if (waits.length + ports.length === 0 && (events.length === 1 || $isTopLevel())) return $pin(events.at(-1));
  $waitEvents(waits, events);
  const kinds = (waits.length > 0) + 2 * (timers.length > 0) + 4 * (immediates.length > 0), site = (waits.at(-1) ?? immediates[0])?.$site;
  if (ports.length === 0) return $oneOf($idle(kinds, site), events);
  const expected = $agent.$pending?.[0], atRest = kinds === 0 && !awaits && !expected;
  return $listen(kinds + 32 * atRest, site ?? expected ?? ports[0].$site, events, ports, !site && !!expected);
}

function $waitEvents(waits, events = []) {
  waits.forEach((wait, slot) => {
    if (wait) $append(events, 2 * slot);
    if (wait && !($isKnown(wait.timeout) && wait.timeout === Infinity)) $append(events, 2 * slot + 1);
  });
  return events;
}

// Waits

Atomics.waitAsync = function (view, index, expected, timeout) {
  const loop = $loop(), slot = $pin([...loop.waits, undefined].indexOf(undefined));
  const result = $join(view, index, expected, timeout, slot);
  if ($isObject(result)) {
    $loop().timers.at(-1).$waitsAt = $placeOf(view, index);
    return { async: true, value: result };
  }
  if (result !== "ok") return { async: $pin(false), value: result };
  const promise = $newPromise();
  loop.waits[slot] = { promise, $site: $here(), timeout: $pinIfInfinite(+timeout) };
  return { async: true, value: promise };
};

function $pinIfInfinite(timeout) { return $isKnown(timeout) && !(timeout < Infinity) ? $pin(Infinity) : timeout; }

// $waitAlone is a wait that no other thread can notify.
function $waitAlone(matches, timeout, isAsync) {
  if (!matches) return $waited("not-equal", 0);
  if (!(timeout < Infinity) || timeout === undefined) $refuse("a wait that nothing can end is supported only inside a thread, on a buffer of the top level, unless --workers is given");
  if (isAsync && timeout > 0) return new Promise((resolve) => $schedule(new $Timer(resolve, $duration(timeout), ["timed-out"])));
  return $waited("timed-out", $duration(timeout));
}

function $placeOf(view, index) { return { buffer: view.buffer, byte: view.byteOffset + (index | 0) * view.BYTES_PER_ELEMENT }; }

// $notifyAlone is a notify that can find only the thread's own waitAsync, which $waitAlone has made timers.
function $notifyAlone(view, index, count) {
  const waiting = $agent.$busy?.timers.filter((timer) => timer.$waitsAt) ?? [];
  if (waiting.length === 0) return 0;
  const { buffer, byte } = $placeOf(view, index), most = count === undefined ? Infinity : +count;
  let woken = 0;
  for (const timer of waiting) {
    if (!(woken + 1 <= most) || timer.$waitsAt.buffer !== buffer || timer.$waitsAt.byte !== byte) continue;
    clearTimeout(timer);
    setImmediate(timer.$callback, "ok");
    woken++;
  }
  return woken;
}

// $waited ends a wait or a yield that took at least so many ms, and returns its result.
function $waited(result, least) {
  $agent.$prompt = false;
  const timers = $agent.$busy?.timers;
  if (timers?.length > 0) timers[timers.length - 1].$thenWaited = true;
  if ($isKnown(least) && least === 0) return result;
  $advanceClock(least);
  // Once all are overdue, more time changes nothing, and counting it would make a loop of waits endless.
  if (timers?.length > 0) $age(timers, timers.length, Math.min(least, timers.reduce((most, timer) => Math.max(most, timer.$left), 0)));
  return result;
}

// Timers. One keeps the time that it has $left, and not a date, so that a thread can come back to a state.
// $thenWaited says that the thread waited or yielded after setting it, and before setting the next.

function $schedule(timer) {
  timer.$left = timer.$delay;
  timer.$thenWaited = false;
  $append($loop().timers, timer);
  return timer;
}

function $unschedule(timers, i) {
  const timer = $splice(timers, i, 1, [])[0];
  if (i > 0) timers[i - 1].$thenWaited = !!(timers[i - 1].$thenWaited | timer.$thenWaited);
  return timer;
}

function $age(timers, count, ms) {
  for (let i = $pin(0); i < count; i = $pin(i + 1)) timers[i].$left -= ms;
}

// $fire runs the timer that is due first. If a wait took long, that is one of those that were set before it.
function $fire(loop, peer) {
  const timers = loop.timers;
  let first = $pin(0), count = $pin(1);
  for (; count < timers.length; count = $pin(count + 1)) {
    if (timers[count - 1].$thenWaited && $reordersTimers()) break;
    if (timers[count].$left < timers[first].$left) first = count;
  }
  if (peer > first && $reordersTimers()) {
    first = peer;
    count = $pin(peer + 1);
  }
  const passed = Math.max(timers[first].$left, 0);
  $advanceClock(passed);
  $age(timers, count, passed);
  const timer = $unschedule(timers, first);
  loop.lastDelay = timer.$delay;
  if (timer.$repeats) $schedule(timer);
  $runTimer(timer);
}

// Node.js keeps a list of timers for each delay, and runs all that are due in one list before it turns to the
// next. $peer finds the first with the delay of the last that fired, if the thread has waited since setting it.
function $peer(timers, delay) {
  let peer = $pin(0);
  for (let i = $pin(timers.length - 1), waited = false; i >= 0 && timers.length > 1; i = $pin(i - 1)) {
    waited ||= timers[i].$thenWaited;
    if (waited && timers[i].$delay === delay) peer = i;
  }
  return peer;
}

function $runTimer(timer) { $apply(timer.$callback, timer, timer.$args); }

function $Timer(callback, delay, args, repeats) {
  $requireFunction(callback);
  this.$callback = callback;
  this.$delay = delay;
  this.$args = args;
  this.$repeats = $pin(repeats);
  this.$keepsAlive = $pin(true);
}

$Timer.prototype.hasRef = function () { return this.$keepsAlive; };
$Timer.prototype[Symbol.dispose] = $Timer.prototype.close;
unsupported($Timer.prototype, "[Symbol.toPrimitive]");

$Timer.prototype.ref = function () {
  this.$keepsAlive = $pin(true);
  return this;
};

$Timer.prototype.unref = function () {
  this.$keepsAlive = $pin(false);
  return this;
};

$Timer.prototype.close = function () {
  clearTimeout(this);
  clearImmediate(this);
  return this;
};

$Timer.prototype.refresh = function () {
  if (this.$cleared) return this;
  const timers = $loop().timers, i = $indexIn(timers, this);
  if (i >= 0) $unschedule(timers, i);
  return $schedule(this);
};

// Node.js takes a delay that is out of range for 1 ms. There is no branch here, as it may come from memory.
function $delay(ms) { return Math.max((ms | 0) * (ms > 0) * (ms < 2 ** 31), 1); }

function setTimeout(f, delay, ...args) { return $schedule(new $Timer(f, $delay(+delay), args, false)); }
function setInterval(f, delay, ...args) { return $schedule(new $Timer(f, $delay(+delay), args, true)); }
clearInterval = clearTimeout;

function queueMicrotask(f) {
  $requireFunction(f);
  $append($loop().jobs, f);
}

function setImmediate(f, ...args) {
  const immediate = new $Timer(f, 0, args, false);
  immediate.$site = $here();
  $append($loop().immediates, immediate);
  return immediate;
}

// Neither clears the other's kind.
function clearTimeout(timer) { $clear(timer, [$loop().timers]); }
function clearImmediate(immediate) { $clear(immediate, [$loop().immediates, $loop().batch]); }

function $clear(timer, lists) {
  if (!$isObject(timer) || !timer.$callback) return;
  timer.$cleared = $pin(true);
  for (const list of lists) {
    const i = $indexIn(list, timer);
    if (i >= 0) $unschedule(list, i);
  }
}

function $indexIn(list, timer) {
  let i = $pin(list.length - 1);
  while (i >= 0 && list[i] !== timer) i = $pin(i - 1);
  return i;
}

// The clock. A long wait takes 1e9 ms: that is past any deadline, and short enough for 32-bit arithmetic.
// Asking only here keeps a loop of waits finite. If nothing uses the reading, the question is dropped.
function $now() {
  $assume("Each thread's clock starts at 0. It gains 1 ms at each reading, and the length of each timeout or timer that expires. A wait or a yield may also take 11 days, but nothing between.");
  const prompt = $agent.$prompt, lag = $isKnown(prompt) && prompt ? 0 : $lags() * !prompt;
  $agent.$prompt = true;
  return $readClock(1 + 1e9 * lag);
}

performance = {};
performance.now = $now;
performance.timeOrigin = 0;
