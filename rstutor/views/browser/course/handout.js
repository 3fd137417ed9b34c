// The page from which each student gets their handout. It undoes what `class_page.py` does.

import { download } from "./download.js";

const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const input = /** @type {HTMLInputElement} */ (form.querySelector("input"));
const result = /** @type {HTMLElement} */ (document.querySelector("[role=status]"));
/** @type {{salt: string, rounds: number, handouts: Record<string, string>}} */
const { salt, rounds, handouts } = JSON.parse(form.dataset.handouts ?? "");

/** @param {string} text */
function bytesOf(text) {
  return new TextEncoder().encode(text);
}

/**
 * @param {string} id
 * @returns {Promise<{name: string, text: string} | null>}
 */
async function handoutOf(id) {
  const { subtle } = crypto;
  const hash = "SHA-256";
  const typed = await subtle.importKey("raw", bytesOf(id), "PBKDF2", false, ["deriveBits"]);
  const slow = { name: "PBKDF2", hash, salt: bytesOf(salt), iterations: rounds };
  const secret = await subtle.deriveBits(slow, typed, 256);
  const key = await subtle.importKey("raw", secret, { name: "HMAC", hash }, false, ["sign"]);
  const sign = async (/** @type {string} */ text) =>
    new Uint8Array(await subtle.sign("HMAC", key, bytesOf(text)));

  const packed = handouts[btoa(String.fromCharCode(...(await sign("label"))))];
  if (!packed) return null;
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  for (let block = 0; 32 * block < bytes.length; block++)
    (await sign(String(block))).forEach((mask, at) => (bytes[32 * block + at] ^= mask));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (!crypto.subtle || typeof DecompressionStream === "undefined") {
    result.textContent =
      "This page cannot work here. Save it on your computer, and open it in a recent browser.";
    return;
  }
  result.textContent = "Looking…";
  const handout = await handoutOf(input.value.normalize("NFC").trim().toLowerCase());
  if (!handout) {
    result.textContent = "There is no handout for this id. Check it, or ask your instructor.";
    return;
  }
  const advice = ". If nothing was saved, save this page on your computer, and open it from there.";
  result.replaceChildren("Your handout is ", download(handout.name, handout.text), advice);
});
