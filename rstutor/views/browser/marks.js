// A layer's marks as SVG. Each system's marks keep their element, and so glide to a new place.

import { setAll, svgElement } from "./dom.js";
import { labelScale } from "./large_type.js";
import { plainText } from "./text.js";

/** @typedef {{left: number, top: number, width: number, height: number}} Area in pixels */

/** The width of a letter, near enough to keep words inside their panel. */
const LETTER = 6.4;

/** @param {string} text East Asian letters and emoji are twice as wide. */
export function widthOf(text) {
  const letters = [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 2 : 1), 0);
  return LETTER * labelScale() * letters;
}

/** @param {string} name */
export function colour(name) {
  return name ? `var(--rs-${name})` : "none";
}

/**
 * Which of a layer's marks are on show.
 * @param {Layer} layer
 * @param {Style} style
 * @param {View} view
 */
function showing(layer, style, view) {
  if (style.truth && !view.reveal) return [];
  const { since, who } = layer;
  const { counts } = view;
  if (since && who && counts) {
    // In the game, each system has reached a point of its own.
    const isShown = (/** @type {number} */ i) =>
      style.latest ? since[i] === counts[who[i]] : since[i] <= counts[who[i]];
    return [...layer.x.keys()].filter(isShown);
  }
  const shown = [...layer.x.keys()].filter((i) => !since || since[i] <= view.position);
  return style.latest ? shown.slice(-1) : shown;
}

/**
 * The outline of one mark, as part of a path.
 * @param {string} shape
 * @param {Style} style
 * @param {Look} look
 * @param {number[]} place x and y, then x2 and y2
 */
