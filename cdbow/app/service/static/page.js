// The two views, and the tabs between them.

import { byId } from "./common.js";
import { openFile } from "./file.js";
import "./message.js";

const VIEWS = ["try", "file"];

function showView(shown) {
  for (const view of VIEWS) {
    byId(view).hidden = view !== shown;
    byId(`${view}-tab`).setAttribute("aria-selected", view === shown);
    byId(`${view}-tab`).tabIndex = view === shown ? 0 : -1;
  }
  history.replaceState(null, "", shown === "file" ? "#review" : location.pathname + location.search);
}

for (const [at, view] of VIEWS.entries()) {
  byId(`${view}-tab`).addEventListener("click", () => showView(view));
  byId(`${view}-tab`).addEventListener("keydown", ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    showView(VIEWS[1 - at]);
    byId(`${VIEWS[1 - at]}-tab`).focus();
  });
}

// A file may be dropped anywhere: a near miss would make the browser leave the page, and its decisions.
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", type === "dragover");
    if (type !== "drop") return;
    showView("file");
    openFile(event.dataTransfer.files[0]);
  });
}

if (location.hash === "#review") showView("file");
