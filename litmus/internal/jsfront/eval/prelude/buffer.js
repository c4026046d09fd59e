// The Buffer of Node.js, with text in ASCII only.

function Buffer(...args) { return typeof args[0] === "number" ? Buffer.alloc(args[0]) : Buffer.from(...args); }
inherit(Buffer, Uint8Array);

function $newNodeBuffer(...args) { return Object.setPrototypeOf(new Uint8Array(...args), Buffer.prototype); }

function $requireAscii(encoding = "utf8") {
  if (!["utf8", "utf-8", "ascii", "latin1"].includes(encoding)) $refuse(`the encoding ${encoding} is not supported`);
}

function $requireBytes(v) {
  if (!(v instanceof Uint8Array)) $refuse("using other than a Buffer or a Uint8Array as bytes is not supported");
  return v;
}

// $wholeNumber checks an offset, a size or a delay, which Node.js does not convert as a typed array would.
function $wholeNumber(n, most = 2 ** 53 - 1) {
  if (typeof n !== "number") throw new TypeError("the argument is not a number");
  if (!((n >= 0) & (n <= most) & (Math.floor(n) === n))) throw new RangeError("the argument is out of range");
  return n;
}

function $requireSize(size) { return typeof size === "number" ? size : $wholeNumber(size); }

function $bytesOf(text, encoding) {
  $requireAscii(encoding);
  return new TextEncoder().encode(text);
}

Buffer.isBuffer = function (v) { return v instanceof Buffer; };
Buffer.byteLength = function (v, encoding) { return typeof v === "string" ? $bytesOf(v, encoding).length : $requireSize(v.byteLength); };
Buffer.alloc = function (size, value) { return value === undefined ? Buffer.allocUnsafe(size) : Buffer.allocUnsafe(size).fill(value); };
Buffer.allocUnsafe = function (size) { return $newNodeBuffer($requireSize(size)); };

Buffer.from = function (source, offset, length) {
  if (typeof source === "string") return $newNodeBuffer($bytesOf(source, offset));
  if ($classOf($requireObject(source)) !== "buffer" && !("length" in source)) $refuse("Buffer.from is supported only on text, a buffer or an object with a length");
  return $newNodeBuffer(source, offset, length);
};

Buffer.concat = function (parts, length = parts.reduce((sum, part) => sum + part.length, 0)) {
  const whole = $newNodeBuffer(length);
  parts.reduce((at, part) => at + $call(Buffer.prototype.copy, part, whole, at), 0);
  return whole;
};

Buffer.prototype.slice = function (from, to) { return this.subarray(from, to); };
Buffer.prototype.equals = function (other) { return this.length === $requireBytes(other).length && this.every((byte, i) => byte === other[i]); };

Buffer.prototype.fill = function (value, from, to) {
  if (typeof value !== "number") $refuse("filling a Buffer with other than a number is not supported");
  if (from === undefined) return $call(Uint8Array.prototype.fill, this, value);
  return $call(Uint8Array.prototype.fill, this, value, $wholeNumber(from), to === undefined ? to : $wholeNumber(to, this.length));
};

Buffer.prototype.copy = function (target, at = 0, from = 0, to = this.length) {
  if (at < 0 || from < 0 || to < 0 || from > this.length) throw new RangeError("the offset is out of range");
  const count = Math.max(Math.min(Math.min(to, this.length) - from, $requireBytes(target).length - at), 0);
  if (count > 0) target.set(this.subarray(from, from + count), at);
  return count;
};

Buffer.prototype.toString = function (encoding, from = 0, to = this.length) {
  $requireAscii(encoding);
  return new TextDecoder().decode(this.subarray(Math.max(from, 0), Math.max(to, 0)));
};

Buffer.prototype.write = function (text, ...args) {
  const encoding = typeof args.at(-1) === "string" ? args.pop() : undefined, [at = 0, most = this.length] = args;
  return $call(Buffer.prototype.copy, $bytesOf(text, encoding), this, $wholeNumber(at, this.length), 0, $wholeNumber(most, this.length));
};

// Node.js takes a number apart into bytes, so these tear as a DataView does.
function $dataOf(buffer) { return new DataView(buffer.buffer, buffer.byteOffset, buffer.byteLength); }

function $writeNumber(buffer, type, least, most, value, at = 0, littleEndian) {
  if (value < least || value > most) throw new RangeError("the value is out of range");
  $dataOf(buffer)["set" + type]($wholeNumber(at), value, littleEndian);
  return at + globalThis[type + "Array"].BYTES_PER_ELEMENT;
}

Buffer.prototype.readUInt8 = function (at = 0) { return $dataOf(this).getUint8($wholeNumber(at)); };
Buffer.prototype.writeUInt8 = function (value, at) { return $writeNumber(this, "Uint8", 0, 255, value, at); };
Buffer.prototype.readInt8 = function (at = 0) { return $dataOf(this).getInt8($wholeNumber(at)); };
Buffer.prototype.writeInt8 = function (value, at) { return $writeNumber(this, "Int8", -128, 127, value, at); };
Buffer.prototype.readUInt16LE = function (at = 0) { return $dataOf(this).getUint16($wholeNumber(at), true); };
Buffer.prototype.writeUInt16LE = function (value, at) { return $writeNumber(this, "Uint16", 0, 65535, value, at, true); };
Buffer.prototype.readUInt16BE = function (at = 0) { return $dataOf(this).getUint16($wholeNumber(at)); };
Buffer.prototype.writeUInt16BE = function (value, at) { return $writeNumber(this, "Uint16", 0, 65535, value, at); };
Buffer.prototype.readUInt32LE = function (at = 0) { return $dataOf(this).getUint32($wholeNumber(at), true); };
Buffer.prototype.writeUInt32LE = function (value, at) { return $writeNumber(this, "Uint32", 0, 2 ** 32 - 1, value, at, true); };
Buffer.prototype.readUInt32BE = function (at = 0) { return $dataOf(this).getUint32($wholeNumber(at)); };
Buffer.prototype.writeUInt32BE = function (value, at) { return $writeNumber(this, "Uint32", 0, 2 ** 32 - 1, value, at); };
Buffer.prototype.readInt32LE = function (at = 0) { return $dataOf(this).getInt32($wholeNumber(at), true); };
Buffer.prototype.writeInt32LE = function (value, at) { return $writeNumber(this, "Int32", -(2 ** 31), 2 ** 31 - 1, value, at, true); };
Buffer.prototype.readInt32BE = function (at = 0) { return $dataOf(this).getInt32($wholeNumber(at)); };
Buffer.prototype.writeInt32BE = function (value, at) { return $writeNumber(this, "Int32", -(2 ** 31), 2 ** 31 - 1, value, at); };
Buffer.prototype.readDoubleLE = function (at = 0) { return $dataOf(this).getFloat64($wholeNumber(at), true); };
Buffer.prototype.writeDoubleLE = function (value, at) { return $writeNumber(this, "Float64", -Infinity, Infinity, value, at, true); };
