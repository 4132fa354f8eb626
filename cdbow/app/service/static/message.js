// The view of one message.

import { byId, describe, element, note, request, signed } from "./common.js";

const EVIDENCE = ["similarity", "frequency", "sound", "context"];
const SHORT_BAG = 5; // readings shown until the rest are asked for
const TERMS_SHOWN = 6;
const SLIGHT_SHARE = 0.05; // words such as "for" add less, and would crowd out those that matter
const TYPING_PAUSE_MS = 150;
const VERDICTS = {
  ok: "Kept: it reads well as it is.",
  protected: "Protected: never changed.",
  unknown: "Unknown, and no reading is likely enough, so it is kept.",
};

const [message, normalized] = [byId("message"), byId("normalized")];
let words = []; // {token, typed, button} for each word of the normalized text
let chosen; // one of them
let pending, timer, hasFaq;

async function post(route, text, signal) {
  return (await request(route, "application/json", JSON.stringify({ text }), signal)).json();
}

async function update() {
  pending?.abort(); // so that a slow reply never replaces a newer one
  const { signal } = (pending = new AbortController());
  const text = message.value;
  try {
    let results = [];
    if (text.trim()) {
      hasFaq ??= (await (await fetch("healthz", { signal })).json()).faq;
      const routes = ["normalize", "sentiment", ...(hasFaq ? ["faq"] : [])];
      results = await Promise.all(routes.map((route) => post(route, text, signal)));
    }
    if (!signal.aborted) show("", ...results);
  } catch (error) {
    hasFaq = undefined;
    if (!signal.aborted) show(describe(error));
  }
}

function show(fault, analysis, sentiment, reply) {
  byId("fault").textContent = fault;
  showWords(analysis ?? { text: "", normalized: "", tokens: [] });
  byId("sentiment").replaceChildren(...(sentiment ? sentimentView(sentiment) : []));
  byId("faq-card").classList.toggle("absent", hasFaq === false);
  byId("faq").replaceChildren(...(analysis ? faqView(reply) : []));
}

function showWords(analysis) {
  const letters = Array.from(analysis.text); // offsets count code points, and JavaScript's strings do not
  const slice = (start, end) => letters.slice(start, end).join("");
  const hadFocus = normalized.contains(document.activeElement);
  words = [];
  let end = 0;
  for (const token of analysis.tokens) {
    const before = words.at(-1);
    if (token.norm || !before) words.push({ token, gap: slice(end, token.start), typed: token.text });
    else before.typed = slice(before.token.start, token.end); // merged into the word before
    end = token.end;
  }
  normalized.replaceChildren();
  for (const word of words) {
    // A line may break only at white space, so that a comma stays with its word.
    if (word.gap || word === words[0]) normalized.append(word.gap, element("span", "run"));
    normalized.lastChild.append(wordButton(word));
  }
  normalized.append(slice(end));
  byId("spoken").textContent = analysis.normalized;
  Object.assign(byId("copy"), { hidden: !words.length, textContent: "Copy" });
  const changed = words.filter((word) => word.token.status === "changed");
  choose(changed.sort((a, b) => a.token.confidence - b.token.confidence)[0] ?? words[0]); // the closest call
  if (hadFocus) chosen?.button.focus();
}

function wordButton(word) {
  const { norm, status } = word.token;
  const button = (word.button = element("button", "word", element("span", status, norm)));
  if (status === "changed") {
    button.dataset.typed = word.typed; // drawn by the style sheet, so that copying takes the normalized text alone
    button.setAttribute("aria-label", `${norm}, typed as ${word.typed}`);
  } else if (status === "unknown") {
    button.setAttribute("aria-label", `${norm}, unknown`);
  }
  markChosen(word, false);
  button.addEventListener("click", () => choose(word));
  return button;
}

function markChosen({ button }, isChosen) {
  button.setAttribute("aria-pressed", isChosen);
  button.tabIndex = isChosen ? 0 : -1; // the whole text is one tab stop
}

