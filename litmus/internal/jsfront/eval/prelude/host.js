// What a host adds to the language: dates, chance, the console, cloning and text. loop.js has the event loop.

function Date(...args) {
  if (!new.target || args.length > 1 || typeof args[0] === "string") $refuse("a date as text or in parts is not supported");
  this.$time = args.length === 0 ? $now() : Math.trunc(+args[0]);
  this.$given = $pin(args.length > 0);
}

Date.now = $now;
Date.prototype.getTime = function () { return this.$time; };
Date.prototype.valueOf = Date.prototype.getTime;
Date.prototype[Symbol.toPrimitive] = function (hint) { return hint === "number" ? this.$time : this.toString(); };
Date.prototype.toJSON = function () { return this.toISOString(); };

// Lines of a log often start with this. It has no branch on a reading of the clock, so that text which is only
// logged is dropped. Counted from March of the year 0, a leap day is the last of its year.
Date.prototype.toISOString = function () {
  const time = this.$time, div = (a, b) => Math.floor(a / b), digits = (n, width) => $after(`${10000 + n}`, 5 - width);
  if (this.$given && !(time >= 0 && time < 25e13)) $refuse("the text of a date is supported only for the years 1970 to 9000");
  const days = div(time, 864e5) + 719468, century = div(4 * days + 3, 146097), inCentury = days - div(146097 * century, 4);
  const year = div(4 * inCentury + 3, 1461), inYear = inCentury - div(1461 * year, 4), month = div(5 * inYear + 2, 153);
  const date = `${100 * century + year + (month > 9)}-${digits(((month + 2) % 12) + 1, 2)}-${digits(inYear - div(153 * month + 2, 5) + 1, 2)}`;
  return `${date}T${digits(div(time, 36e5) % 24, 2)}:${digits(div(time, 6e4) % 60, 2)}:${digits(div(time, 1e3) % 60, 2)}.${digits(time % 1000, 3)}Z`;
};

// A constant keeps a thread's states finite, and one for each thread keeps their ids apart.
function $random() {
  $assume("Math.random, and each random byte, gives one fixed value in each thread.");
  return (($threadNumber() + 1) * 0.6180339887498949) % 1;
}

Math.random = $random;
crypto = {};
crypto.getRandomValues = function (array) { return array.fill($holdsBigInts(array) ? BigInt(Math.floor($random() * 128)) : Math.floor($random() * 128)); };
crypto.randomUUID = function () { return "00000000-0000-4000-8000-" + `${Math.floor($random() * 1e12)}`.padStart(12, "0"); };

function $cores() {
  $assume("The machine says that it has 4 cores.");
  return 4;
}

navigator = {};
navigator.userAgent = "tearfree";
navigator.hardwareConcurrency = getter(function () { return $cores(); });

function $ignore() {}
console = {};
console.log = $ignore;
console.info = $ignore;
console.warn = $ignore;
console.error = $ignore;
console.debug = $ignore;
console.trace = $ignore;
console.dir = $ignore;
console.table = $ignore;
console.assert = $ignore;
console.count = $ignore;
console.group = $ignore;
console.groupEnd = $ignore;
console.time = $ignore;
console.timeLog = $ignore;
console.timeEnd = $ignore;
console.groupCollapsed = $ignore;
console.countReset = $ignore;
console.clear = $ignore;

// The litmus file's own assert ends the program, so that no catch in a library can hide it.
function assert(holds, message = "assertion failed") {
  if (!holds) $stop("AssertionError: " + message);
}

addEventListener = $ignore;
removeEventListener = $ignore;
self = globalThis;
global = globalThis;
crossOriginIsolated = true;
exports = {};
module = {};
module.exports = exports;

// A library may start workers as it loads. They are no part of a litmus file's test, unless it asks.
function Worker() {
  $assume("new Worker starts nothing: the threads are those of thread(...). With --workers it starts a thread.");
  $noteWorker();
}

Worker.prototype.on = function () { return this; };
Worker.prototype.once = Worker.prototype.on;
Worker.prototype.addEventListener = $ignore;
Worker.prototype.postMessage = $ignore;
Worker.prototype.terminate = $ignore;
Worker.prototype.ref = $ignore;
Worker.prototype.unref = $ignore;

// Text is encoded and decoded only if it is ASCII.
function $ascii(code) {
  if (code > 127) $refuse("encoding or decoding text that is not ASCII is not supported");
  return code;
}

function TextEncoder() {}

function TextDecoder(label = "utf-8") {
  if (!["utf-8", "utf8", "ascii", "latin1"].includes(`${label}`.toLowerCase())) $refuse(`the encoding ${label} is not supported`);
}

TextEncoder.prototype.encode = function (text = "") {
  return Uint8Array.from({ length: `${text}`.length }, (_, i) => $ascii($codeAt(`${text}`, i)));
};

TextEncoder.prototype.encodeInto = function (text, bytes) {
  if (typeof text !== "string" || !(bytes instanceof Uint8Array)) throw new TypeError("encodeInto takes a string and a Uint8Array");
  const count = Math.min(text.length, bytes.length);
  for (let i = 0; i < count; i++) bytes[i] = $ascii($codeAt(text, i));
  return { read: count, written: count };
};

TextDecoder.prototype.decode = function (source = new ArrayBuffer(0)) {
  if (!ArrayBuffer.isView(source) && $classOf($requireObject(source)) !== "buffer") throw new TypeError("decode takes a buffer or a view");
  const bytes = ArrayBuffer.isView(source) ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength) : new Uint8Array(source);
  let text = "";
  for (let i = 0; i < bytes.length; i++) text += $fromCode($ascii(bytes[i]));
  return text;
};
