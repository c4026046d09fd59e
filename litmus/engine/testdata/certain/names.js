#!/usr/bin/env node
"use strict";
// The harness's own names, var, named functions, threads started in a loop, and more threads than cores.
const harness = new Int32Array(new SharedArrayBuffer(32));
var plan = 5, shared, String, _, $262, copy = "`${plan}` */ \u2028 é😀";
let forall = 0, size;

harness[0]++; // each agent runs this, and yet it happens once
plan += harness[0];

function worker() {
  Atomics.pause();
  plan++;
  shared = -0;
  String = null;
  _ = 2n ** 63n;
  $262 = "text";
}
thread(worker);
for (let i = 1; i < 3; i++) thread(() => Atomics.add(harness, 0, i));
after(function () {
  forall += harness[0];
  size = typeof _ + 1 / shared + $262;
});
exists(() => plan === 7 && forall === 4 && size === "bigint-Infinitytext") // no newline follows