function choose(word, rows = SHORT_BAG) {
  if (chosen) markChosen(chosen, false);
  chosen = word;
  if (word) markChosen(word, true);
  const bag = word?.token.candidates ?? [];
  byId("bag-title").replaceChildren(...(word ? ["Bag of ", element("q", "", word.typed)] : ["Bag"]));
  byId("verdict").textContent = word ? verdict(word.token) : "";
  byId("bag").hidden = byId("glossary").hidden = !bag.length;
  byId("bag").tBodies[0].replaceChildren(...bag.slice(0, rows).map((candidate) => bagRow(candidate, word.token)));
  byId("more").hidden = bag.length <= SHORT_BAG;
  byId("more").textContent = rows < bag.length ? `Show all ${bag.length} readings` : "Show fewer";
}

function verdict({ status, norm, confidence }) {
  return VERDICTS[status] ?? `Read as “${norm}”, with a confidence of ${confidence.toFixed(2)}.`;
}

function bagRow(candidate, token) {
  const reading = element("th", "", candidate.word, element("small", "", candidate.sources.join(", ")));
  reading.scope = "row";
  const isRead = candidate.word === token.norm.toLowerCase().replaceAll("’", "'");
  const score = element("td", "score", candidate.score.toFixed(2));
  return element("tr", isRead ? "read" : "", reading, score, ...EVIDENCE.map((name) => bar(name, candidate[name])));
}

function bar(name, value) {
  const fill = element("span", "");
  fill.style.width = `${100 * Math.min(Math.max(value, 0), 1)}%`;
  return element("td", name, element("span", "bar", fill), element("small", "", value.toFixed(2)));
}

function sentimentView({ label, score, terms }) {
  const needle = element("span", "");
  needle.style.left = `${50 + 50 * score}%`;
  const strongest = terms
    .filter((term) => Math.abs(term.share) >= SLIGHT_SHARE)
    .sort((a, b) => Math.abs(b.share) - Math.abs(a.share))
    .slice(0, TERMS_SHOWN)
    .map((term) => element("li", term.share < 0 ? "negative" : "positive", `${term.word} ${signed(term.share)}`));
  return [
    element("p", "", element("strong", label, label), ` ${signed(score)}`),
    element("div", "scale", needle),
    element("ul", "terms", ...strongest),
  ];
}

function faqView(reply) {
  if (!reply) return [note("Start the server with --faq FILE to get answers.")];
  const { match, ranked } = reply;
  if (!match) return [element("p", "", "No entry answers this."), ...ranked.slice(0, 1).map(nearest)];
  return [element("p", "answer", match.answer || match.question), note(`Matches ${described(match)}`)];
}

const described = (entry) => `“${entry.question}” (${entry.score.toFixed(2)})`;
const nearest = (entry) => note(`The nearest is ${described(entry)}`);

normalized.addEventListener("keydown", (event) => {
  const at = words.indexOf(chosen);
  const next = words[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: words.length - 1 }[event.key]];
  if (!next || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  choose(next);
  next.button.focus();
});

byId("copy").addEventListener("click", async () => {
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(byId("spoken").textContent);
  } catch {
    getSelection().selectAllChildren(normalized); // plain HTTP beyond loopback has no clipboard API
    isCopied = document.execCommand("copy");
  }
  byId("copy").textContent = isCopied ? "Copied" : "Press Ctrl+C";
});

byId("more").addEventListener("click", () => {
  choose(chosen, byId("bag").tBodies[0].rows.length > SHORT_BAG ? SHORT_BAG : Infinity);
});

for (const field of [message, byId("key")]) {
  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(update, TYPING_PAUSE_MS);
  });
}

for (const example of byId("examples").querySelectorAll("button")) {
  example.addEventListener("click", () => {
    message.value = example.textContent;
    update();
  });
}

update();
