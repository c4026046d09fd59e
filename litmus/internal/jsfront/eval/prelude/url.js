// Paths and URLs, as far as a program needs them to name its own files. A relative path starts at the program's folder.

__filename = getter(function () { return $agent.$filename ?? $thisFile(); });
__dirname = getter(function () { return $agent.$dirname ?? $folderOf($thisFile()); });
setter(globalThis, "__filename $setFilename");
setter(globalThis, "__dirname $setDirname");
function $setFilename(name) { $agent.$filename = name; }
function $setDirname(name) { $agent.$dirname = name; }

require.meta.url = getter(function () { return $fileURL($thisFile()); });
require.meta.filename = getter(function () { return $thisFile(); });
require.meta.dirname = getter(function () { return $folderOf($thisFile()); });
require.meta.resolve = function (name) { return $fileURL($besideThisFile(name, "import.meta.resolve")); };
require.resolve = function (name) { return $besideThisFile(name, "require.resolve"); };

function $besideThisFile(name, caller) {
  if (!/^\.{0,2}\//.test(name)) $refuse(`${caller} is supported only for a path`);
  return $resolvePath($folderOf($thisFile()), name);
}

function $requirePath(path) {
  if (typeof path !== "string") throw Object.assign(new TypeError("a path must be a string"), { code: "ERR_INVALID_ARG_TYPE" });
  return path;
}

function $withoutEndSlashes(path) {
  let end = path.length;
  while (end > 0 && path[end - 1] === "/") end--;
  return path.slice(0, end);
}

function $folderOf(path) {
  const slash = $withoutEndSlashes($requirePath(path)).lastIndexOf("/");
  return slash > 0 ? path.slice(0, slash) : path[0] === "/" ? "/" : ".";
}

function $baseOf(path, suffix) {
  const whole = $withoutEndSlashes($requirePath(path)), base = whole.slice(whole.lastIndexOf("/") + 1);
  return suffix && base.endsWith(suffix) && (base !== suffix || path === suffix) ? base.slice(0, -suffix.length) : base;
}

function $normalPath(path) {
  const clean = $cleanPath($requirePath(path));
  return path.endsWith("/") && clean !== "/" ? clean + "/" : clean;
}

function $resolvePath(...parts) {
  return $cleanPath(parts.reduce((sum, part) => ($requirePath(part)[0] === "/" ? part : sum + "/" + part), $folderOf($mainFile())));
}

// $pathModule is node:path, as on POSIX.
function $pathModule() {
  const module = {
    sep: "/",
    delimiter: ":",
    dirname: $folderOf,
    basename: $baseOf,
    normalize: $normalPath,
    resolve: $resolvePath,
    join: (...parts) => $normalPath(parts.filter((part) => $requirePath(part) !== "").join("/")),
    isAbsolute: (path) => $requirePath(path)[0] === "/",
    extname: (path) => {
      const base = $baseOf(path), dot = base.lastIndexOf(".");
      return dot > 0 && base !== ".." ? base.slice(dot) : "";
    },
  };
  module.posix = module;
  return module;
}

function $fileURL(path) { return "file://" + $escapePath(path); }

function $urlModule() {
  return {
    URL,
    fileURLToPath: $pathOfURL,
    pathToFileURL: (path) => new URL($fileURL($resolvePath(path) + (path.endsWith("/") && path !== "/" ? "/" : ""))),
  };
}

function $pathOfURL(url) {
  const { protocol, pathname } = new URL(url);
  if (protocol !== "file:") throw Object.assign(new TypeError("the URL must be of scheme file"), { code: "ERR_INVALID_URL_SCHEME" });
  return $unescapePath(pathname);
}

function URL(reference, base) {
  if (!new.target) throw new TypeError("URL needs new");
  const parts = $resolveURL(`${reference}`, base === undefined ? "" : new URL(base).$href);
  if (!parts) throw Object.assign(new TypeError("Invalid URL"), { code: "ERR_INVALID_URL" });
  this.$href = parts[0];
  this.$pathname = parts[1];
}

URL.prototype.href = getter(function () { return this.$href; });
URL.prototype.pathname = getter(function () { return this.$pathname; });
URL.prototype.protocol = getter(function () { return this.$href.slice(0, this.$href.indexOf(":") + 1); });
URL.prototype.toString = function () { return this.$href; };
URL.prototype.toJSON = URL.prototype.toString;
URL.prototype[Symbol.toStringTag] = "URL";
function $changeURL() { $refuse("changing a URL is not supported"); }
setter(URL.prototype, "href $changeURL");
setter(URL.prototype, "pathname $changeURL");
setter(URL.prototype, "protocol $changeURL");
unreadable(URL.prototype, "origin username password host hostname port search searchParams hash");
unsupported(URL, "canParse parse");

// A blob is only ever the text of a worker.
function Blob(parts = []) {
  if (!parts.every((part) => typeof part === "string" || typeof part === "function")) $refuse("a Blob of other than text is not supported");
  this.$parts = parts.length === 1 ? `${parts[0]}` : parts.join("");
}

unsupported(Blob.prototype, "slice arrayBuffer text bytes stream");
unreadable(Blob.prototype, "size type");
URL.revokeObjectURL = $ignore;

URL.createObjectURL = function (blob) {
  const blobs = ($agent.$blobs ??= $create(null)), url = `blob:${$threadNumber()}-${$keys(blobs).length}`;
  blobs[url] = blob.$parts;
  return url;
};
