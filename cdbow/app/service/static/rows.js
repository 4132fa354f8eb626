// The table of changes and proposals, and the decisions on them.

import { byId, counted, element, figure } from "./common.js";

const COLUMNS = ["typed", "reading", "count", "confidence", "example", "decision"];
const KINDS = { "": "All", "short form": "Short forms", name: "Names", change: "Changes", unknown: "Unknown", decided: "Decided before" };
const PAGE = 50;
const VERDICT = /^(yes|y|no|keep)$/i; // typed as a correction, these are words, which a review puts in quotes

let rows = [];
let kind = "";
let shown = 0;
let isSaved = true;

export const hasUnsaved = () => !isSaved && rows.some((row) => row.decision);
export const markSaved = () => (isSaved = true);

export function showRows(found) {
  [rows, kind, isSaved] = [found, "", true];
  byId("search").value = "";
  byId("kinds").replaceChildren(...Object.keys(KINDS).flatMap(kindButton));
  showFirstPage();
  showDecided();
}

// A word's undecided rows go along, because they say which of its readings are to stay as they are.
export function decidedRows() {
  const words = new Set(rows.filter((row) => row.decision).map((row) => row.typed));
  return rows.filter((row) => words.has(row.typed)).map(({ typed, reading, decision }) => ({ typed, reading, decision }));
}

export function reviewAsCsv() {
  const cell = (value) => `"${`${value ?? ""}`.replace(/^(?=\s*[-+=@])/, "'").replaceAll('"', '""')}"`; // no formula may run
  const lines = [COLUMNS.join(), ...rows.map((row) => COLUMNS.map((name) => cell(row[name])).join())];
  return `\ufeff${lines.join("\r\n")}\r\n`; // the mark tells Excel that this is UTF-8
}

function kindButton(own) {
  const count = rows.filter((row) => !own || row.kind === own).length;
  const button = element("button", "pill", `${KINDS[own]} ${figure(count)}`);
  button.setAttribute("aria-pressed", own === kind);
  button.addEventListener("click", () => {
    kind = own;
    for (const other of byId("kinds").children) other.setAttribute("aria-pressed", other === button);
    showFirstPage();
  });
  return count ? [button] : [];
}

function showFirstPage() {
  shown = 0;
  byId("rows").tBodies[0].replaceChildren();
  showNextPage();
}

function showNextPage() {
  const query = byId("search").value.trim().toLowerCase();
  const found = rows.filter((row) => (!kind || row.kind === kind) && `${row.typed}\n${row.reading}`.includes(query));
  if (query) found.sort((a, b) => (b.typed === query) - (a.typed === query));
  byId("rows").tBodies[0].append(...found.slice(shown, (shown += PAGE)).map(rowView));
  byId("rows").hidden = !found.length;
  byId("no-rows").hidden = found.length > 0;
  byId("more-rows").hidden = shown >= found.length;
  byId("more-rows").textContent = `Show more (${figure(found.length - shown)} left)`;
}

function showDecided() {
  const count = rows.filter((row) => row.decision).length;
  byId("decided").textContent = count ? counted(count, "decision") : "No decisions yet";
}

function rowView(row) {
  const hasReading = row.reading && row.reading !== row.typed;
  const reading = hasReading ? [" → ", element("span", "reading", row.reading)] : [];
  const label = element("small", `kind ${row.kind.replace(" ", "-")}`, row.kind === "name" ? "name to keep" : row.kind);
  const pair = element("th", "", element("span", "typed", row.typed), ...reading, label);
  pair.scope = "row";
  const view = element(
    "tr",
    "",
    pair,
    element("td", "count", figure(row.count)),
    element("td", "confidence", row.confidence?.toFixed(2) ?? ""),
    element("td", "example", ...highlighted(row.example, row.typed)),
  );
  view.append(decisionView(row, view, [...(row.reading ? ["yes"] : []), ...(row.kind === "name" ? [] : ["keep"])]));
  return view;
}

function highlighted(example, typed) {
  const escaped = typed.replace(/[^\w ]/g, (sign) => (sign === "'" ? "['’]" : `\\${sign}`));
  const found = new RegExp(`(?<![a-z0-9])${escaped}(?![a-z0-9])`, "i").exec(example);
  if (!found) return [example];
  return [example.slice(0, found.index), element("mark", "", found[0]), example.slice(found.index + found[0].length)];
}

function decisionView(row, view, choices) {
  const field = Object.assign(element("input", ""), { placeholder: "or correct it", autocomplete: "off", spellcheck: false });
  field.setAttribute("autocapitalize", "off");
  field.setAttribute("aria-label", `The right words for ${row.typed}`);
  field.value = choices.includes(row.decision) ? "" : row.decision.replace(/^"(.*)"$/, "$1");
  const buttons = choices.map((choice) => element("button", "pill", choice === "yes" ? "Accept" : "Keep"));
  const mark = () => {
    buttons.forEach((button, at) => button.setAttribute("aria-pressed", row.decision === choices[at]));
    view.classList.toggle("is-decided", Boolean(row.decision));
    view.classList.toggle("is-overruled", Boolean(row.decision) && row.decision !== "yes");
  };
  const decide = (decision) => {
    [row.decision, isSaved] = [decision, false];
    mark();
    showDecided();
  };
  for (const [at, choice] of choices.entries()) {
    buttons[at].title = choice === "yes" ? `Read it as “${row.reading}”` : "Leave it as it was typed";
    buttons[at].addEventListener("click", () => {
      field.value = "";
      decide(row.decision === choice ? "" : choice);
    });
  }
  field.addEventListener("input", () => decide(field.value.trim().replace(VERDICT, '"$&"')));
  mark();
  return element("td", "decision", element("div", "", ...buttons, field));
}

byId("search").addEventListener("input", showFirstPage);
byId("more-rows").addEventListener("click", showNextPage);
