// The lengths that the standard gives its functions, where their parameters here give another.

lengths($TypedArray, "from:1");
lengths($TypedArray.prototype, "copyWithin:2 every:1 fill:1 filter:1 find:1 findIndex:1 findLast:1 findLastIndex:1 forEach:1 includes:1 indexOf:1 map:1 set:1 some:1");
lengths(AggregateError.prototype, "constructor:2");
lengths(Array, "from:1");
lengths(Array.prototype, "concat:1 constructor:1 copyWithin:2 every:1 fill:1 filter:1 find:1 findIndex:1 findLast:1 findLastIndex:1 flatMap:1 forEach:1 includes:1 indexOf:1 map:1 push:1 some:1 sort:1 splice:2 toSorted:1 unshift:1");
lengths(Atomics, "add:3 and:3 compareExchange:4 exchange:3 load:2 notify:3 or:3 store:3 sub:3 wait:4 xor:3");
lengths(BigInt, "asIntN:2 asUintN:2");
lengths(DataView.prototype, "setBigInt64:2 setBigUint64:2 setFloat32:2 setFloat64:2 setInt16:2 setInt32:2 setInt8:2 setUint16:2 setUint32:2 setUint8:2");
lengths(Error, "captureStackTrace:2");
lengths(Error.prototype, "constructor:1");
lengths(EvalError.prototype, "constructor:1");
lengths(Function.prototype, "constructor:1");
lengths(Map.prototype, "forEach:1");
lengths(Math, "imul:2 max:2 min:2");
lengths(Number.prototype, "constructor:1");
lengths(Object, "assign:2 is:2");
lengths(RangeError.prototype, "constructor:1");
lengths(ReferenceError.prototype, "constructor:1");
lengths(Set.prototype, "forEach:1");
lengths(String, "fromCharCode:1");
lengths(String.prototype, "concat:1 constructor:1 includes:1 indexOf:1 lastIndexOf:1 padEnd:1 padStart:1 startsWith:1 substr:2 substring:2");
lengths(Symbol.prototype, "constructor:0");
lengths(SyntaxError.prototype, "constructor:1");
lengths(TypeError.prototype, "constructor:1");
lengths(URIError.prototype, "constructor:1");
