// The parent reads a line of JSON for each batch, and decides when an interrupt ends this process. If the
// parent is gone, the next write fails.
process.on("SIGINT", () => {});
process.stdout.on("error", () => process.exit(1));
const send = (message) => new Promise((sent) => process.stdout.write(JSON.stringify(message) + "\n", sent));

send({ engine: `node ${process.version} (V8 ${process.versions.v8}, ${process.arch})` })
  .then(() => runOnNode((counts) => send({ counts })))
  .then(() => send({ done: true }), (error) => send({ error: error.name === "Error" ? error.message : String(error), stuck: error.stuck }))
  .then(() => process.exit(0));
