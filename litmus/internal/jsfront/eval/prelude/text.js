// RegExp and JSON. A regular expression can only test or split known text.

function RegExp(source, flags) {
  const isRegExp = source?.$source !== undefined;
  if (isRegExp && flags === undefined && !new.target) return source;
  const pattern = isRegExp ? source.$source : source === undefined ? "" : `${source}`;
  const letters = flags !== undefined ? `${flags}` : isRegExp ? source.$flags : "";
  const regExp = $newRegExp(pattern, letters);
  if (regExp.$flags.length !== letters.length) throw new SyntaxError("these are not flags of a regular expression");
  return new.target ? $setPrototype(regExp, $getPrototype(this)) : regExp;
}

function $newRegExp(source, flags) {
  let sorted = "";
  for (let i = 0; i < 8 && flags !== ""; i++) if (flags.includes("dgimsuvy"[i])) sorted += "dgimsuvy"[i];
  return $put({ __proto__: RegExp.prototype, $source: source, $flags: sorted }, "lastIndex", 1, 0);
}

RegExp[Symbol.species] = getter(function () { return this; });
RegExp.prototype.flags = getter(function () { return this.$flags ?? ""; });
RegExp.prototype.global = getter(function () { return this.$flags?.includes("g"); });
RegExp.prototype.ignoreCase = getter(function () { return this.$flags?.includes("i"); });
RegExp.prototype.multiline = getter(function () { return this.$flags?.includes("m"); });
RegExp.prototype.dotAll = getter(function () { return this.$flags?.includes("s"); });
RegExp.prototype.unicode = getter(function () { return this.$flags?.includes("u"); });
RegExp.prototype.sticky = getter(function () { return this.$flags?.includes("y"); });
RegExp.prototype.toString = function () { return `/${this.source}/${this.flags}`; };
unsupported(RegExp, "escape");
unreadable(RegExp, "input lastMatch lastParen leftContext rightContext $1 $2 $3 $4 $5 $6 $7 $8 $9");
unsupported(RegExp.prototype, "exec compile [Symbol.match] [Symbol.matchAll] [Symbol.replace] [Symbol.search]");
unreadable(RegExp.prototype, "hasIndices unicodeSets");

RegExp.prototype.source = getter(function () {
  const source = this.$source || "(?:)";
  for (let i = 0; i < source.length; i++) {
    if (source[i] === "\n" || source[i] === "\r" || source[i] === "/") $refuse("the source of a regular expression with a bare / or a line end is not supported");
    if (source[i] === "\\") i++;
  }
  return source;
});

function $matchesOf(regExp, flags, text, most) {
  if (regExp?.$source === undefined) throw new TypeError("this is not a regular expression");
  if ($classOf(regExp.exec) !== "opaque") $refuse("a regular expression with an exec of its own is not supported");
  return $matches(regExp.$source, flags, text, most);
}

RegExp.prototype.test = function (text) { return $matchesOf(this, this.$flags, `${text}`, 1).length > 0; };

RegExp.prototype[Symbol.split] = function (v, limit) {
  const text = `${v}`, matches = $matchesOf(this, this.$flags?.replace("g", ""), text, -1), parts = [];
  if (text === "" && matches.length > 0) return parts;
  let from = 0;
  for (const [start, end, ...groups] of matches) {
    if (end === from || start === text.length) continue;
    $append(parts, text.slice(from, start));
    for (let i = 0; i < groups.length; i += 2) $append(parts, groups[i] < 0 ? undefined : text.slice(groups[i], groups[i + 1]));
    from = end;
  }
  return $append(parts, $after(text, from)).slice(0, $mostParts(limit));
};

JSON = {};
JSON[Symbol.toStringTag] = "JSON";
unsupported(JSON, "rawJSON isRawJSON");

JSON.parse = function (text, reviver) {
  if (typeof reviver === "function") $refuse("JSON.parse with a reviver is not supported");
  return $parseJSON(`${text}`);
};

JSON.stringify = function (v, replacer, space) {
  if (replacer != null || space !== undefined) $refuse("JSON.stringify with a replacer or indentation is not supported");
  return $json(v, "", []);
};

function $json(v, key, around) {
  if (($isObject(v) || typeof v === "bigint") && typeof v.toJSON === "function") v = v.toJSON(key);
  if (typeof $primitiveOf(v) !== "symbol") v = $primitiveOf(v);
  if (typeof v === "bigint") throw new TypeError("a BigInt has no JSON");
  if (typeof v === "number") return v - v === 0 ? `${v}` : "null";
  if (typeof v === "string") return `"${[...v].map($jsonCharacter).join("")}"`;
  if (typeof v === "boolean" || v === null) return `${v}`;
  if (typeof v !== "object") return undefined;
  if (around.includes(v)) throw new TypeError("an object that holds itself has no JSON");
  const inner = (name) => $json(v[name], `${name}`, [...around, v]);
  if (Array.isArray(v)) return `[${Array.from({ length: v.length }, (_, i) => inner(i) ?? "null").join()}]`;
  const members = $keys(v).map((name) => [$json(name), inner(name)]);
  return `{${members.filter((member) => member[1] !== undefined).map((member) => member.join(":")).join()}}`;
}

function $jsonCharacter(c) {
  const short = '"\\\b\f\n\r\t'.indexOf(c);
  if (short >= 0) return "\\" + '"\\bfnrt'[short];
  return c < " " ? "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0") : c;
}
