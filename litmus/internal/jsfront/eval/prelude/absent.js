// What Node.js 22 has, and the prelude lacks. Using one of these is refused by its name. An object is listed
// as unsupported, and not as unreadable, if a library may pass it around without using it.

unsupported(globalThis, "decodeURI decodeURIComponent encodeURI encodeURIComponent escape unescape eval URLSearchParams TransformStream");
unsupported(globalThis, "TransformStreamDefaultController WritableStream WritableStreamDefaultController WritableStreamDefaultWriter ReadableStream");
unsupported(globalThis, "ReadableStreamDefaultReader ReadableStreamBYOBReader ReadableStreamBYOBRequest ReadableByteStreamController ReadableStreamDefaultController");
unsupported(globalThis, "ByteLengthQueuingStrategy CountQueuingStrategy TextEncoderStream TextDecoderStream CompressionStream DecompressionStream atob btoa");
unsupported(globalThis, "BroadcastChannel File Performance PerformanceEntry PerformanceMark PerformanceMeasure PerformanceObserver");
unsupported(globalThis, "PerformanceObserverEntryList PerformanceResourceTiming fetch FormData Headers Request Response WebSocket Navigator Crypto");
unsupported(globalThis, "CryptoKey SubtleCrypto CustomEvent Intl postMessage");
unsupported(process, "binding dlopen uptime getActiveResourcesInfo reallyExit loadEnvFile cpuUsage threadCpuUsage resourceUsage memoryUsage constrainedMemory");
unsupported(process, "availableMemory kill exit execve ref unref openStdin getuid geteuid getgid getegid getgroups assert setUncaughtExceptionCaptureCallback");
unsupported(process, "hasUncaughtExceptionCaptureCallback setSourceMapsEnabled abort umask chdir cwd initgroups setgroups setegid seteuid setgid setuid");
unsupported(process, "setMaxListeners getMaxListeners emit prependListener prependOnceListener removeAllListeners listeners rawListeners listenerCount eventNames");
unsupported(process, "argv features config stdin");
// Importing process describes each of its members, which an unreadable one would refuse.
unsupported(process, "moduleLoadList finalization allowedNodeEnvironmentFlags ppid execPath debugPort argv0 report");
unreadable(process.versions, "v8 uv modules napi");
unsupported(process.stdout, "on once off removeListener emit end cork uncork pipe destroy setDefaultEncoding");
unsupported(console, "dirxml Console profile profileEnd timeStamp context createTask");
unsupported(performance, "clearMarks clearMeasures clearResourceTimings getEntries getEntriesByName getEntriesByType mark measure setResourceTimingBufferSize toJSON");
unsupported(performance, "eventLoopUtilization markResourceTiming timerify addEventListener removeEventListener dispatchEvent");
unreadable(performance, "nodeTiming onresourcetimingbufferfull");
unsupported(crypto, "subtle");
unreadable(navigator, "language languages platform");
unsupported(Date, "parse UTC");
unsupported(Date.prototype, "toString toDateString toTimeString toUTCString toGMTString getDate setDate getDay getFullYear setFullYear getHours setHours");
unsupported(Date.prototype, "getMilliseconds setMilliseconds getMinutes setMinutes getMonth setMonth getSeconds setSeconds setTime getTimezoneOffset getUTCDate");
unsupported(Date.prototype, "setUTCDate getUTCDay getUTCFullYear setUTCFullYear getUTCHours setUTCHours getUTCMilliseconds setUTCMilliseconds getUTCMinutes");
unsupported(Date.prototype, "setUTCMinutes getUTCMonth setUTCMonth getUTCSeconds setUTCSeconds getYear setYear toLocaleString toLocaleDateString toLocaleTimeString");
unsupported($EventEmitter.prototype, "getMaxListeners prependListener prependOnceListener listeners rawListeners eventNames");
unsupported(Worker.prototype, "getHeapSnapshot getHeapStatistics cpuUsage startCpuProfile setMaxListeners getMaxListeners emit addListener prependListener");
unsupported(Worker.prototype, "prependOnceListener removeListener off removeAllListeners listeners rawListeners listenerCount eventNames stdin stdout stderr");
unreadable(Worker.prototype, "threadId threadName resourceLimits");
unreadable(Event, "NONE CAPTURING_PHASE AT_TARGET BUBBLING_PHASE");
unsupported(Event.prototype, "initEvent stopImmediatePropagation preventDefault composedPath stopPropagation");
unreadable(Event.prototype, "srcElement cancelable defaultPrevented timeStamp returnValue bubbles composed eventPhase cancelBubble isTrusted");
unreadable(TextEncoder.prototype, "encoding");
unreadable(TextDecoder.prototype, "encoding fatal ignoreBOM");
unsupported(require, "cache extensions");
unsupported(module, "load require");
unreadable(module, "id path filename loaded children paths isPreloading");
unsupported(Buffer, "copyBytesFrom allocUnsafeSlow compare isEncoding");
unreadable(Buffer, "poolSize");
unsupported(Buffer.prototype, "readBigUInt64LE readBigUInt64BE readBigUint64LE readBigUint64BE readBigInt64LE readBigInt64BE writeBigUInt64LE writeBigUInt64BE");
unsupported(Buffer.prototype, "writeBigUint64LE writeBigUint64BE writeBigInt64LE writeBigInt64BE readUIntLE readUIntBE readUintLE readUint32LE readUint16LE readUint8");
unsupported(Buffer.prototype, "readUintBE readUint32BE readUint16BE readIntLE readInt16LE readIntBE readInt16BE writeUIntLE writeUIntBE writeUintLE writeUint32LE");
unsupported(Buffer.prototype, "writeUint16LE writeUint8 writeUintBE writeUint32BE writeUint16BE writeIntLE writeInt16LE writeIntBE writeInt16BE readFloatLE");
unsupported(Buffer.prototype, "readFloatBE readDoubleBE writeFloatLE writeFloatBE writeDoubleBE asciiSlice base64Slice base64urlSlice latin1Slice hexSlice ucs2Slice");
unsupported(Buffer.prototype, "utf8Slice asciiWrite base64Write base64urlWrite latin1Write hexWrite ucs2Write utf8Write inspect compare indexOf lastIndexOf includes");
unsupported(Buffer.prototype, "toJSON swap16 swap32 swap64 toLocaleString");
unreadable(Buffer.prototype, "parent offset");

