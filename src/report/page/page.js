"use strict";
// Source text and names only ever become text nodes, never markup.

const VERDICTS = ["violated", "unknown", "intended", "proved"]; // from worst to best
const BLOCK_LINES = 200; // the browser lays out only the blocks that are in view
const LINE_PIXELS = 20;

const byId = (id) => document.getElementById(id);
const dataOf = (kind) => [...document.querySelectorAll(`script.${kind}`)].map((it) => JSON.parse(it.textContent));
const [run] = dataOf("run");
const files = dataOf("file");
const rank = (check) => VERDICTS.indexOf(check.verdict);
const worst = (checks) => checks.reduce((a, b) => (rank(b) < rank(a) ? b : a));
let current = files.find((file) => file.checks.some((check) => check.verdict === "violated")) ?? files[0];

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

function button(className, onclick, ...children) {
  return Object.assign(make("button", className, ...children), { onclick });
}

function fill(id, children) {
  byId(id).replaceChildren(make("div", "", children));
}

/** A message, with its `quoted` parts as code. */
function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? make("code", "", part) : part));
}

function shownChecks(file) {
  const verdicts = [...document.querySelectorAll("#filters input:checked")].map((box) => box.value);
  const rule = byId("rule").value;
  return file.checks.filter((check) => verdicts.includes(check.verdict) && (!rule || check.rule === rule));
}

function groupBy(checks, key) {
  const groups = new Map();
  for (const check of checks) {
    if (!groups.has(check[key])) groups.set(check[key], []);
    groups.get(check[key]).push(check);
  }
  return groups;
}

function drawFiles() {
  const row = (file) => {
    const varying = file.checks.filter((check) => !check.constant); // a check on constants is no achievement
    const count = (verdict) => varying.filter((check) => check.verdict === verdict).length;
    const bar = make("span", "bar", VERDICTS.map((verdict) => make("span", verdict)));
    VERDICTS.forEach((verdict, index) => (bar.children[index].style.flexGrow = count(verdict)));
    const total = varying.length;
    const share = total ? `${Math.floor((100 * count("proved")) / total)}% of ${total}` : "";
    const className = file === current ? "row current" : "row";
    return button(className, () => openFile(file), make("span", "share", share), make("span", "name", file.name), bar);
  };
  fill("files", files.filter((file) => file.name.includes(byId("search").value)).map(row));
}

function drawLine(text, number, checks) {
  const line = make("div", "line");
  line.id = `line-${number}`;
  line.dataset.number = number;
  let done = 0;
  for (const [from, here] of [...groupBy(checks, "from")].sort((a, b) => a[0] - b[0])) {
    const [start, end] = [Math.max(from, done), Math.max(here[0].to, done)];
    const { verdict, message } = worst(here);
    const mark = button(`operation ${verdict}`, () => showDetail(here), text.slice(start, end) || " ");
    mark.title = `${verdict}: ${message}`;
    line.append(text.slice(done, start), mark);
    done = end;
  }
  line.append(text.slice(done));
  return line;
}

function drawSource() {
  const checks = shownChecks(current);
  const byLine = groupBy(checks, "line");
  const blocks = [];
  for (let first = 0; first < current.lines.length; first += BLOCK_LINES) {
    const texts = current.lines.slice(first, first + BLOCK_LINES);
    const lines = texts.map((text, index) => drawLine(text, first + index + 1, byLine.get(first + index + 1) ?? []));
    blocks.push(make("div", "block", lines));
    blocks.at(-1).style.containIntrinsicHeight = `${lines.length * LINE_PIXELS}px`;
  }
  fill("source", blocks);
  const row = (check) => {
    const show = () => {
      showDetail([check]);
      goTo(current.name, check.line);
    };
    return button(`row card ${check.verdict}`, show, make("span", "place", `line ${check.line}: `), prose(check.message));
  };
  const findings = checks.filter((check) => check.detail).sort((a, b) => rank(a) - rank(b));
  fill("findings", findings.length ? findings.map(row) : ["None."]);
}

function openFile(file) {
  current = file;
  drawFiles();
  drawSource();
  byId("source").scrollTo(0, 0);
}

function goTo(name, number) {
  const file = files.find((it) => it.name === name);
  if (!file) return;
  if (file !== current) openFile(file);
  document.querySelector(".line.current")?.classList.remove("current");
  byId(`line-${number}`)?.classList.add("current");
  byId(`line-${number}`)?.scrollIntoView({ block: "center" });
}

function showDetail(checks) {
  const link = ({ file, line, message }) =>
    make("li", "", button("place", () => goTo(file, line), `${file}:${line}`), " ", prose(message));
  const paragraph = (text) => text && make("p", "", prose(text));
  const card = ({ verdict, rule, message, detail }) => {
    const { level, witness, notes = [], help, related = [], suppressed, baselined } = detail ?? {};
    const lines = witness?.sequence.join("\n");
    return make("div", `card ${verdict}`, [
      make("p", "", make("strong", "", verdict), ` ${rule}`, level && ` (${level})`),
      paragraph(message),
      lines && paragraph("Witness: run these lines"),
      lines && make("pre", "", make("code", "", lines)),
      witness && !lines && paragraph(`Witness: run \`${witness.entry}\`${witness.inputs.length ? " with" : ""}`),
      witness && !lines && make("ul", "", witness.inputs.map(([name, value]) => make("li", "", make("code", "", `${name} = ${value}`)))),
      witness && make("ol", "", witness.steps.map(link)),
      ...notes.map((note) => paragraph(`Note: ${note}`)),
      paragraph(help && `Help: ${help}`),
      related.length && make("ul", "", related.map(link)),
      paragraph(typeof suppressed === "string" && `Suppressed: ${suppressed}`),
      paragraph(baselined && "It is in the baseline."),
    ]);
  };
  fill("detail", [make("h2", "", "Selected"), ...[...checks].sort((a, b) => rank(a) - rank(b)).map(card)]);
  byId("detail").parentElement.scrollTo(0, 0);
}

function drawProblems() {
  const card = ({ severity, place, message, help, others }) =>
    make("div", `card ${severity}`, [
      make("p", "", make("strong", "", severity), " ", make("span", "place", place, others && ` and ${others} more`)),
      make("p", "", prose(message)),
      help && make("p", "", prose(help)),
    ]);
  if (run.problems.length) fill("problems", [make("h2", "", "Problems"), ...run.problems.map(card)]);
}

byId("summary").textContent = run.summary;
for (const rule of [...new Set(files.flatMap((file) => file.checks.map((check) => check.rule)))].sort()) {
  byId("rule").append(new Option(rule));
}
byId("filters").onsubmit = (event) => event.preventDefault();
byId("filters").onchange = (event) => current && event.target.id !== "search" && drawSource();
byId("search").oninput = drawFiles;
fill("detail", [make("h2", "", "Selected"), "Click a coloured operation to see its verdict and witness."]);
drawProblems();
if (current) openFile(current);