export function outline(shape, style, look, [x, y, x2, y2]) {
  if (shape === "box") return `M${x} ${y}H${x2}V${y2}H${x}Z`;
  if (shape === "segment") return `M${x} ${y}L${x2} ${y2}`;
  const r = shape === style.shape ? style.size : 4.5;
  const corners = look.glyphs[shape].map(([a, b]) => `${tenth(x + a * r)} ${tenth(y - b * r)}`);
  if (corners.length) return `M${corners.join("L")}Z`;
  return `M${tenth(x - r)} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}

/** @param {number} value */
function tenth(value) {
  return Math.round(value * 10) / 10;
}

/**
 * @param {Style} style
 * @param {boolean} solid whether it needs a fill, as the arrow for a value beyond the axis does
 */
export function paint(style, solid = false) {
  return {
    fill: colour(style.fill || (solid ? style.stroke : "")),
    stroke: colour(style.stroke),
    "stroke-width": style.width,
    "stroke-dasharray": style.dashed ? "4 3" : "none",
    "fill-opacity": style.opacity,
    "stroke-opacity": style.opacity,
  };
}

export class Marks {
  /** @param {Look} look */
  constructor(look) {
    this.look = look;
    this.group = svgElement("g");
    /** @type {Map<string, SVGElement>} */
    this.drawn = new Map();
    /** @type {Map<string, SVGElement>} */
    this.next = new Map();
    /** @type {Map<string, SVGElement>} */
    this.sheets = new Map();
    /** @type {Set<SVGElement>} */
    this.inUse = new Set();
  }

  /**
   * @param {Panel} panel
   * @param {Area} area
   * @param {View} view
   * @returns {Layer[]} those with marks on show
   */
  draw(panel, area, view) {
    this.next = new Map();
    this.inUse.clear();
    const shown = panel.layers.filter((layer, i) => this.layer(layer, i, area, view));
    for (const [key, mark] of this.drawn) if (!this.next.has(key)) mark.remove();
    for (const sheet of this.sheets.values()) if (!this.inUse.has(sheet)) sheet.remove();
    // Moving an element would cut its glide short, so only sheets that are out of order are moved.
    let expected = this.group.firstChild;
    for (const sheet of this.inUse) {
      if (sheet === expected) expected = sheet.nextSibling;
      else this.group.insertBefore(sheet, expected);
    }
    this.drawn = this.next;
    return shown;
  }

  /**
   * @param {Layer} layer
   * @param {number} number
   * @param {Area} area
   * @param {View} view
   */
  layer(layer, number, area, view) {
    const { look } = this;
    if (layer.system && layer.system === view.followed)
      layer = { ...layer, style: "followed path" };
    const style = look.styles[layer.style];
    const shown = showing(layer, style, view);
    const x = (/** @type {number} */ at) => area.left + (area.width * at) / look.full;
    const y = (/** @type {number} */ at) => area.top + area.height * (1 - at / look.full);
    /** @type {Map<string, number[]>} */
    const groups = new Map();
    for (const i of shown) {
      const owner = layer.who ? view.seats[layer.who[i]] : layer.text ? `#${i}` : "";
      const group = groups.get(owner);
      if (group) group.push(i);
      else groups.set(owner, [i]);
    }
    const kind = layer.text ? `${layer.style} text` : style.kin || `${layer.style} ${layer.shape}`;
    const joined = layer.shape === "line" || layer.shape === "area";
    const colours = paint(style, layer.shape !== style.shape && layer.shape in look.glyphs);
    // Marks inherit their paint from their sheet, which is much quicker than each having its own.
    if (!layer.text && !style.kin) setAll(this.sheet(kind), colours);
    for (const [owner, members] of groups) {
      const [first] = members;
      const [x0, y0] = [tenth(x(layer.x[first])), tenth(y(layer.y[first]))];
      if (layer.text) {
        for (const i of members) this.words(layer, i, owner, x(layer.x[i]), y(layer.y[i]), area);
        continue;
      }
      let d = "";
      for (const i of members) {
        const [a, b] = [tenth(x(layer.x[i]) - x0), tenth(y(layer.y[i]) - y0)];
        const far =
          layer.x2 && layer.y2 ? [tenth(x(layer.x2[i]) - x0), tenth(y(layer.y2[i]) - y0)] : [];
        d += joined
          ? `${d ? "L" : "M"}${a} ${b}`
          : outline(layer.shape, style, look, [a, b, ...far]);
      }
      const mark = this.mark("path", kind, owner, x0, y0);
      if (style.kin) setAll(mark, colours);
      setAll(mark, { d, "data-layer": `${number} ${first}`, "data-system": owner });
    }
    return shown.length > 0;
  }

  /**
   * @param {Layer} layer
   * @param {number} i
   * @param {string} owner
   * @param {number} x
   * @param {number} y
   * @param {Area} area
   */
  words(layer, i, owner, x, y, area) {
    const text = plainText(layer.text?.[i] ?? "");
    const [reach, right] = [widthOf(text), area.left + area.width];
    const before = layer.side === "before";
    const above = layer.side === "above";
    const start = above ? Math.max(x - reach / 2, area.left - 8) : before ? x - 8 - reach : x + 9;
    const left = Math.min(start, right + 8 - reach) + (above ? reach / 2 : before ? reach : 0);
    const mark = this.mark(
      "text",
      `${layer.style} text`,
      owner,
      tenth(left),
      tenth(y - (above ? 14 : 0)),
    );
    const fill = colour(this.look.styles[layer.style].ink);
    setAll(mark, {
      fill,
      "text-anchor": above ? "middle" : before ? "end" : "start",
      class: `rs-words ${before ? "rs-backed" : ""}`,
    });
    if (mark.textContent !== text) mark.textContent = text;
  }

  /** @param {string} kind */
  sheet(kind) {
    const sheet = this.sheets.get(kind) ?? svgElement("g", { class: "rs-sheet" });
    this.sheets.set(kind, sheet);
    return sheet;
  }

  /**
   * @param {string} tag
   * @param {string} kind marks of a kind share a sheet
   * @param {string} owner
   * @param {number} x
   * @param {number} y
   */
  mark(tag, kind, owner, x, y) {
    const sheet = this.sheet(kind);
    this.inUse.add(sheet);
    let key = `${kind} ${owner}`;
    while (this.next.has(key)) key += "+";
    const mark = this.drawn.get(key) ?? sheet.appendChild(svgElement(tag));
    setAll(mark, { style: `transform:translate(${x}px,${y}px)` });
    this.next.set(key, mark);
    return mark;
  }
}
