// The marking page. `marks_file.py` reads the file that it saves.

import { download } from "./download.js";

/** One answer's score and comment. The browser keeps them, so that closing the page loses nothing. */
class Entry {
  /** @param {HTMLElement} article */
  constructor(article) {
    this.article = article;
    this.score = /** @type {HTMLInputElement} */ (article.querySelector("input"));
    this.comment = /** @type {HTMLTextAreaElement} */ (article.querySelector("textarea"));
    // What was typed before a merge must not hide the mark that the merge brought in.
    this.key = `rstutor ${article.dataset.code} ${this.score.value} ${this.comment.value}`;
    try {
      const kept = JSON.parse(localStorage.getItem(this.key) ?? "null");
      if (kept) [this.score.value, this.comment.value] = kept;
    } catch {
      cannotKeep = true;
    }
    article.addEventListener("input", () => this.keep());
    // With the pointer over a box, scrolling the page would change its number.
    this.score.addEventListener("wheel", () => this.score.blur());
  }

  get isMarked() {
    return this.score.value !== "" && this.score.validity.valid;
  }

  keep() {
    isSaved = false;
    try {
      localStorage.setItem(this.key, JSON.stringify([this.score.value, this.comment.value]));
    } catch {
      cannotKeep = true;
    }
    showProgress();
  }

  row() {
    const { question = "", student = "", code = "" } = this.article.dataset;
    return [question, student, this.score.value, this.score.max, this.comment.value, code];
  }
}

let [isSaved, cannotKeep] = [true, false];
const entries = [...document.querySelectorAll("article")].map((article) => new Entry(article));
const [progress, blanks, save] = ["progress", "blanks", "save"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
);

function showProgress() {
  for (const entry of entries) entry.article.classList.toggle("marked", entry.isMarked);
  const marked = entries.filter((entry) => entry.isMarked).length;
  const warning = cannotKeep ? " This browser cannot keep your marks, so save often." : "";
  progress.textContent = `${marked} of ${entries.length} marked.${warning}`;
}

/** @param {string} text a cell that a spreadsheet must not take for a formula */
function quoted(text) {
  return `"${text.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
}

blanks.addEventListener("click", () => {
  for (const entry of entries)
    if (entry.article.querySelector(".blank") && entry.score.value === "") {
      entry.score.value = "0";
      entry.comment.value ||= "There is no answer.";
      entry.keep();
    }
});
save.addEventListener("click", () => {
  if (!entries.every((entry) => entry.score.reportValidity())) return;
  /** @type {string[][]} */
  const rows = [JSON.parse(save.dataset.columns ?? ""), ...entries.map((entry) => entry.row())];
  download("marks.csv", `\ufeff${rows.map((row) => `${row.map(quoted).join()}\r\n`).join("")}`);
  isSaved = true;
});
addEventListener("beforeunload", (event) => cannotKeep && !isSaved && event.preventDefault());
showProgress();
