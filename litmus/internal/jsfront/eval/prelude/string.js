// String. Its methods work on text from memory too.

function String(...args) {
  const v = $given(args, ""), text = typeof v === "symbol" && !new.target ? $showSymbol(v) : `${v}`;
  return new.target ? $wrapAs(this, text) : text;
}

// $text gives what a method was called on, as a string.
function $text(v) { return `${$requirePresent(v)}`; }

function $isRegExp(v) { return $isObject(v) && !!(v[Symbol.match] ?? v.$source !== undefined); }

// $sought gives the argument of a method that takes no regular expression.
function $sought(v) {
  if ($isRegExp(v)) throw new TypeError("this method takes no regular expression");
  return `${v}`;
}

function $clamp(v, most) { return Math.min(Math.max($toInteger(v), 0), most); }

String.fromCharCode = function (...codes) { return codes.reduce((text, code) => text + $fromCode(code), ""); };
String.prototype.length = 0;
String.prototype.toString = function () { return $unwrap(this, "string"); };
String.prototype.valueOf = function () { return $unwrap(this, "string"); };
String.prototype.charCodeAt = function (i) { return $codeAt($text(this), $toInteger(i)); };
String.prototype.charAt = function (i) { return $text(this)[$toInteger(i)] ?? ""; };
String.prototype.concat = function (...others) { return others.reduce((text, other) => `${text}${other}`, $text(this)); };
String.prototype.toUpperCase = function () { return $convertText("toUpperCase", $text(this)); };
String.prototype.toLowerCase = function () { return $convertText("toLowerCase", $text(this)); };
String.prototype.includes = function (part, from) { return $search($text(this), $sought(part), from) >= 0; };
String.prototype.indexOf = function (part, from) { return $search($text(this), `${part}`, from); };
String.prototype.trim = function () { return $text(this).trimStart().trimEnd(); };
String.prototype.trimLeft = String.prototype.trimStart;
String.prototype.trimRight = String.prototype.trimEnd;
String.prototype.replace = function (part, by) { return $replace("replace", this, part, by); };
String.prototype.replaceAll = function (part, by) { return $replace("replaceAll", this, part, by); };
String.prototype[Symbol.iterator] = function () { return $newIterator($StringIterator, $characters($text(this))); };
unsupported(String, "fromCodePoint");
unsupported(String.prototype, "codePointAt match matchAll search normalize localeCompare toLocaleUpperCase toLocaleLowerCase isWellFormed toWellFormed");
unsupported(String.prototype, "anchor big blink bold fixed fontcolor fontsize italics link small strike sub sup");

String.raw = function (strings, ...values) {
  const raw = $toObject(strings.raw), length = $lengthOf(raw);
  let text = "";
  for (let i = $pin(0); i < length; i = $pin(i + 1)) text += `${raw[i]}${i + 1 < length && i < values.length ? values[i] : ""}`;
  return text;
};

String.prototype.at = function (index) {
  const text = $text(this);
  return $at(text, text.length, index);
};

String.prototype.slice = function (from, to) {
  const text = $text(this), start = $position(from, text.length, 0);
  return $after($before(text, $position(to, text.length, text.length)), start);
};

String.prototype.substr = function (from, count = Infinity) { return $before($text(this).slice(from), $toInteger(count)); };

String.prototype.substring = function (from, to = Infinity) {
  const text = $text(this), start = $toInteger(from), end = $toInteger(to);
  return $after($before(text, Math.max(start, end)), Math.min(start, end));
};

String.prototype.startsWith = function (part, from) {
  const text = $text(this), start = $sought(part);
  return $before($after(text, $toInteger(from)), start.length) === start;
};

String.prototype.endsWith = function (part, to = Infinity) {
  const whole = $text(this), end = $sought(part), text = $before(whole, $toInteger(to));
  return $after(text, text.length - end.length) === end;
};

function $standsAt(text, part, at) {
  for (let i = 0; i < part.length; i++) if ($codeAt(text, at + i) !== $codeAt(part, i)) return false;
  return true;
}

function $search(text, part, from) {
  for (let i = $clamp(from, text.length); i + part.length <= text.length; i++) if ($standsAt(text, part, i)) return i;
  return -1;
}

String.prototype.lastIndexOf = function (part, from) {
  const text = $text(this), sought = `${part}`, start = +from;
  for (let i = $clamp(start !== start ? Infinity : start, text.length - sought.length); i >= 0; i--) if ($standsAt(text, sought, i)) return i;
  return -1;
};

// White space is what converts to 0 without being a digit.
function $isSpace(text, i) { return $codeAt(text, i) !== 48 && !($codeAt(text, i) >> 11 === 27) && +text[i] === 0; }

String.prototype.trimStart = function () {
  const text = $text(this);
  let start = 0;
  while ($isSpace(text, start)) start++;
  return $after(text, start);
};

String.prototype.trimEnd = function () {
  const text = $text(this);
  let end = text.length;
  while ($isSpace(text, end - 1)) end--;
  return $before(text, end);
};

String.prototype.repeat = function (count) {
  const part = $text(this);
  count = $toInteger(count);
  if (count < 0 || count === Infinity) throw new RangeError("this is not a count");
  let text = "";
  for (let i = 0; i < count && part !== ""; i++) text += part;
  return text;
};

function $pad(text, length, filler, atStart) {
  const missing = $toInteger(length) - text.length;
  if (missing <= 0) return text;
  filler = filler === undefined ? " " : `${filler}`;
  const padding = filler === "" ? "" : $before(filler.repeat(Math.ceil(missing / filler.length)), missing);
  return atStart ? padding + text : text + padding;
}

String.prototype.padStart = function (length, filler) { return $pad($text(this), length, filler, true); };
String.prototype.padEnd = function (length, filler) { return $pad($text(this), length, filler, false); };

String.prototype.split = function (separator, limit) {
  $requirePresent(this);
  const method = $isObject(separator) ? separator[Symbol.split] : undefined;
  if (method != null) return $call(method, separator, this, limit);
  let rest = `${this}`;
  const most = $mostParts(limit), between = `${separator}`, parts = [];
  if (separator === undefined) return [rest].slice(0, most);
  if (between === "") return $listOf(rest, $count(rest.length)).slice(0, most);
  for (let at; (at = $search(rest, between)) >= 0; rest = $after(rest, at + between.length)) $append(parts, $before(rest, at));
  return $append(parts, rest).slice(0, most);
};

function $mostParts(limit = -1) { return limit >>> 0; }

function $replace(name, v, part, by) {
  $requirePresent(v);
  if ($isRegExp(part)) $refuse(name + " with a regular expression is not supported");
  const method = $isObject(part) ? part[Symbol.replace] : undefined;
  if (method != null) return $call(method, part, v, by);
  const text = `${v}`;
  part = `${part}`;
  if (typeof by !== "function") by = `${by}`;
  if (part === "" || (typeof by !== "function" && by.includes("$"))) $refuse(name + " of empty text, or with a $ in the replacement, is not supported");
  let result = "", from = 0;
  for (let at; (from === 0 || name === "replaceAll") && (at = $search(text, part, from)) >= 0; from = at + part.length) {
    result += `${text.slice(from, at)}${typeof by === "function" ? by(part, at, text) : by}`;
  }
  return result + $after(text, from);
}

$characters = function* (text) {
  for (let rest = text, size; rest !== ""; rest = $after(rest, size)) {
    size = $codeAt(rest, 0) >> 10 === 54 ? 2 : 1;
    yield $before(rest, size);
  }
};
