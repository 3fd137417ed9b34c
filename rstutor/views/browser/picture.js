// A scene as SVG: the panels with their titles, axes and names. `figure.py` is its twin.

import { element, refill, setAll, svgElement } from "./dom.js";
import { zoomOf } from "./large_type.js";
import { Marks, outline, paint, widthOf } from "./marks.js";
import { glossed, plainText } from "./text.js";

/** @typedef {import("./marks.js").Area} Area */
/**
 * For a click, `along` is how far along the x axis it was, from 0 to 1.
 * @typedef {(seat: number | null, event: MouseEvent, along?: number) => void} SeatListener
 */

/** Below this width the panels go one under another. */
const NARROW = 400;
const TITLE = 22;
const AXIS = 20;

/**
 * @param {string} name
 * @param {number} longest
 */
function shortened(name, longest) {
  const letters = [...name];
  if (letters.length <= longest) return name;
  const [head, tail] = [Math.floor(longest / 2), Math.floor((longest - 1) / 2)];
  return `${letters.slice(0, head).join("")}…${letters.slice(-tail).join("")}`;
}

/**
 * @param {Placed} placed
 * @param {View} view
 */
export function panelOf(placed, view) {
  return Object.hasOwn(placed.variants, view.followed)
    ? placed.variants[view.followed]
    : placed.panel;
}

/** One panel's place in the picture. It is used again by the next scene. */
class Slot {
  /**
   * @param {Look} look
   * @param {SeatListener} onPoint
   * @param {SeatListener} onClick
   */
  constructor(look, onPoint, onClick) {
    this.look = look;
    this.title = element("div", "rs-title");
    this.frame = svgElement("g");
    this.frame.append(
      ...["stripe", "grid", "ticks"].map((name, i) =>
        svgElement(i < 2 ? "path" : "g", { class: `rs-${name}` }),
      ),
    );
    this.marks = new Marks(look);
    this.svg = svgElement("svg", { role: "img" });
    this.svg.append(this.frame, this.marks.group);
    this.root = element("div", "rs-panel", {}, this.svg, this.title);
    this.area = { left: 0, top: 0, width: 1, height: 1 };
    this.seats = 0;
    this.upright = false;
    this.svg.addEventListener("pointermove", (event) => onPoint(this.seatAt(event), event));
    this.svg.addEventListener("pointerleave", (event) => onPoint(null, event));
    this.svg.addEventListener("click", (event) =>
      onClick(this.seatAt(event), event, this.placeOf(event).x),
    );
  }

  /**
   * Where the pointer is, as shares of the plot's width and height.
   * @param {MouseEvent} event
   */
  placeOf({ clientX, clientY }) {
    const { left, top, width, height } = this.area;
    const [corner, zoom] = [this.svg.getBoundingClientRect(), zoomOf(this.root)];
    return {
      x: ((clientX - corner.left) / zoom - left) / width,
      y: ((clientY - corner.top) / zoom - top) / height,
    };
  }

  /** @param {MouseEvent} event */
  seatAt(event) {
    const share = this.placeOf(event)[this.upright ? "x" : "y"];
    return this.seats && share >= 0 && share < 1 ? Math.floor(share * this.seats) : null;
  }

  /**
   * @param {Panel} panel
   * @param {number[]} box left, top, width and height, in pixels
   * @param {string[]} names those to write, if any
   * @param {View} view
   * @param {Symbols} symbols
   * @param {number} lines how many the titles need
   */
  draw(panel, [x, y, w, h], names, view, symbols, lines) {
    this.upright = !panel.x;
    this.seats = panel.x && panel.y ? 0 : view.seats.length;
    const labels = panel.y ? panel.y.ticks.map(([, text]) => text) : names;
    const gutter = Math.max(
      panel.y?.ticks.length ? 48 : 0,
      14 + Math.max(0, ...labels.map(widthOf)),
    );
    const head = TITLE + 14 * (lines - 1);
    const foot = panel.x ? AXIS * (panel.x.title ? 1.6 : 1) : names.length ? AXIS : 4;
    const area = { left: gutter, top: head, width: w - gutter - 12, height: h - head - foot };
    this.area = area;
    setAll(this.root, { style: `left:${x}px;top:${y}px;width:${w}px;height:${h}px` });
    setAll(this.title, { style: `left:${gutter}px;max-height:${head - 4}px` });
    refill(this.title, panel.title, () => glossed(panel.title, symbols, new Set()));
    const label = plainText(`${panel.title}. ${panel.summary || "Its numbers are in the table."}`);
    setAll(this.svg, { width: w, height: h, "aria-label": label });
    setAll(this.svg, {
      "data-area": Object.values(area).join(" "),
      class: this.seats ? "rs-seated" : "",
    });
    this.root.classList.toggle("rs-chosen", Boolean(view.followed || view.picked?.length));
    const marked = [
      view.seats.indexOf(view.followed || (view.subject ?? "")),
      ...(view.picked ?? []),
    ];
    this.furnish(panel, names, marked);
    return this.marks.draw(panel, area, view);
  }

