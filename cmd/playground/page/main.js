import { $, element, tabs } from "./dom.js";
import { Editor } from "./editor.js";
import { ask, stop } from "./library.js";
import * as link from "./link.js";
import { explanationView, failureView, findingView, tableView, verificationView } from "./views.js";

const EDITED = "edited", CHANGED = "Changed since the last run.";
const HAVE_ONE_MODEL = ["verify", "rewrite"]; // of the views
let view = "outcomes", models = [], examples = [];
// Whether a text has been edited since the latest question about it.
let isStale = false;

const editors = {
  program: new Editor($("program"), () => {
    $("example").value = "";
    markStale();
  }),
  model: new Editor($("model"), editModel),
};
const showEditor = tabs($("editor-tabs"), () => {});
const showView = tabs($("view-tabs"), (name) => {
  view = name;
  editors.program.mark();
});

const show = (id, parts = []) => {
  $(id).replaceChildren(...[parts].flat().filter(Boolean));
  $(id).classList.toggle("stale", isStale);
};

// Results stay in sight while their program is edited, but cannot be taken for those of the new text.
function markStale() {
  isStale = true;
  for (const id of ["table", "explanation", "verification", "finding", "validity"]) $(id).classList.add("stale");
  $("status").textContent = CHANGED;
}

const boxes = () => [...$("columns").querySelectorAll("input")];
const columns = () => boxes().filter((box) => box.checked).map((box) => box.value);
const state = () => ({ program: editors.program.text, machine: $("language").value === "herd", wast: $("language").value === "wast", edited: editors.model.text, models: columns() });

function useEdited() {
  boxes().find((box) => box.value === EDITED).checked = true;
  $("theorem-model").value = EDITED;
}

function editModel() {
  useEdited();
  markStale();
}

let latest;

// Sends a request, and shows its failure in an element. Gives the reply if there is a result.
async function work(id, request, onProgress) {
  const mine = (latest = {}), started = performance.now();
  let doing = "Working";
  const seconds = () => `${((performance.now() - started) / 1000).toFixed(1)} s`;
  const timer = setInterval(() => mine === latest && ($("status").textContent = `${doing} (${seconds()})`), 200);
  $("status").textContent = doing;
  $("stop").disabled = false;
  for (const editor of Object.values(editors)) editor.showError();
  const reply = await ask(request, (partial) => {
    doing = partial.progress;
    onProgress?.(partial);
  });
  clearInterval(timer);
  if (mine !== latest) return undefined;
  $("stop").disabled = true;
  $("status").textContent = !reply ? "Stopped." : isStale ? CHANGED : `Done in ${seconds()}.`;
  if (reply?.failure) showFailure(id, reply.failure);
  return reply?.failure ? undefined : reply;
}

function showFailure(id, failure) {
  show(id, failureView(failure, () => {
    showEditor(failure.in);
    editors[failure.in].goToError();
  }));
  if (!failure.in) return;
  showEditor(failure.in);
  editors[failure.in].showError(failure);
}

function markLine(line, calls) {
  if (line) showEditor("program");
  editors.program.mark(line, calls);
}

async function run() {
  isStale = false;
  const asked = state();
  const draw = ({ table }) => table && show("table", tableView(table, (model, outcome) => explain(asked, model, outcome)));
  show("table");
  show("explanation");
  const reply = await work("table", { ...asked, action: "run" }, draw);
  if (!reply) return;
  if (reply.table.columns.every((column) => column.failure)) showFailure("table", reply.table.columns[0].failure);
  else draw(reply);
}

async function explain(asked, model, outcome) {
  show("explanation");
  const reply = await work("explanation", { ...asked, action: "explain", models: [model], outcome });
  if (!reply) return;
  show("explanation", explanationView(reply.explanation, `${outcome || "The condition"}, under ${model}`, markLine));
  $("explanation").firstChild.scrollIntoView({ block: "nearest" });
}

async function verify() {
  isStale = false;
  show("verification");
  const options = { models: [$("verify-model").value], timeoutsLast: $("timeouts-last").checked, allowRaces: $("allow-races").checked };
  const reply = await work("verification", { ...state(), ...options, action: "verify" });
  if (reply) show("verification", verificationView(reply.verification, markLine));
}

async function decide(action) {
  isStale = false;
  show("finding");
  const [theorem, other = ""] = $("theorem").value.split(" "), model = $("theorem-model").value;
  const reply = await work("finding", { ...state(), action, models: [model], theorem, other, events: $("events").valueAsNumber | 0 });
  const open = (program) => load({ ...state(), program, machine: false, wast: false, models: [model, other || "sc"], view: "outcomes" });
  if (reply) show("finding", findingView(reply.finding, open));
}

