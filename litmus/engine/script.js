// Exit status: 0 if every outcome was allowed, 1 if one was not, 2 if the run failed, 3 if it did not end.
const isAllowed = new Set(allowed.map((outcome) => JSON.stringify(outcome)));
const seen = new Map();

function finish(status) {
  let text = "";
  for (const [outcome, count] of seen) {
    if (!isAllowed.has(outcome)) status = 1;
    text += `${isAllowed.has(outcome) ? "allowed  " : "FORBIDDEN"} ${String(count).padStart(8)}  ${outcome}\n`;
  }
  process.stdout.write(text + ["PASS", "FAIL", "ERROR", "INCONCLUSIVE"][status] + "\n", () => process.exit(status));
}

runOnNode((counts) => {
  for (const { values, blocked, count } of counts) {
    const outcome = JSON.stringify({ values, blocked });
    seen.set(outcome, (seen.get(outcome) || 0) + count);
  }
}).then(
  () => finish(0),
  (error) => {
    console.error(error.message);
    finish(error.stuck ? 3 : 2);
  },
);
