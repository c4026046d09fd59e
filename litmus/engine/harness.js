// The harness runs in every agent, over one SharedArrayBuffer that holds its control words, a mailbox for
// each thread, and plan.batch copies of the program's memory. One agent for each thread calls runThread,
// and one more calls supervise. It is sent to them as text, so it refers to nothing outside itself.
function harness(plan, shared, wasmMemory) {
  "use strict";
  const control = new Int32Array(shared);
  const bytes = new Uint8Array(shared);
  const data = new DataView(shared);

  // Control words, a cache line apart. Each thread has two more, from PER_THREAD on.
  const LINE = 32;
  const [TURN, BATCH, COUNT, DONE, FAILED, ARRIVED, ROUND, SLEEPERS, PAIR, STATE, PER_THREAD] =
    Array.from({ length: 11 }, (_, i) => i * LINE);
  const roundsEnded = (id) => PER_THREAD + id * LINE;
  const waitsAt = (id) => roundsEnded(id) + 1;

  // STATE is a sum: the threads that run, that are in a notify, and that are in a wait with no timeout.
  const RUNNING = 1, NOTIFYING = 1 << 8, WAITING = 1 << 16, ABORTED = 1 << 30;
  // How a thread's part of an iteration ends.
  const FINISHED = 0, BLOCKED = 1, VOID = 2;

  const integer = (v) => Math.trunc(Number(v)) || 0;
  const baseOf = (copy) => plan.copies + copy * plan.stride;
  const ownedBy = (id) => plan.owners.flatMap((owner, i) => (owner === id ? [i] : []));

  function publish(word, value) {
    Atomics.store(control, word, value);
    Atomics.notify(control, word);
  }

  function sleepUntil(word, test) {
    for (let seen; !test((seen = Atomics.load(control, word))); ) Atomics.wait(control, word, seen);
  }

  // A mailbox carries a thread's primitive values to the supervisor.
  function mailbox(id) {
    const NUMBER = 4, BIGINT = 5, STRING = 6, simple = [undefined, null, false, true];
    let at = plan.mailboxes[id];
    const advance = (size) => (at += size) - size;
    return {
      put(v) {
        const type = typeof v;
        const tag = type === "number" ? NUMBER : type === "bigint" ? BIGINT : type === "string" ? STRING : simple.indexOf(v);
        data.setUint8(advance(1), tag);
        if (tag === NUMBER) data.setFloat64(advance(8), v);
        if (tag <= NUMBER) return;
        const text = String(v);
        if (text.length > plan.maxText) throw new RangeError("a value has more than " + plan.maxText + " characters");
        data.setUint16(advance(2), text.length);
        for (let i = 0; i < text.length; i++) data.setUint16(advance(2), text.charCodeAt(i));
      },
      take() {
        const tag = data.getUint8(advance(1));
        if (tag <= NUMBER) return tag === NUMBER ? data.getFloat64(advance(8)) : simple[tag];
        let text = "";
        for (let n = data.getUint16(advance(2)); n > 0; n--) text += String.fromCharCode(data.getUint16(advance(2)));
        return tag === BIGINT ? BigInt(text) : text;
      },
    };
  }

  // These stand around each wait and notify, so that STATE shows when no thread is left to wake another.
  // A notifier counts those it woke as running again, and keeps STATE above zero until it has done so.
  function waitHooks(id) {
    let timed;
    return {
      // The model lets a finite timeout expire at any moment, so a long one is cut short.
      beforeWait(wordIndex, timeout) {
        timed = timeout < Infinity;
        if (timed) return Math.min(Math.max(timeout, 0), plan.maxTimeout);
        Atomics.store(control, waitsAt(id), wordIndex);
        Atomics.add(control, STATE, WAITING - RUNNING);
        return Infinity;
      },
      afterWait(woken) {
        if (timed) {
          if (woken) Atomics.sub(control, STATE, RUNNING);
        } else if (Atomics.add(control, STATE, (woken ? 0 : RUNNING) - WAITING) & ABORTED) {
          sleepUntil(STATE, (state) => !(state & ABORTED));
          throw woken ? BLOCKED : VOID;
        }
      },
      beforeNotify() {
        Atomics.add(control, STATE, NOTIFYING);
      },
      afterNotify(woken) {
        Atomics.add(control, STATE, woken * RUNNING - NOTIFYING);
      },
    };
  }

  function atomicsFor(id) {
    const hooks = waitHooks(id);
    return Object.assign(Object.create(Atomics), {
      pause: Atomics.pause || (() => {}),
      wait(view, index, value, timeout) {
        const address = view.home.start + view.byteOffset + integer(index) * view.BYTES_PER_ELEMENT;
        const result = Atomics.wait(view, index, value, hooks.beforeWait(address / 4, Number(timeout)));
        hooks.afterWait(result === "ok");
        return result;
      },
      notify(view, index, count) {
        hooks.beforeNotify();
        const woken = Atomics.notify(view, index, count);
        hooks.afterNotify(woken);
        return woken;
      },
    });
  }

  // The program's buffers are slices of the shared one. Its views are real, and only describe themselves
  // in terms of their slice.
  function sliced(View) {
    return class Slice extends View {
      constructor(home, offset, length) {
        const rest = (home.byteLength - integer(offset)) / (View.BYTES_PER_ELEMENT || 1);
        super(shared, home.start + integer(offset), length === undefined ? rest : length);
        this.home = home;
      }
      get buffer() {
        return this.home;
      }
      get byteOffset() {
        return super.byteOffset - this.home.start;
      }
      subarray(from, to) {
        const part = new View(shared, super.byteOffset, this.length).subarray(from, to);
        return new Slice(this.home, part.byteOffset - this.home.start, part.length);
      }
    };
  }

  // Returns a function that resets a copy's memory and runs the top level of the program on it.
  function loader(id) {
    let copy, base, made;
    const globals = {
      thread: (body) => void copy.threads.push(body),
      after: (body) => void (copy.after = body),
      exists: (test) => void (copy.condition = test),
      forall: (test) => void (copy.condition = test),
      Atomics: atomicsFor(id),
      SharedArrayBuffer: function (size) {
        this.start = base + plan.buffers[made++];
        this.byteLength = integer(size);
      },
    };
    for (const name of Object.getOwnPropertyNames(globalThis)) {
      if (/^(DataView|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/.test(name)) globals[name] = sliced(globalThis[name]);
    }
    // The inner function lets the program declare any name, and begin with "use strict".
    const list = "[" + plan.names + "]", argument = plan.names.reduce((a, b) => (b.length > a.length ? b : a), "") + "_";
    const assignments = plan.names.map((name, i) => name + " = " + argument + "[" + i + "];").join(" ");
    const accessors = "return [() => " + list + ", (" + argument + ") => { " + assignments + " }];";
    const text = "return function () { " + plan.source.join("\n") + "\n;" + accessors + " };";
    const topLevel = new Function(...Object.keys(globals), text)(...Object.values(globals));
    return (index) => {
      copy = { threads: [] };
      base = baseOf(index);
      made = 0;
      for (const [from, to] of plan.written) bytes.fill(0, base + from, base + to);
      [copy.get, copy.set] = topLevel();
      if (made !== plan.buffers.length) throw new Error("a SharedArrayBuffer that is made conditionally is not supported");
      return copy;
    };
  }

  // A thread's part of a copy is its body, and a way to collect its variables and put them back as they were.
  function scriptParts(id) {
    const load = loader(id), own = ownedBy(id);
    return Array.from({ length: plan.batch }, (_, index) => {
      const { threads, get, set } = load(index), initial = get();
      function collect() {
        const values = get();
        set(initial);
        return own.map((i) => values[i]);
      }
      return { body: threads[id], collect };
    });
  }

  function wasmParts(id) {
    const code = Uint8Array.from(plan.wasm.join("").match(/../g), (pair) => parseInt(pair, 16));
    const env = { memory: wasmMemory, remainder: (a, b) => a % b, power: (a, b) => a ** b, ...waitHooks(id) };
    const run = new WebAssembly.Instance(new WebAssembly.Module(code), { env }).exports["thread" + id];
    const own = ownedBy(id), NUMBER = 4, BIGINT = 5, UNSIGNED_BIGINT = 6, STRING = 8;
    function variable(at) {
      const tag = data.getInt32(at, true);
      if (tag === NUMBER) return data.getFloat64(at + 8, true);
      if (tag === BIGINT) return data.getBigInt64(at + 16, true);
      if (tag === UNSIGNED_BIGINT) return data.getBigUint64(at + 16, true);
      return tag >= STRING ? plan.strings[tag - STRING] : [undefined, null, false, true][tag];
    }
    return Array.from({ length: plan.batch }, (_, index) => {
      const base = baseOf(index);
      return { body: () => run(base), collect: () => own.map((i) => variable(base + plan.results + 24 * i)) };
    });
  }

  // The barrier spins, so that the threads leave it together. A batch has a stock of spins, which on a busy
  // machine can outlast another process's time slice. Once it is gone, as it soon is with fewer cores than
  // threads, the barrier sleeps instead.
  const SPINS_PER_ITERATION = 1 << 12, MIN_SPINS = 1 << 7;
  let spins;

  // Returns the tries that were left when the word changed, or 0 if it did not.
  function spinOn(word, from, tries) {
    while (tries > 0 && Atomics.load(control, word) === from) tries--;
    return tries;
  }

  function barrier() {
    const round = Atomics.load(control, ROUND);
    if (Atomics.add(control, ARRIVED, 1) === plan.threads - 1) {
      Atomics.store(control, ARRIVED, 0);
      Atomics.store(control, STATE, plan.threads * RUNNING);
      Atomics.store(control, ROUND, round + 1);
      if (Atomics.load(control, SLEEPERS) > 0) Atomics.notify(control, ROUND);
    } else if ((spins = spinOn(ROUND, round, Math.max(spins, MIN_SPINS))) === 0) {
      Atomics.add(control, SLEEPERS, 1);
      sleepUntil(ROUND, (now) => now !== round);
      Atomics.sub(control, SLEEPERS, 1);
    }
    // Threads that slept wake one by one. Waiting briefly for a partner lets at least two of them overlap.
    if (plan.threads > 2) {
      const ticket = Atomics.add(control, PAIR, 1), place = (ticket - Math.imul(round, plan.threads)) | 0;
      if (place % 2 === 0 && place < plan.threads - 1) spinOn(PAIR, (ticket + 1) | 0, 1 << 11);
    }
  }

  // A random delay of a random magnitude tries each thread a little, and a lot, ahead of the others.
  let noise = (Math.random() * 0x7fffffff) | 1;

  function jitter() {
    for (let n = (noise >>> 22) >> (noise & 7); n >= 0; n--) {
      noise ^= noise << 13;
      noise ^= noise >>> 17;
      noise ^= noise << 5;
    }
  }

  function runBatch(id, parts, count) {
    const endings = new Uint8Array(count).fill(FINISHED);
    spins = count * SPINS_PER_ITERATION;
    for (let i = 0; i < count; i++) {
      const { body } = parts[i];
      barrier();
      jitter();
      try {
        body();
        if (plan.waits) Atomics.sub(control, STATE, RUNNING);
      } catch (thrown) {
        if (thrown !== BLOCKED && thrown !== VOID) throw thrown;
        endings[i] = thrown;
      }
      control[roundsEnded(id)]++;
    }
    const box = mailbox(id);
    for (let i = 0; i < count; i++) {
      box.put(endings[i]);
      for (const value of parts[i].collect()) box.put(value);
    }
  }

  function runThread(id) {
    try {
      // The top level may write to memory, so the agents take turns to run it.
      sleepUntil(TURN, (turn) => turn === id);
      const parts = plan.wasm ? wasmParts(id) : scriptParts(id);
      publish(TURN, id + 1);
      for (let batch = 1; ; batch++) {
        sleepUntil(BATCH, (now) => now === batch);
        const count = Atomics.load(control, COUNT);
        if (count === 0) return;
        runBatch(id, parts, count);
        Atomics.add(control, DONE, 1);
      }
    } catch (thrown) {
      mailbox(id).put(String(thrown).slice(0, plan.maxText));
      Atomics.store(control, FAILED, id + 1);
    }
  }

  // Ends an iteration in which no thread runs and some wait. One that this wakes was in a wait queue with
  // nobody left to notify it, so it was blocked. One that turns out not to have joined a queue makes the
  // iteration void. No guess is involved, however slow the machine.
  function releaseWaiters(state, pause) {
    if (Atomics.compareExchange(control, STATE, state, state | ABORTED) !== state) return;
    while (Atomics.load(control, STATE) & (ABORTED - WAITING)) {
      for (let id = 0; id < plan.threads; id++) {
        const word = Atomics.load(control, waitsAt(id));
        if (word !== 0) Atomics.notify(control, word);
      }
      pause();
    }
    publish(STATE, 0);
  }

  // Waits until a control word has counted every thread. It yields now and then, to show that it is alive.
  function* watch(word, pause) {
    let lastRound, lastState, lastTime = Date.now(), quiet = 0;
    for (let polls = 1; Atomics.load(control, word) !== plan.threads; polls++) {
      const failed = Atomics.load(control, FAILED) - 1;
      if (failed >= 0) throw new Error("thread " + failed + " threw " + mailbox(failed).take());
      const round = Atomics.load(control, ROUND), state = Atomics.load(control, STATE), now = Date.now();
      if (round === lastRound && state === lastState && state >= WAITING && state % WAITING === 0) releaseWaiters(state, pause);
      // A long gap between polls means that the whole process was held up, not that a thread is stuck.
      quiet = round === lastRound ? quiet + Math.min(now - lastTime, 20) : 0;
      if (quiet > plan.patience) {
        const stuck = plan.mailboxes.flatMap((_, id) => (Atomics.load(control, roundsEnded(id)) !== round ? [id] : []));
        if (stuck.length > 0 && round === Atomics.load(control, ROUND)) {
          throw Object.assign(new Error("inconclusive: an iteration did not end, in thread " + stuck.join(", ")), { stuck });
        }
      }
      [lastRound, lastState, lastTime] = [round, state, now];
      if (polls % 256 === 0) yield [];
      pause();
    }
  }

  // Completes each iteration of a batch with after and the condition, and counts the outcomes.
  function tally(copies) {
    const threads = plan.mailboxes.map((_, id) => ({ id, box: mailbox(id), own: ownedBy(id) })), counts = new Map();
    for (const copy of copies) {
      const values = copy.get(), blocked = [];
      let valid = true;
      for (const { id, box, own } of threads) {
        const ending = box.take();
        if (ending === BLOCKED) blocked.push(id);
        if (ending === VOID) valid = false;
        for (const i of own) values[i] = box.take();
      }
      if (!valid) continue;
      copy.set(values);
      if (copy.after && blocked.length === 0) (0, copy.after)();
      const outcome = { values: copy.get().map(String), blocked, holds: Boolean(copy.condition && (0, copy.condition)()) };
      const key = JSON.stringify(outcome);
      if (!counts.has(key)) counts.set(key, { ...outcome, count: 0 });
      counts.get(key).count++;
    }
    return [...counts.values()];
  }

  // Runs the iterations, and yields lists of { values, blocked, holds, count }. pause sleeps for a moment.
  function* supervise(pause) {
    yield* watch(TURN, pause);
    const load = loader(plan.threads), deadline = Date.now() + (plan.budget || Infinity);
    let batch = 0, size = 1, left = plan.iterations;
    while (left > 0 && (left === plan.iterations || Date.now() < deadline)) {
      const started = Date.now(), copies = Array.from({ length: Math.min(size, left) }, (_, index) => load(index));
      Atomics.store(control, DONE, 0);
      Atomics.store(control, COUNT, copies.length);
      publish(BATCH, ++batch);
      yield* watch(DONE, pause);
      const counts = tally(copies);
      for (const { count } of counts) left -= count;
      // Batches grow while they are quick, so that a slow program still reports often.
      size = Date.now() - started < 100 ? Math.min(size * 2, plan.batch) : Math.ceil(size / 2);
      yield counts;
    }
    Atomics.store(control, COUNT, 0);
    publish(BATCH, ++batch);
  }

  return { runThread, supervise };
}