async function rewrite() {
  isStale = false;
  show("validity");
  const models = [$("rewrite-model").value];
  const reply = await work("validity", { ...state(), action: "rewrite", models, raceFree: $("race-free").checked });
  if (reply) show("validity", findingView(reply.finding, (program) => load({ ...state(), program, machine: false, wast: false, models, view: "outcomes" })));
}

const act = () => ({ outcomes: run, verify, rewrite, theorems: () => decide("check") })[view]();

async function copyModel() {
  const reply = await work("table", { action: "print", models: [$("base").value] });
  if (reply) editors.model.text = reply.text;
}

async function load({ program, machine, wast, edited, models: chosen, view: name }, example = "") {
  editors.program.text = program;
  if (edited) editors.model.text = edited;
  $("language").value = machine ? "herd" : wast ? "wast" : "js";
  $("example").value = example;
  for (const box of boxes()) box.checked = chosen.includes(box.value);
  if (columns().length === 0) boxes().find((box) => box.value === "ecma262").checked = true;
  if ($("engines").querySelector(":checked")) $("engines").open = true;
  if (chosen.includes(EDITED)) useEdited();
  if (HAVE_ONE_MODEL.includes(name)) $(`${name}-model`).value = columns()[0];
  for (const id of ["table", "explanation", "verification", "validity"]) show(id);
  showEditor("program");
  showView(name);
  await act();
}

function loadExample(file) {
  const { source, models: chosen, view: name } = examples.find((example) => example.file === file);
  return load({ program: source, machine: file.endsWith(".litmus"), wast: file.endsWith(".wast"), models: chosen, view: name }, file);
}

async function loadLink() {
  const linked = link.decode(location.hash.slice(1));
  await (linked ? load(linked) : loadExample(examples[0].file));
  if (!linked && location.hash.length > 1) $("status").textContent = "The link is damaged, so this is the first example.";
}

async function share() {
  const shown = HAVE_ONE_MODEL.includes(view) ? { view, models: [$(`${view}-model`).value] } : { view };
  history.replaceState(null, "", `#${link.encode({ ...state(), ...shown })}`);
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  $("status").textContent = copied ? "The link is copied, and in the address bar." : "The link is in the address bar.";
}

function fillChoices() {
  const option = (value, text = value) => element("option", { value }, text);
  const names = (...groups) => models.filter((model) => groups.includes(model.group)).map((model) => model.name);
  const group = (legend, list) => element("fieldset", {}, element("legend", {}, legend),
    list.map((value) => element("label", { className: "chip" }, element("input", { type: "checkbox", value, onchange: run }), value)));
  $("columns").append(group("JavaScript", [...names("language"), EDITED]), group("Compiled to", names("hardware")),
    element("details", { id: "engines" }, element("summary", {}, "Engines"), group("As compiled by", names("engine"))));
  for (const id of ["verify-model", "theorem-model", "rewrite-model"]) $(id).append(...[...names("language"), EDITED].map((name) => option(name)));
  $("base").append(...models.map((model) => option(model.name)));
  for (const id of ["verify-model", "theorem-model", "rewrite-model", "base"]) $(id).value = "ecma262";
  $("theorem").append(option("sc-drf", "keeps race-free programs sequential"),
    ...names("hardware", "engine").map((name) => option(`compile ${name}`, `compiles to ${name}`)),
    ...names("language").map((name) => option(`includes ${name}`, `allows all that ${name} does`)));
  for (const [label, members] of Map.groupBy(examples, (example) => example.group)) {
    $("example").append(element("optgroup", { label }, members.map((example) => option(example.file, example.title))));
  }
}

async function start() {
  const fetched = fetch("examples.json").then((response) => response.json());
  const reply = await work("table", { action: "models" });
  if (!reply) return;
  [models, examples] = [reply.models, await fetched];
  fillChoices();
  await copyModel();
  $("run").onclick = run;
  $("verify").onclick = verify;
  $("rewrite").onclick = rewrite;
  $("check").onclick = () => decide("check");
  $("prove").onclick = () => decide("prove");
  $("share").onclick = share;
  $("copy-model").onclick = () => copyModel().then(editModel);
  $("example").onchange = ({ target }) => target.value && loadExample(target.value);
  $("language").onchange = markStale;
  onhashchange = loadLink;
  onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) act();
    if (event.key === "Escape") stop();
  };
  $("stop").onclick = stop;
  await loadLink();
}

start();
