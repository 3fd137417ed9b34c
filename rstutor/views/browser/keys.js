// Sharing the keyboard with a notebook, in which a single letter can cut or delete a cell.

/** JupyterLab and Notebook 7 run no shortcut on an element with this attribute. */
const NO_SHORTCUTS = "data-lm-suppress-shortcuts";

/** @param {KeyboardEvent} event */
function runsTheCell({ key, shiftKey, ctrlKey, altKey, metaKey }) {
  return key === "Enter" && (shiftKey || ctrlKey || altKey || metaKey);
}

/**
 * The keys that run a cell, and those that save, copy, find or open a menu. None destroys anything.
 * @param {KeyboardEvent} event
 */
function isForNotebook(event) {
  const { key, ctrlKey, metaKey } = event;
  return (
    runsTheCell(event) || /^F\d+$/.test(key) || ((ctrlKey || metaKey) && /^[scfp]$/i.test(key))
  );
}

/**
 * Whether the browser, or the control with the focus, needs this key.
 * @param {KeyboardEvent} event
 */
function isForControl({ target, key, ctrlKey, altKey, metaKey }) {
  if (ctrlKey || altKey || metaKey) return true;
  if (!(target instanceof Element)) return false;
  if (target.matches("select, [type=text], [type=radio]")) return true;
  if (key === " ") return target.matches("button, [type=checkbox]");
  return /Up|Down/.test(key) && target.matches(".rs-text, .rs-text *, .rs-code");
}

/**
 * @param {HTMLElement} root
 * @param {HTMLElement} area where the keyboard works: the root, or the whole of a page
 * @param {(event: KeyboardEvent) => boolean} press acts on a key, and says whether it used it
 * @returns {() => void} what stops the listening
 */
export function listenToKeys(root, area, press) {
  /**
   * Notebook 7 hears a key before the widget does, and only the window hears it earlier still.
   * @param {KeyboardEvent} event
   */
  function beforeTheNotebook(event) {
    const path = event.composedPath();
    if (!path.includes(root)) return;
    for (const node of path.slice(0, path.indexOf(root) + 1))
      if (node instanceof Element) node.toggleAttribute(NO_SHORTCUTS, !isForNotebook(event));
    // A notebook ignores keys while a text box has the focus, and Notebook 6 while any widget has.
    const cell = root.closest(".jp-Cell, .cell");
    if (runsTheCell(event))
      (cell instanceof HTMLElement ? cell : root).focus({ preventScroll: true });
  }
  window.addEventListener("keydown", beforeTheNotebook, true);
  area.addEventListener("keydown", (event) => {
    if (isForNotebook(event)) return;
    event.stopPropagation();
    if (!isForControl(event) && press(event)) event.preventDefault();
  });
  return () => window.removeEventListener("keydown", beforeTheNotebook, true);
}

/**
 * Run something that may remove or disable the control with the focus. The next key would then go
 * to the notebook, so the root takes the focus.
 * @param {HTMLElement} root
 * @param {() => void} change
 */
export function keepingFocus(root, change) {
  const focused = root.querySelector(":focus");
  change();
  const isLost = !focused?.isConnected || focused.matches(":disabled, [hidden], [hidden] *");
  if (focused && isLost) root.focus({ preventScroll: true });
}
