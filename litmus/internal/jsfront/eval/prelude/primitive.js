// Number, Boolean, BigInt and Math, and the objects that wrap primitives.

function $wrap(v) {
  const type = typeof v, Type = type === "number" ? Number : type === "string" ? String : type === "boolean" ? Boolean : type === "bigint" ? BigInt : Symbol;
  const wrapper = { __proto__: Type.prototype, $primitive: v };
  if (Type !== String) return wrapper;
  const length = $count(v.length);
  for (let i = $pin(0); i < length; i = $pin(i + 1)) $put(wrapper, i, 2, v[i]);
  return $put(wrapper, "length", 0, length);
}

function $wrapAs(instance, v) { return $setPrototype($wrap(v), $getPrototype(instance)); }

// $primitiveOf gives what an object wraps, or else its argument. Three prototypes are wrappers themselves.
function $primitiveOf(v) {
  if (!$isObject(v)) return v;
  return v === Number.prototype ? 0 : v === String.prototype ? "" : v === Boolean.prototype ? false : (v.$primitive ?? v);
}

function $unwrap(v, type) {
  v = $primitiveOf(v);
  if (typeof v !== type) throw new TypeError("this is not a " + type);
  return v;
}

function Number(...args) {
  const n = $toNumber($given(args, 0));
  return new.target ? $wrapAs(this, n) : n;
}

function Boolean(v) { return new.target ? $wrapAs(this, !!v) : !!v; }
function isNaN(v) { return Number.isNaN(+v); }
function isFinite(v) { return Math.abs(+v) < Infinity; }
function parseFloat(text) { return $convertText("parseFloat", `${text}`); }

function parseInt(v, radix) {
  const text = `${v}`.trimStart(), sign = $codeAt(text, 0) === 45 ? -1 : 1;
  let start = sign < 0 || $codeAt(text, 0) === 43 ? 1 : 0;
  radix |= 0;
  const isHex = (radix === 0 || radix === 16) && $codeAt(text, start) === 48 && ($codeAt(text, start + 1) | 32) === 120;
  if (isHex) start += 2;
  radix = isHex ? 16 : radix || 10;
  let result = 0, end = start;
  for (; radix >= 2 && radix <= 36 && $digit($codeAt(text, end)) < radix; end++) result = result * radix + $digit($codeAt(text, end));
  if (end === start) return NaN;
  if (result <= Number.MAX_SAFE_INTEGER) return sign * result;
  // The sum has been rounded at each step, and an engine rounds once.
  if (radix !== 10 && radix !== 16) $refuse("parseInt of so large a number, in a radix other than 10 or 16, is not supported");
  return sign * ((radix === 16 ? "0x" : "") + $after($before(text, end), start));
}

// $digit gives the value of a digit or a letter, and 36 for any other character.
function $digit(code) { return code >= 48 && code <= 57 ? code - 48 : (code | 32) >= 97 && (code | 32) <= 122 ? (code | 32) - 87 : 36; }

Number.MAX_SAFE_INTEGER = 9007199254740991;
Number.MIN_SAFE_INTEGER = -9007199254740991;
Number.MAX_VALUE = 1.7976931348623157e+308;
Number.MIN_VALUE = 5e-324;
Number.EPSILON = 2.220446049250313e-16;
Number.POSITIVE_INFINITY = Infinity;
Number.NEGATIVE_INFINITY = -Infinity;
Number.NaN = NaN;
Number.parseFloat = parseFloat;
Number.parseInt = parseInt;
Number.isFinite = function (v) { return typeof v === "number" && Math.abs(v) < Infinity; };
Number.isInteger = function (v) { return typeof v === "number" && v % 1 === 0; };
Number.isSafeInteger = function (v) { return Number.isInteger(v) && Math.abs(v) <= Number.MAX_SAFE_INTEGER; };
Number.prototype.valueOf = function () { return $unwrap(this, "number"); };
Number.prototype.toString = function (radix) { return $numeral($unwrap(this, "number"), radix); };
unsupported(Number.prototype, "toPrecision toExponential toLocaleString");

function $numeral(n, radix = 10) {
  radix = $toInteger(radix);
  if (radix < 2 || radix > 36) throw new RangeError("a radix is from 2 to 36");
  return radix === 10 ? `${n}` : $inRadix(n, radix);
}

Number.prototype.toFixed = function (digits) {
  const n = $unwrap(this, "number");
  digits = $toInteger(digits);
  if (digits < 0 || digits > 100) throw new RangeError("toFixed takes from 0 to 100 digits");
  return $convertText("toFixed", n, digits);
};

BigInt.prototype.toString = function (radix = undefined) { return $numeral($unwrap(this, "bigint"), radix); };
BigInt.prototype.valueOf = function () { return $unwrap(this, "bigint"); };
BigInt.prototype[Symbol.toStringTag] = "BigInt";
unsupported(BigInt.prototype, "toLocaleString");

Boolean.prototype.toString = function () { return `${$unwrap(this, "boolean")}`; };
Boolean.prototype.valueOf = function () { return $unwrap(this, "boolean"); };

Math = {};
Math[Symbol.toStringTag] = "Math";
Math.PI = 3.141592653589793;
Math.E = 2.718281828459045;
Math.LN2 = 0.6931471805599453;
Math.LN10 = 2.302585092994046;
Math.LOG2E = 1.4426950408889634;
Math.LOG10E = 0.4342944819032518;
Math.SQRT2 = 1.4142135623730951;
Math.SQRT1_2 = 0.7071067811865476;
Math.pow = function (a, b) { return (+a) ** +b; };
unsupported(Math, "tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh cbrt hypot expm1 log1p f16round sumPrecise");
