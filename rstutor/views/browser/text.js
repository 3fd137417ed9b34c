// Sentences and tables, with symbols that explain themselves.

import { element, refill } from "./dom.js";

/** Python puts a user's own text between these marks. It is shown exactly as typed. */
const VERBATIM = /\u2068([^\u2069]*)\u2069?/;
/** As a literal, it would stop an old Safari before it can say that it is too old. */
const SUBSCRIPT = String.raw`(?<=\p{L})_(best|last|[ijl]{1,2})(?!\p{Ll})`;

/** @param {string} text */
export function plainText(text) {
  return text.replace(/[\u2068\u2069]/g, "");
}

/** @type {WeakMap<Symbols, RegExp>} */
const FINDERS = new WeakMap();

/** @param {Symbols} symbols */
function finder(symbols) {
  let found = FINDERS.get(symbols);
  if (!found) {
    const choices = Object.keys(symbols)
      .sort((a, b) => b.length - a.length)
      .map((symbol) => {
        const literal = symbol.replace(/[.*+?^${}()|[\]\\/]/g, "\\$&");
        // A letter is a symbol only when it stands alone: not the s of "system" or of "it's".
        const alone = `(?<![A-Za-z_'’])${literal}(?![A-Za-z0-9_′\\u0303])`;
        return /^\p{L}/u.test(symbol) ? alone : literal;
      });
    found = new RegExp(`(${choices.join("|") || "$^"})`, "u");
    FINDERS.set(symbols, found);
  }
  return found;
}

/** @param {string} text */
function subscripted(text) {
  return text
    .split(new RegExp(SUBSCRIPT, "u"))
    .map((piece, i) => (i % 2 ? element("sub", "", {}, piece) : piece));
}

/**
 * @param {string} text
 * @param {Symbols} symbols
 * @param {Set<string> | null} met symbols that already have a stop for the Tab key; null for none
 * @returns {(Node | string)[]}
 */
export function glossed(text, symbols, met = null) {
  return text.split(VERBATIM).flatMap((part, i) => {
    if (i % 2) return [element("bdi", "", {}, part)];
    return part.split(finder(symbols)).flatMap((piece, j) => {
      if (j % 2 === 0) return subscripted(piece);
      const meaning = symbols[piece];
      const made = element("span", "rs-symbol", { "data-meaning": meaning }, ...subscripted(piece));
      made.classList.toggle("rs-letter", /^[A-Za-z](?![a-z0-9A-Z])/.test(piece));
      if (met && !met.has(piece)) {
        met.add(piece);
        made.tabIndex = 0;
        made.setAttribute("role", "term");
        made.setAttribute("aria-description", meaning);
      }
      return [made];
    });
  });
}

/**
 * @param {HTMLElement} target
 * @param {string} text
 * @param {Symbols} symbols
 */
export function say(target, text, symbols) {
  refill(target, text, () => glossed(text, symbols, new Set()));
}

/**
 * The text form of a picture.
 * @param {Table} table
 * @param {(Node | string)[]} names what stands at the head of each row
 * @param {Symbols} symbols
 * @param {number[]} seats those to list
 */
export function tableOf(table, names, symbols, seats = [...names.keys()]) {
  const met = new Set();
  const headings = ["system", ...Object.keys(table)].map((heading) =>
    element("th", "", { scope: "col" }, ...glossed(heading, symbols, met)),
  );
  const rows = seats.map((seat) => {
    const cells = Object.values(table).map((all) => element("td", "", {}, plainText(all[seat])));
    return element("tr", "", {}, element("th", "", { scope: "row" }, names[seat]), ...cells);
  });
  const head = element("thead", "", {}, element("tr", "", {}, ...headings));
  return element("table", "rs-table", {}, head, element("tbody", "", {}, ...rows));
}

/**
 * What the panels that are not by system show, in words.
 * @param {Panel[]} panels
 * @param {Symbols} symbols
 */
export function summariesOf(panels, symbols) {
  return panels
    .filter((panel) => panel.summary)
    .map((panel) => element("p", "", {}, ...glossed(`${panel.title}: ${panel.summary}`, symbols)));
}