  /**
   * The stripes of marked seats, the grid, the ticks and the names.
   * @param {Panel} panel
   * @param {string[]} names
   * @param {number[]} marked
   */
  furnish(panel, names, marked) {
    const { left, top, width, height } = this.area;
    const { seats: n, upright } = this;
    const [stripes, grid, texts] = this.frame.children;
    let written = 0;
    const write = (
      /** @type {string} */ text,
      /** @type {Record<string, string | number>} */ place,
    ) => {
      const made = texts.children[written++] ?? texts.appendChild(svgElement("text"));
      setAll(made, { class: "", "text-anchor": "middle", ...place });
      if (made.textContent !== text) made.textContent = text;
    };
    let bands = "";
    for (const seat of n ? marked.filter((each) => each >= 0) : []) {
      const stripe = upright
        ? { x: left + (width * seat) / n, y: top, width: width / n, height }
        : { x: 0, y: top + (height * seat) / n, width: left + width + 12, height: height / n };
      bands += `M${stripe.x} ${stripe.y}h${stripe.width}v${stripe.height}h${-stripe.width}Z`;
    }
    let lines = "";
    let free = -Infinity;
    for (const [at, text] of panel.x?.ticks ?? []) {
      const x = left + (width * at) / this.look.full;
      lines += `M${x} ${top}v${height}`;
      const half = widthOf(text) / 2;
      const middle = Math.min(x, left + width + 10 - half);
      if (middle - half < free) continue;
      write(text, { x: middle, y: top + height + 10 });
      free = middle + half + 4;
    }
    for (const [at, text] of panel.y?.ticks ?? []) {
      const y = top + height * (1 - at / this.look.full);
      lines += `M${left} ${y}h${width}`;
      write(text, { x: left - 6, y, "text-anchor": "end" });
    }
    for (let seat = 1; !upright && seat < n; seat++) {
      lines += `M${left} ${top + (height * seat) / n}h${width}`;
    }
    setAll(stripes, { d: bands });
    setAll(grid, { d: lines });
    if (panel.x?.title) write(panel.x.title, { x: left + width / 2, y: top + height + 24 });
    const every = upright
      ? 1 + Math.floor(((Math.max(0, ...names.map(widthOf)) + 5) * n) / width)
      : 1;
    names.forEach((name, seat) => {
      if (seat % every !== Math.max(0, marked[0]) % every) return;
      const along = (seat + 0.5) / n;
      const place = upright
        ? { x: left + width * along, y: top + height + 10, "text-anchor": "middle" }
        : { x: left - 8, y: top + height * along, "text-anchor": "end" };
      write(name, {
        ...place,
        class: marked.includes(seat) ? "rs-name rs-marked" : "rs-name",
      });
    });
    while (texts.children.length > written) texts.lastChild?.remove();
  }
}

export class Picture {
  /**
   * @param {Look} look
   * @param {SeatListener} onPoint
   * @param {SeatListener} onClick
   */
  constructor(look, onPoint, onClick) {
    this.look = look;
    this.newSlot = () => new Slot(look, onPoint, onClick);
    /** @type {Slot[]} */
    this.slots = [];
    this.root = element("div", "rs-picture");
  }

  /**
   * @param {View} view
   * @param {Symbols} symbols
   * @param {number} width
   * @param {number} height unless the panels have to go one under another
   * @returns {Layer[]} those with marks on show, for the legend
   */
  draw(view, symbols, width, height) {
    while (this.slots.length > view.scene.length) this.slots.pop()?.root.remove();
    const stacked = width < NARROW;
    let bottom = 0;
    const names = view.names.map((name) => shortened(name, width < 600 ? 9 : 16));
    // The names take their room from all the panels of their row, and not just from the first.
    const [first] = view.scene;
    const margin = first?.named && first.panel.x ? Math.max(0, ...names.map(widthOf)) : 0;
    const placeOf = (/** @type {Placed} */ { box: [x, y, w, h], named }) => {
      const left = y === 0 ? margin : 0;
      const own = named ? left : 0;
      return [left - own + x * (width - left), y * height, own + w * (width - left), h * height];
    };
    const shown = view.scene.flatMap((placed, i) => {
      if (!this.slots[i]) this.root.append((this.slots[i] = this.newSlot()).root);
      const panel = panelOf(placed, view);
      const own = panel.y ? 190 : 60 + 32 * view.seats.length;
      const box = stacked ? [0, bottom, width, own] : placeOf(placed);
      bottom = Math.max(bottom, box[1] + box[3]);
      const named = placed.named || (stacked && !(panel.x && panel.y));
      const abreast = view.scene.filter((other) =>
        stacked ? other === placed : other.box[1] === placed.box[1],
      );
      const lines = abreast.map((other) => {
        const room =
          (stacked ? width - margin : other.box[2] * (width - margin)) -
          (other.panel.y?.ticks.length ? 50 : 16);
        const needed = (6.7 * plainText(panelOf(other, view).title).length) / room;
        return needed > 1.6 ? 3 : needed > 1 ? 2 : 1;
      });
      return this.slots[i].draw(panel, box, named ? names : [], view, symbols, Math.max(...lines));
    });
    this.root.style.height = `${stacked ? bottom : height}px`;
    return shown;
  }
}

/**
 * @param {HTMLElement} target
 * @param {Layer[]} layers
 * @param {Look} look
 * @param {Symbols} symbols
 */
export function drawLegend(target, layers, look, symbols) {
  const labelled = new Map(
    layers.filter((layer) => layer.label).map((layer) => [layer.label, layer]),
  );
  refill(target, [...labelled].map(([label, layer]) => label + layer.style).join(), () =>
    [...labelled].map(([label, layer]) => {
      const style = look.styles[layer.style];
      const solid = style.shape === "bar" || style.shape === "area";
      const shape = style.shape in look.glyphs ? style.shape : solid ? "box" : "segment";
      const line = style.shape === "tick" ? [8, 1, 8, 15] : [0, 8, 16, 8];
      const place = shape === "box" ? [1, 3, 15, 13] : shape === "segment" ? line : [8, 8];
      const swatch = svgElement("svg", { width: 16, height: 16, "aria-hidden": "true" });
      swatch.append(svgElement("path", { d: outline(shape, style, look, place), ...paint(style) }));
      return element("span", "", {}, swatch, element("span", "", {}, ...glossed(label, symbols)));
    }),
  );
}
