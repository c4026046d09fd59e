// Each function turns a result of the library into elements.
import { button, element } from "./dom.js";

const MOST_ROWS = 500;

const list = (className, items) => items.length > 0 && element("ul", { className }, items.map((item) => element("li", {}, item)));
const badge = (className, text) => element("strong", { className: `badge ${className}` }, text);

export function failureView({ message, in: where, line, column }, goTo) {
  const place = where && button(`${where === "model" ? "Model" : "Program"}, line ${line}:${column}`, goTo, { className: "link" });
  return element("p", { className: "failure", role: "alert" }, place, place && " ", message);
}

/** explain is called with a model, and an outcome or "" for the condition. */
export function tableView({ condition, columns, rows }, explain) {
  const row = (label, cells, className = "") => element("tr", { className }, element("th", { scope: "row" }, label), cells.map((cell) => element("td", {}, cell)));
  function cell(text, className, column, outcome) {
    const made = button(text, () => {
      for (const other of table.querySelectorAll("button")) other.ariaPressed = other === made;
      explain(column.model, outcome);
    }, { className, ariaPressed: false, ariaLabel: `${outcome || "The condition"}: ${text} under ${column.model}. Explain.` });
    return text ? made : "";
  }
  const outcomes = rows.slice(0, MOST_ROWS).map(({ outcome, holds, standings }) =>
    row([element("span", { className: "star" }, holds ? "★" : ""), element("code", {}, outcome || "(no variables)")],
      standings.map((standing, i) => cell(standing, standing.replaceAll(" ", "-"), columns[i], outcome))));
  const soFar = (column, isFinal) => (column.complete || isFinal ? "" : " so far");
  const verdicts = columns.map((c) => cell(!c.verdict ? "" : c.verdict + soFar(c, c.verdict === "sometimes"), "verdict", c, ""));
  const races = columns.map((c) => (c.race === null ? "–" : (c.race ? "yes" : "no") + soFar(c, c.race)));
  const table = element("table", {},
    element("thead", {}, element("tr", {}, ["outcome", ...columns.map((c) => c.model)].map((name) => element("th", { scope: "col" }, name)))),
    element("tbody", {}, outcomes),
    element("tfoot", {}, condition && row([element("span", { className: "star" }, "★"), "condition holds"], verdicts), row([element("span", { className: "star" }), "data race"], races)));
  const notes = columns.flatMap((c) => (c.failure ? [c.failure.message] : c.notes ?? []).map((note) => `${c.model}: ${note}`));
  if (rows.length > MOST_ROWS) notes.unshift(`Only ${MOST_ROWS} of the ${rows.length} outcomes are shown.`);
  if (rows.length === 0) notes.unshift("No outcome was found.");
  return [
    condition && element("p", { className: "condition" }, element("code", {}, condition)),
    element("div", { className: "scrolls" }, table),
    list("notes", notes),
    element("p", { className: "hint" }, "Choose a cell to see why."),
  ];
}

/** mark is called with the line of the event that is pointed at, or with nothing. */
export function explanationView({ svg, lines, text }, title, mark) {
  const parts = [element("h2", {}, title)];
  if (svg) {
    // The library escapes all text in a picture, and the page's policy would stop any script.
    const picture = document.importNode(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement, true);
    for (const event of picture.querySelectorAll("[data-event]")) {
      const line = lines[event.dataset.event];
      if (!line) continue;
      event.setAttribute("tabindex", 0);
      event.onpointerenter = event.onfocus = () => mark(line);
      event.onpointerleave = event.onblur = () => mark();
    }
    parts.push(element("figure", { className: "scrolls" }, picture), element("p", { className: "hint" }, "Point at an event, or tab to it, to mark its line."));
  }
  return [...parts, element("pre", {}, refill(text))];
}

// The library breaks its sentences for a terminal. This joins them again, for the browser to break.
function refill(text) {
  const WIDTH = 96, paragraphs = [];
  let isFull = () => false;
  for (const line of text.trimEnd().split("\n")) {
    const words = line.trimStart(), indent = line.length - words.length, hasColumns = words.includes("  ");
    if (!hasColumns && isFull(indent, words.split(" ")[0])) paragraphs.at(-1).append(` ${words}`);
    else paragraphs.push(element("div", { className: hasColumns ? "columns" : "" }, words));
    paragraphs.at(-1).style.marginLeft = `${indent}ch`;
    isFull = (next, word) => !hasColumns && next === indent && word && line.length + word.length >= WIDTH;
  }
  return paragraphs;
}

/** mark is called with a step's line, and those of its calls. */
export function verificationView({ ok, fault, message, incomplete, states, trace, cycle = 0, hung, assumes }, mark) {
  const summary = ok
    ? [badge("good", "ok"), ` No race, hang, exception or failed condition${states ? `, in ${states} states` : ""}.`]
    : [badge(fault ? "bad" : "", fault || "undecided"), " ", message ?? incomplete];
  return [
    element("p", { className: "summary" }, summary),
    ...(trace?.length ? traceView(trace, cycle, mark) : []),
    list("notes", (hung ?? []).map((hang) => hang.text)),
    list("notes hint", (assumes ?? []).map((sentence) => `Assumed: ${sentence}`)),
  ];
}

function traceView(steps, cycle, mark) {
  let at = 0;
  const items = steps.map((step, i) => {
    const words = [element("span", { className: `thread thread-${step.thread % 4}` }, `thread ${step.thread}`), element("span", { className: "place" }, `line ${step.line}`), element("span", {}, step.text)];
    return element("li", { className: i >= steps.length - cycle ? "repeats" : "" }, button(words, () => go(i), { tabIndex: -1 }));
  });
  const position = element("output"), back = button("Back", () => go(at - 1)), next = button("Next", () => go(at + 1));
  function go(i) {
    at = i >= steps.length && cycle > 0 ? steps.length - cycle : Math.min(Math.max(i, 0), steps.length - 1);
    items.forEach((item, j) => {
      item.ariaCurrent = j === at ? "step" : null;
      item.firstChild.tabIndex = j === at ? 0 : -1;
    });
    position.textContent = `Step ${at + 1} of ${steps.length}`;
    mark(steps[at].line, steps[at].calls?.map((call) => call.line));
  }
  const trace = element("ol", { className: "trace" }, items);
  trace.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    go(at + step);
    items[at].firstChild.focus();
  };
  go(0);
  return [element("p", { className: "row" }, back, next, position), trace, cycle > 0 && element("p", { className: "hint" }, "The steps with a bar repeat for ever.")];
}

/** open is called with the counterexample. */
export function findingView({ verdict, text, warnings, program, before }, open) {
  const offer = (source, label) => (source ? [element("pre", {}, source), button(label, () => open(source))] : []);
  return [
    element("p", { className: "summary" }, badge({ holds: "good", proved: "good", fails: "bad" }[verdict] ?? "", verdict), " ", element("span", { className: "lines-kept" }, text)),
    list("notes", warnings ?? []),
    ...offer(before, "Open the program before the rewrite"),
    ...offer(program, before ? "Open the program after the rewrite" : "Open as the program"),
  ];
}
