// The large-type mode of saved pages and of the book, for a projector.

import { button } from "./dom.js";

export const TYPE_CHANGED = "rs-type-changed";
const HASH = "#large";
/** In pixels, the room that a player needs before it is enlarged. */
const ROOM = { width: 1016, height: 612 };
const LEAST_ZOOM = 1.25;

/** Labels grow by this factor within their picture, and the picture is enlarged as well. */
export function labelScale() {
  return document.documentElement.classList.contains("rs-large") ? 13 / 11 : 1;
}

/**
 * How many pixels of the window one pixel of this element covers.
 * @param {HTMLElement} element
 */
export function zoomOf(element) {
  return element.getBoundingClientRect().width / element.offsetWidth || 1;
}

/**
 * Add the button that switches the mode. The page's address and its links keep the choice.
 * @param {Element} host
 */
export function offerLargeType(host) {
  const page = document.documentElement;
  const toggle = button("rs-large-type", "Large type", "", () => {
    const isLarge = !page.classList.contains("rs-large");
    choose(isLarge);
    history.replaceState(null, "", isLarge ? HASH : location.href.split("#")[0]);
  });

  function fit() {
    const zoom = Math.min(innerWidth / ROOM.width, innerHeight / ROOM.height);
    page.style.setProperty("--rs-zoom", String(Math.max(LEAST_ZOOM, zoom)));
  }

  /** @param {boolean} isLarge */
  function choose(isLarge) {
    page.classList.toggle("rs-large", isLarge);
    toggle.setAttribute("aria-pressed", String(isLarge));
    for (const link of document.querySelectorAll("header a, nav a, .contents a"))
      if (link instanceof HTMLAnchorElement) link.hash = isLarge ? HASH : "";
    dispatchEvent(new Event(TYPE_CHANGED));
  }

  host.append(toggle);
  addEventListener("resize", fit);
  fit();
  choose(location.hash === HASH);
}
