#!/usr/bin/env node
// Runs the build of tearfree for this machine, and ends as it does.
"use strict";
const { spawn } = require("node:child_process");
const { existsSync } = require("node:fs");
const { join } = require("node:path");

const platform = `${process.platform}-${process.arch}`;
const command = join(__dirname, platform, process.platform === "win32" ? "tearfree.exe" : "tearfree");

function fail(message) {
  console.error(`tearfree: ${message}`);
  process.exit(2);
}

if (!existsSync(command)) fail(`this package has no build for ${platform}; install the command with Go`);
const child = spawn(command, process.argv.slice(2), { stdio: "inherit" });
child.on("error", (error) => fail(error.message));
// A terminal sends its interrupt to both processes. The command answers a signal with what it has found so far.
process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
process.on("SIGTERM", () => child.kill("SIGTERM"));
child.on("exit", (code, signal) => process.exit(code ?? 128 + require("node:os").constants.signals[signal]));
