// The view of a file. The file and the decisions stay in the browser, and each request sends them again.

import { byId, counted, describe, element, figure, note, request, signed } from "./common.js";
import { decidedRows, hasUnsaved, markSaved, reviewAsCsv, showRows } from "./rows.js";

const LIMIT = Number(byId("chooser").dataset.limit);
const LABELS = ["negative", "neutral", "positive"];
const WORDS_SHOWN = 6;
const KEY_PAUSE_MS = 600;
const STAGES = {
  messages: ({ done, total }) => `Normalizing: ${figure(done)} of ${counted(total, "message")}`,
  words: ({ done, total }) => `Weighing odd words: ${figure(done)} of ${figure(total)}`,
  sentiment: () => "Scoring sentiment",
};

let file, pending, timer;
let isReviewed = false;

const mayDiscard = () => !hasUnsaved() || confirm("Your decisions are not downloaded yet. Discard them?");

export function openFile(chosen) {
  if (!chosen) return;
  if (chosen.size > LIMIT) {
    byId("file-fault").textContent =
      `${chosen.name} is over the limit of ${LIMIT / 1e6} MB. Compress it, or use the command cdbow review, which has none.`;
  } else if (mayDiscard()) {
    file = chosen;
    byId("file-name").textContent = file.name;
    showColumns([]);
    review();
  }
}

async function review() {
  showReview();
  byId("column").dataset.reviewed = byId("column").value;
  const result = await send("review", {}, ({ columns }) => columns && showColumns(columns));
  if (result) showReview(result);
}

async function downloadClean() {
  const pieces = [];
  const order = { review: decidedRows(), format: byId("format").value || null };
  const result = await send("clean", order, ({ data }) => {
    if (data) pieces.push(Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0)));
  });
  if (result) save(result.name, pieces);
}

function save(name, pieces) {
  const href = URL.createObjectURL(new Blob(pieces, { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The result, or nothing after a fault or a cancel.
async function send(task, order, onEvent) {
  pending?.abort();
  const own = (pending = new AbortController());
  const line = JSON.stringify({ name: file.name, column: byId("column").value || null, ...order });
  byId("file-fault").textContent = "";
  showProgress("Reading the file");
  try {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed or cannot be read. Choose it again.`);
    });
    const response = await request(`files/${task}`, "application/octet-stream", new Blob([line, "\n", file]), own.signal);
    for await (const event of events(response)) {
      own.signal.throwIfAborted();
      if (event.error) throw new Error(event.error);
      if (event.result) return event.result;
      if (event.stage) showProgress(STAGES[event.stage](event), event.done / event.total);
      onEvent(event);
    }
    throw new Error("The server stopped before it had finished.");
  } catch (error) {
    if (!own.signal.aborted) byId("file-fault").textContent = inPageTerms(describe(error));
  } finally {
    if (pending === own) showProgress();
  }
}

async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = chunk.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    yield* lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}

// The readers' advice is worded for the command line.
const inPageTerms = (text) =>
  text
    .replace(/give its name or number with --column.*|(choose one|name it) with --column/, "choose the text column")
    .replace("--column chooses another", "you can choose another");

function showProgress(stage, share) {
  byId("working").hidden = !stage;
  byId("downloads").hidden = Boolean(stage) || !isReviewed;
  byId("stage").textContent = stage ?? "";
  if (share === undefined) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

function showColumns(columns) {
  const { value } = byId("column");
  byId("column").replaceChildren(new Option("Automatic", ""), ...columns.map((name) => new Option(name, name)));
  byId("column").value = columns.includes(value) ? value : "";
  byId("column-field").hidden = !columns.length || (columns.length === 1 && columns[0] === "text");
}

function showReview(result) {
  isReviewed = Boolean(result);
  for (const part of ["mood-card", "rows-card", "downloads"]) byId(part).hidden = !result;
  byId("file").classList.toggle("reviewed", isReviewed);
  byId("file-facts").textContent = `${result ? `${counted(result.messages, "message")}. ` : ""}Drop or choose another file.`;
  byId("notes").replaceChildren(...(result?.notes ?? []).map((text) => element("li", "", inPageTerms(text))));
  byId("mood").replaceChildren(...(result ? moodView(result.sentiment, result.messages) : []));
  showRows(result?.rows ?? []);
}

function moodView({ messages, mean_score, labels, words }, total) {
  if (!messages) return [note("No message has any text.")];
  const bands = LABELS.map((label) => {
    const band = element("span", label);
    band.style.flexGrow = labels[label].messages;
    return band;
  });
  const share = (label) => element("span", label, element("strong", "", `${Math.round(100 * labels[label].share)}%`), ` ${label}`);
  const drivers = (label) => element("span", label, words[label].slice(0, WORDS_SHOWN).map(({ word }) => word).join(", "));
  return [
    element("p", "shares", ...LABELS.map(share)),
    element("div", "bands", ...bands),
    element("p", "drivers", drivers("negative"), drivers("positive")),
    note(`Mean score ${signed(mean_score)}${messages < total ? `, from ${figure(messages)} of the messages` : ""}.`),
  ];
}

byId("chooser").addEventListener("change", ({ target }) => {
  openFile(target.files[0]);
  target.value = ""; // so that the same file can be chosen again
});
byId("column").addEventListener("change", ({ target }) => {
  if (mayDiscard()) review();
  else target.value = target.dataset.reviewed;
});
byId("key").addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(() => file && !isReviewed && review(), KEY_PAUSE_MS);
});
byId("cancel").addEventListener("click", () => pending.abort());
byId("get-clean").addEventListener("click", downloadClean);
byId("get-review").addEventListener("click", () => {
  save(`${file.name.replace(/(\.\w+)?(\.gz)?$/, "")}-review.csv`, [reviewAsCsv()]);
  markSaved();
});
addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
