// The one tooltip of an app: a symbol's meaning, or a system's numbers.

import { element } from "./dom.js";
import { zoomOf } from "./large_type.js";

export class Tip {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.box = element("div", "rs-tip", { role: "tooltip", hidden: "" });
    root.append(this.box);
    for (const type of ["pointerover", "focusin"]) {
      root.addEventListener(type, ({ target }) => {
        const symbol = target instanceof Element && target.closest(".rs-symbol");
        if (!(symbol instanceof HTMLElement)) return this.hide();
        const { left, bottom } = symbol.getBoundingClientRect();
        this.show([symbol.dataset.meaning ?? ""], left, bottom - 10);
      });
    }
    for (const type of ["pointerleave", "focusout"]) root.addEventListener(type, () => this.hide());
  }

  /**
   * @param {(Node | string)[]} content
   * @param {number} x in the window
   * @param {number} y
   */
  show(content, x, y) {
    this.box.replaceChildren(...content);
    this.box.hidden = false;
    const frame = this.root.getBoundingClientRect();
    const { width, height } = this.box.getBoundingClientRect();
    const left = x + 14 + width < frame.right ? x + 14 : Math.max(frame.left, x - 14 - width);
    const top = y + 14 + height < frame.bottom ? y + 14 : y - 14 - height;
    const zoom = zoomOf(this.root);
    this.box.style.translate = `${(left - frame.left) / zoom}px ${(top - frame.top) / zoom}px`;
  }

  hide() {
    this.box.hidden = true;
  }
}
