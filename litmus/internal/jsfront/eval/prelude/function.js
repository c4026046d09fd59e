// Function, Symbol and the errors.

function Function() { $refuse("making a function from a string is not supported"); }
Function.prototype.call = function (self, ...args) { return $apply(this, self, args); };
Function.prototype.toString = function () { return $sourceOf(this); };
unreadable(Function.prototype, "arguments caller");

Function.prototype.apply = function (self, args) {
  $requireFunction(this);
  return $apply(this, self, args == null ? [] : $listOf(args));
};

Function.prototype[Symbol.hasInstance] = function (v) {
  if (typeof this !== "function") return false;
  return this.$target ? v instanceof this.$target : $isObject(v) && $inherits(v, $requireObject(this.prototype));
};

Function.prototype.bind = function (self, ...first) {
  const target = this;
  $requireFunction(target);
  function constructs(...rest) {
    const args = [...first, ...rest];
    return new.target ? $construct(target, args, new.target === constructs ? target : new.target) : $apply(target, self, args);
  }
  $remove(constructs, "prototype");
  const bound = $isConstructor(target) ? constructs : (...rest) => $apply(target, self, [...first, ...rest]);
  bound.$target = target;
  if ($classOf(target) === "opaque") return bound;
  $setPrototype(bound, $getPrototype(target));
  const length = $flags(target, "length") < 0 ? 0 : target.length, name = target.name;
  $put(bound, "length", 4, typeof length === "number" ? Math.max($toInteger(length) - first.length, 0) : 0);
  return $put(bound, "name", 4, "bound " + (typeof name === "string" ? name : ""));
};

function $listOf(arrayLike, length = $lengthOf($requireObject(arrayLike))) {
  const list = [];
  for (let i = $pin(0); i < length; i = $pin(i + 1)) $append(list, arrayLike[i]);
  return list;
}

function Symbol(description) {
  if (new.target) throw new TypeError("Symbol is not a constructor");
  return $symbol(description === undefined ? undefined : `${description}`);
}

Symbol.for = function (name) { return ((Symbol.$registry ??= $create(null))[`${name}`] ??= Symbol(name)); };
Symbol.prototype.description = getter(function () { return $description($unwrap(this, "symbol")); });
Symbol.prototype.toString = function () { return $showSymbol($unwrap(this, "symbol")); };
Symbol.prototype.valueOf = function () { return $unwrap(this, "symbol"); };
Symbol.prototype[Symbol.toPrimitive] = function (hint) { return $unwrap(this, "symbol"); };
Symbol.prototype[Symbol.toStringTag] = "Symbol";

function $showSymbol(symbol) { return `Symbol(${$description(symbol) ?? ""})`; }

Symbol.keyFor = function (symbol) {
  if (typeof symbol !== "symbol") throw new TypeError("this is not a symbol");
  return Symbol.$registry?.[$description(symbol)] === symbol ? $description(symbol) : undefined;
};

function $newError(Type, message, options) {
  const error = $create(Type.prototype);
  error.$isError = true;
  $put(error, "stack", 5, "");
  if (message !== undefined) $put(error, "message", 5, `${message}`);
  if ($isObject(options) && "cause" in options) $put(error, "cause", 5, options.cause);
  return error;
}

function Error(message, options) { return $newError(new.target ?? Error, message, options); }
function TypeError(message, options) { return $newError(new.target ?? TypeError, message, options); }
function RangeError(message, options) { return $newError(new.target ?? RangeError, message, options); }
function SyntaxError(message, options) { return $newError(new.target ?? SyntaxError, message, options); }
function ReferenceError(message, options) { return $newError(new.target ?? ReferenceError, message, options); }
function EvalError(message, options) { return $newError(new.target ?? EvalError, message, options); }
function URIError(message, options) { return $newError(new.target ?? URIError, message, options); }

function AggregateError(errors, message, options) {
  return $put($newError(new.target ?? AggregateError, message, options), "errors", 5, $takeRest($iterate(errors)));
}

Error.captureStackTrace = function () {};
Error.stackTraceLimit = 10;
unsupported(Error, "isError prepareStackTrace");
Error.prototype.message = "";
Error.prototype.name = "Error";
TypeError.prototype.name = "TypeError";
TypeError.prototype.message = "";
RangeError.prototype.name = "RangeError";
RangeError.prototype.message = "";
SyntaxError.prototype.name = "SyntaxError";
SyntaxError.prototype.message = "";
ReferenceError.prototype.name = "ReferenceError";
ReferenceError.prototype.message = "";
EvalError.prototype.name = "EvalError";
EvalError.prototype.message = "";
URIError.prototype.name = "URIError";
URIError.prototype.message = "";
AggregateError.prototype.name = "AggregateError";
AggregateError.prototype.message = "";
inherit(TypeError, Error);
inherit(RangeError, Error);
inherit(SyntaxError, Error);
inherit(ReferenceError, Error);
inherit(EvalError, Error);
inherit(URIError, Error);
inherit(AggregateError, Error);

Error.prototype.toString = function () {
  const { name = "Error", message = "" } = $requireObject(this);
  return name === "" || message === "" ? `${name}${message}` : `${name}: ${message}`;
};
