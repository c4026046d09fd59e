// The Buffer of Node.js, with text in ASCII only.

function Buffer(...args) { return typeof args[0] === "number" ? Buffer.alloc(args[0]) : Buffer.from(...args); }
inherit(Buffer, Uint8Array);

function $newNodeBuffer(...args) { return Object.setPrototypeOf(new Uint8Array(...args), Buffer.prototype); }

function $requireAscii(encoding = "utf8") {
  if (!["utf8", "utf-8", "ascii", "latin1"].includes(encoding)) $refuse(`the encoding ${encoding} is not supported`);
}

function $bytesOf(text, encoding) {
  $requireAscii(encoding);
  return new TextEncoder().encode(text);
}

Buffer.isBuffer = function (v) { return v instanceof Buffer; };
Buffer.byteLength = function (v, encoding) { return (typeof v === "string" ? $bytesOf(v, encoding) : v).byteLength; };
Buffer.alloc = function (size, value) { return value === undefined ? $newNodeBuffer(size) : $newNodeBuffer(size).fill(value); };
Buffer.allocUnsafe = function (size) { return $newNodeBuffer(size); };

Buffer.from = function (source, offset, length) {
  return typeof source === "string" ? $newNodeBuffer($bytesOf(source, offset)) : $newNodeBuffer(source, offset, length);
};

Buffer.concat = function (parts, length = parts.reduce((sum, part) => sum + part.length, 0)) {
  const whole = $newNodeBuffer(length);
  parts.reduce((at, part) => at + $call(Buffer.prototype.copy, part, whole, at), 0);
  return whole;
};

Buffer.prototype.slice = function (from, to) { return this.subarray(from, to); };
Buffer.prototype.equals = function (other) { return this.length === other.length && this.every((byte, i) => byte === other[i]); };

Buffer.prototype.fill = function (value, from, to) {
  if (typeof value !== "number") $refuse("filling a Buffer with other than a number is not supported");
  return $call(Uint8Array.prototype.fill, this, value, from, to);
};

Buffer.prototype.copy = function (target, at = 0, from = 0, to = this.length) {
  if (at < 0 || from < 0 || to < 0 || from > this.length) throw new RangeError("the offset is out of range");
  const count = Math.max(Math.min(Math.min(to, this.length) - from, target.length - at), 0);
  if (count > 0) target.set(this.subarray(from, from + count), at);
  return count;
};

Buffer.prototype.toString = function (encoding, from = 0, to = this.length) {
  $requireAscii(encoding);
  return new TextDecoder().decode(this.subarray(Math.max(from, 0), Math.max(to, 0)));
};

Buffer.prototype.write = function (text, ...args) {
  const encoding = typeof args.at(-1) === "string" ? args.pop() : undefined, [at = 0, most = this.length] = args;
  if (at < 0 || at > this.length || most < 0 || most > this.length) throw new RangeError("the offset is out of range");
  return $call(Buffer.prototype.copy, $bytesOf(text, encoding), this, at, 0, most);
};

// Node.js takes a number apart into bytes, so these tear as a DataView does.
function $dataOf(buffer) { return new DataView(buffer.buffer, buffer.byteOffset, buffer.byteLength); }

function $writeNumber(buffer, type, least, most, value, at = 0, littleEndian) {
  if (value < least || value > most) throw new RangeError("the value is out of range");
  $dataOf(buffer)["set" + type](at, value, littleEndian);
  return at + globalThis[type + "Array"].BYTES_PER_ELEMENT;
}

Buffer.prototype.readUInt8 = function (at) { return $dataOf(this).getUint8(at); };
Buffer.prototype.writeUInt8 = function (value, at) { return $writeNumber(this, "Uint8", 0, 255, value, at); };
Buffer.prototype.readInt8 = function (at) { return $dataOf(this).getInt8(at); };
Buffer.prototype.writeInt8 = function (value, at) { return $writeNumber(this, "Int8", -128, 127, value, at); };
Buffer.prototype.readUInt16LE = function (at) { return $dataOf(this).getUint16(at, true); };
Buffer.prototype.writeUInt16LE = function (value, at) { return $writeNumber(this, "Uint16", 0, 65535, value, at, true); };
Buffer.prototype.readUInt16BE = function (at) { return $dataOf(this).getUint16(at); };
Buffer.prototype.writeUInt16BE = function (value, at) { return $writeNumber(this, "Uint16", 0, 65535, value, at); };
Buffer.prototype.readUInt32LE = function (at) { return $dataOf(this).getUint32(at, true); };
Buffer.prototype.writeUInt32LE = function (value, at) { return $writeNumber(this, "Uint32", 0, 2 ** 32 - 1, value, at, true); };
Buffer.prototype.readUInt32BE = function (at) { return $dataOf(this).getUint32(at); };
Buffer.prototype.writeUInt32BE = function (value, at) { return $writeNumber(this, "Uint32", 0, 2 ** 32 - 1, value, at); };
Buffer.prototype.readInt32LE = function (at) { return $dataOf(this).getInt32(at, true); };
Buffer.prototype.writeInt32LE = function (value, at) { return $writeNumber(this, "Int32", -(2 ** 31), 2 ** 31 - 1, value, at, true); };
Buffer.prototype.readInt32BE = function (at) { return $dataOf(this).getInt32(at); };
Buffer.prototype.writeInt32BE = function (value, at) { return $writeNumber(this, "Int32", -(2 ** 31), 2 ** 31 - 1, value, at); };
Buffer.prototype.readDoubleLE = function (at) { return $dataOf(this).getFloat64(at, true); };
Buffer.prototype.writeDoubleLE = function (value, at) { return $writeNumber(this, "Float64", -Infinity, Infinity, value, at, true); };
