// Giving the reader a file.

import { element } from "../dom.js";

/**
 * @param {string} name
 * @param {string} text
 * @returns {HTMLAnchorElement} a link that saves the file again
 */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  const link = element("a", "", { href, download: name }, name);
  link.click();
  return link;
}