// $absentFrom lists what a module lacks, if it has some support.
function $absentFrom(module) {
  switch (module) {
    case "assert":
    case "assert/strict":
      return `AssertionError CallTracker notDeepEqual notDeepStrictEqual partialDeepStrictEqual match doesNotMatch rejects doesNotThrow doesNotReject ifError
        Assert`;
    case "async_hooks":
      return `AsyncLocalStorage createHook executionAsyncId triggerAsyncId executionAsyncResource AsyncResource asyncWrapProviders`;
    case "buffer":
      return `SlowBuffer transcode isUtf8 isAscii btoa atob Blob resolveObjectURL File kMaxLength kStringMaxLength constants INSPECT_MAX_BYTES`;
    case "events":
      return `addAbortListener on getEventListeners getMaxListeners EventEmitterAsyncResource setMaxListeners init listenerCount usingDomains
        captureRejectionSymbol captureRejections errorMonitor defaultMaxListeners kMaxEventTargetListeners kMaxEventTargetListenersWarned`;
    case "module":
      return `Module SourceMap builtinModules constants findPackageJSON findSourceMap flushCompileCache getCompileCacheDir getSourceMapsSupport globalPaths
        isBuiltin register registerHooks runMain setSourceMapsSupport stripTypeScriptTypes syncBuiltinESMExports wrap wrapper`;
    case "os":
      return `arch endianness freemem getPriority homedir hostname loadavg networkInterfaces platform release setPriority tmpdir totalmem type userInfo uptime
        version machine constants devNull`;
    case "perf_hooks":
      return `Performance PerformanceEntry PerformanceMark PerformanceMeasure PerformanceObserver PerformanceObserverEntryList PerformanceResourceTiming
        monitorEventLoopDelay createHistogram constants`;
    case "timers":
      return `active unenroll enroll`;
    case "timers/promises":
      return `setInterval scheduler`;
    case "util":
      return `callbackify debug deprecate format styleText formatWithOptions getCallSite getCallSites getSystemErrorMap getSystemErrorName
        getSystemErrorMessage isArray isBoolean isBuffer isDeepStrictEqual isNull isNullOrUndefined isNumber isString isSymbol isUndefined isRegExp
        isObject isDate isError isFunction isPrimitive log promisify stripVTControlCharacters toUSVString transferableAbortSignal
        transferableAbortController aborted parseEnv parseArgs MIMEType MIMEParams diff setTraceSigInt types`;
    case "worker_threads":
      return `markAsUncloneable isMarkedAsUntransferable moveMessagePortToContext postMessageToThread BroadcastChannel isInternalThread resourceLimits
        threadName SHARE_ENV`;
    case "path":
    case "path/posix":
      return `relative toNamespacedPath format parse matchesGlob win32`;
    case "url":
      return `Url parse resolve resolveObject format URLSearchParams URLPattern domainToASCII domainToUnicode urlToHttpOptions fileURLToPathBuffer`;
  }
  return "";
}
