// The player's tabs, and the list of what the picture of the whole run can plot.

import { button, element, setAll } from "../dom.js";

export const THIS_STEP = "This step";
export const WHOLE_RUN = "Whole run";
export const CODE = "Code";

export class Tabs {
  /**
   * @param {PlayerContent} content
   * @param {Look} look
   * @param {() => void} redraw
   */
  constructor(content, look, redraw) {
    this.content = content;
    this.look = look;
    this.redraw = redraw;
    const { source, report } = content;
    const two = content.roles.length > 1;
    this.current = source?.opens ? CODE : report && !two ? "Report" : THIS_STEP;
    this.buttons = [
      THIS_STEP,
      ...(source ? [CODE] : []),
      "All estimates",
      ...(content.wholeRun.length && !two ? [WHOLE_RUN] : []),
      "Numbers",
      "History",
      ...(report ? ["Report"] : []),
    ].map((name) => button("rs-tab", name, "", () => this.open(name)));
    const label = { role: "group", "aria-label": "What to show" };
    this.row = element("span", "rs-tabs", label, ...this.buttons);
    this.quantities = content.quantities.map(({ name }) => name);
    this.menu = element("select", "rs-quantity", { "aria-label": "What to plot" });
    this.menu.append(...["Plot: the systems", ...this.quantities].map((name) => new Option(name)));
    this.menu.addEventListener("change", redraw);
  }

  /** @param {string} name */
  open(name) {
    this.current = name;
    this.redraw();
  }

  /** @param {string} quantity */
  plot(quantity) {
    this.menu.selectedIndex = 1 + this.quantities.indexOf(quantity);
    this.open(WHOLE_RUN);
  }

  draw() {
    for (const tab of this.buttons)
      setAll(tab, { "aria-pressed": String(tab.textContent === this.current) });
    this.menu.hidden = this.current !== WHOLE_RUN || !this.quantities.length;
  }

  /**
   * The picture of the whole run, with a cursor at this position.
   * @param {number} position
   * @returns {Scene}
   */
  wholeRun(position) {
    const { full } = this.look;
    const x = [(full * position) / Math.max(1, this.content.n - 1)];
    const cursor = { style: "cursor", shape: "segment", label: "", x, y: [0], x2: x, y2: [full] };
    const chosen = this.content.quantities[this.menu.selectedIndex - 1];
    return (chosen?.main ?? this.content.wholeRun).map((placed) => ({
      ...placed,
      panel: { ...placed.panel, layers: [...placed.panel.layers, cursor] },
    }));
  }
}
