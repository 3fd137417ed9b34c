// Where a widget or a page starts. The code here places marks and handles input, and no more:
// every number and sentence comes from Python.

import { element } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Game } from "./game.js";
import { keepingFocus, listenToKeys } from "./keys.js";
import { offerLargeType, TYPE_CHANGED } from "./large_type.js";
import { Player } from "./player/player.js";
import { Tip } from "./tooltip.js";
import { unpack } from "./unpack.js";

/**
 * Whether the element lies on a dark page. Notebooks tell their theme in many ways, but each
 * gives its text a colour.
 * @param {HTMLElement} host
 */
function isDark(host) {
  const [red, green, blue] = (getComputedStyle(host).color.match(/[\d.]+/g) ?? []).map(Number);
  return red + green + blue > 3 * 128;
}

const OLD_BROWSER =
  "This browser is too old to show the picture. " +
  "It needs Chrome or Edge 105, Firefox 113, Safari 16.4, or a later version.";

/**
 * @param {{model: Model, el: HTMLElement, keys?: HTMLElement}} widget `keys` hears the keyboard
 * @returns {Promise<() => void>} what takes it down again
 */
async function render({ model, el, keys }) {
  if (typeof DecompressionStream === "undefined") {
    el.append(element("p", "", { role: "alert" }, OLD_BROWSER));
    return () => {};
  }
  const { data: content, look } = await unpack(model.get("content"));
  const root = element("div", "rs-app", { tabindex: 0, role: "group" });
  const failure = element("div", "rs-failure", { role: "alert", hidden: "" });
  const tip = new Tip(root);
  let width = 0;
  /** @type {App} */
  let app;
  if (content.kind === "player") app = new Player(root, model, content, look, tip, () => width);
  else if (content.kind === "game") app = new Game(root, model, content, look, () => width);
  else app = new Explorer(root, model, content, look, () => width);
  root.append(failure);
  if (model.get("still"))
    root.append(element("style", "", {}, `.${model.get("still")} {display: none !important}`));
  el.append(root);

  function draw() {
    let message = model.get("error") ?? "";
    try {
      if (width) keepingFocus(root, () => app.draw());
    } catch (error) {
      message = `The picture could not be drawn: ${error}`;
    }
    failure.textContent = message;
    failure.hidden = !message;
  }
  const recolour = () => root.classList.toggle("rs-dark", isDark(el));
  const sizes = new ResizeObserver(([{ contentRect }]) => {
    root.style.setProperty("--rs-height", `${contentRect.height}px`);
    if (contentRect.width === width) return;
    width = contentRect.width;
    recolour();
    requestAnimationFrame(draw);
  });
  sizes.observe(root);
  // A theme's styles arrive a moment after the mark that announces it.
  const themes = new MutationObserver(() =>
    [0, 300, 1500].forEach((ms) => setTimeout(recolour, ms)),
  );
  for (const node of [document.documentElement, document.body])
    themes.observe(node, { attributes: true });
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  scheme.addEventListener("change", recolour);

  addEventListener(TYPE_CHANGED, draw);

  const stopListening = listenToKeys(root, keys ?? root, (event) => {
    if (event.key === "Escape") tip.hide();
    return app.press(event);
  });
  const events = [...app.traits, "error"].map((trait) => `change:${trait}`);
  for (const event of events) model.on(event, draw);
  return () => {
    for (const event of events) model.off(event, draw);
    scheme.removeEventListener("change", recolour);
    removeEventListener(TYPE_CHANGED, draw);
    stopListening();
    sizes.disconnect();
    themes.disconnect();
    app.stop?.();
  };
}

/**
 * A page has no widget behind it, so it keeps the state itself.
 * @param {HTMLElement} el
 * @param {Record<string, unknown>} state
 * @param {HTMLElement} [keys] where the keyboard works, if that is more than the element itself
 */
export function openPage(el, state, keys) {
  const changes = new EventTarget();
  /** @type {Model} */
  const model = {
    alone: true,
    get: (name) => state[name],
    set(name, value) {
      if (state[name] === value) return;
      state[name] = value;
      changes.dispatchEvent(new Event(`change:${name}`));
    },
    save_changes() {},
    on: (event, listener) => changes.addEventListener(event, listener),
    off: (event, listener) => changes.removeEventListener(event, listener),
  };
  return render({ model, el, keys });
}

/** A page that holds one player, explorer or game, by itself or in a notebook's frame. */
export function openSavedPage() {
  const [main, state] = ["main", "#state"].map((name) => document.querySelector(name));
  if (!(main instanceof HTMLElement)) return;
  if (location.href !== "about:srcdoc")
    offerLargeType(document.body.appendChild(element("footer")));
  else if (frameElement) {
    const { style } = /** @type {HTMLElement} */ (frameElement);
    new ResizeObserver(() => (style.height = `${main.offsetHeight + 20}px`)).observe(main);
  }
  openPage(main, JSON.parse(state?.textContent ?? ""), document.body);
}

export default { render };
