// The player: it lays the parts out, and shows the frame at the model's position.

import { checkbox, element, refill, setAll, update } from "../dom.js";
import { Library } from "./library.js";
import { Pane } from "./pane.js";
import { Quiz } from "./quiz.js";
import { historyOf, reportOf } from "./report.js";
import { SourceView } from "./source.js";
import { CODE, Tabs, THIS_STEP, WHOLE_RUN } from "./tabs.js";
import { Transport } from "./transport.js";
import { glossed, say } from "../text.js";

const PICTURE_HEIGHT = 288;
/** From this width, two things can stand side by side. */
const WIDE = 700;
/** In milliseconds. */
const HURRIED = 120;

export class Player {
  /**
   * @param {HTMLElement} root
   * @param {Model} model
   * @param {PlayerContent} content
   * @param {Look} look
   * @param {import("../tooltip.js").Tip} tip
   * @param {() => number} width
   */
  constructor(root, model, content, look, tip, width) {
    this.traits = ["position", "system", "reveal", "predict", "nearby", "story"];
    this.root = root;
    this.model = model;
    this.content = content;
    this.width = width;
    this.library = new Library(content, model);
    this.transport = new Transport(
      content,
      model,
      () => this.story().map(([at]) => at),
      () => this.dismissVerdict(),
    );
    /** @type {Quiz | null} */
    this.quiz = null;
    this.asked = "";
    this.shownFollowed = "";
    this.moved = { to: -1, at: -Infinity };
    /** @type {number | null} */
    this.lit = null;
    /** @type {import("./quiz.js").Verdict | null} */
    this.verdict = null;
    /** @type {Map<string, Symbols>} */
    this.glossaries = new Map();
    const two = content.roles.length > 1;
    this.panes = content.roles.map(
      (role) =>
        new Pane(
          two ? role : "",
          look,
          this.library,
          tip,
          (system) => this.click(system),
          (along) => this.jump(along),
        ),
    );

    const met = new Set();
    this.lines = content.code.map((line) =>
      element("div", "", {}, ...glossed(line, content.symbols, met)),
    );
    this.code = element(
      "div",
      "rs-code",
      { tabindex: 0, role: "group", "aria-label": "Pseudocode" },
      ...this.lines,
    );
    const about = element("div", "rs-about", { title: content.title });
    const { report, positions, n } = content;
    const finding =
      report &&
      [report.title, ...report.notes.filter((note) => /mistake|^Suspect/.test(note))].join(" ");
    const short = positions
      ? `This page shows ${positions.length.toLocaleString("en")} of the run's ${n.toLocaleString("en")} events. `
      : "";
    say(about, short + (finding ? `\u2068${finding}\u2069` : content.about), content.symbols);

    this.tabs = new Tabs(content, look, () => this.draw());
    this.source =
      content.source &&
      new SourceView(
        content.source,
        (position) => {
          this.transport.go(position);
          return this.transport.position;
        },
        new Set(two ? [] : this.tabs.quantities),
        (name) => this.tabs.plot(name),
      );
    const bodies = this.panes.map((pane) => pane.body);
    this.bodies = element("div", "rs-bodies", {}, ...bodies, this.tabs.menu);
    this.follow = element("input", "", { type: "text", size: 10, placeholder: "click or type" });
    this.follow.addEventListener("change", () => this.typed(this.follow.value.trim()));
    this.follow.addEventListener(
      "keydown",
      ({ key }) => key === "Enter" && this.typed(this.follow.value.trim()),
    );
    this.reveal = checkbox(model, "reveal", "Reveal the truth");
    this.reveal.label.hidden = !content.knowsTruth;
    this.predict = checkbox(model, "predict", "Predict");
    const tools = element(
      "div",
      "rs-row rs-tools",
      {},
      this.tabs.row,
      element("label", "rs-check rs-follow", {}, "Follow", this.follow),
      this.reveal.label,
      this.predict.label,
    );
    root.classList.add("rs-player");
    root.setAttribute("aria-label", "Player. Arrow keys, Home, End and Space move it.");
    root.append(
      about,
      this.transport.row,
      this.transport.strip,
      element(
        "div",
        "rs-talk",
        {},
        ...this.panes.map((pane) => pane.said),
        ...(two ? [] : [this.code]),
      ),
      tools,
      this.bodies,
      ...(this.source ? [this.source.root] : []),
    );
  }

  get tab() {
    return this.tabs.current;
  }

  /** @returns {string} */
  get followed() {
    return this.model.get("system").replace(/^\?.*/s, ""); // a name that Python is looking up
  }

  story() {
    return this.library.stories[this.followed] ?? [];
  }

  /** @param {string} system */
  click(system) {
    if (!this.quiz?.pick(system))
      update(this.model, "system", system === this.followed ? "" : system);
  }

  /** @param {number} along where the picture of the whole run was clicked, from 0 to 1 */
  jump(along) {
    if (this.tab === WHOLE_RUN) this.transport.go(Math.round(along * (this.content.n - 1)));
  }

  /** @param {string} text Python may know a system that has not been on show. */
  typed(text) {
    const system = text && (this.library.find(text) ?? (this.model.alone ? null : `?${text}`));
    this.follow.setCustomValidity(system === null ? `No system ${text} is on this page.` : "");
    if (system === null) this.follow.reportValidity();
    else update(this.model, "system", system);
  }

  /** @param {Frame} frame its own rule has the last word on a symbol */
  symbolsOf(frame) {
    const key = JSON.stringify(frame.symbols);
    if (!this.glossaries.has(key))
      this.glossaries.set(key, { ...this.content.symbols, ...frame.symbols });
    return /** @type {Symbols} */ (this.glossaries.get(key));
  }

  draw() {
    const { model, library, followed } = this;
    library.catchUp().then((more) => more && this.draw());
    const position = this.transport.position;
    if (position !== this.moved.to) {
      // While the slider is dragged or a key held down, gliding marks would only lag behind.
      this.root.classList.toggle("rs-hurried", performance.now() - this.moved.at < HURRIED);
      this.moved = { to: position, at: performance.now() };
    }
    this.transport.draw();
    this.reveal.input.checked = model.get("reveal");
    this.predict.input.checked = model.get("predict");
    if (this.shownFollowed !== followed) this.follow.value = library.name(followed);
    this.shownFollowed = followed;
    this.tabs.draw();
    const frame = library.frame(position, followed);
    setAll(this.root, { "aria-busy": String(!frame) });
    if (!frame) {
      this.panes[0].where.textContent = `Fetching event ${position}. That needs the cell to have run, and Python to be free.`;
      return;
    }
    if (this.verdict?.position !== position) this.verdict = null;
    this.ask(position);
    this.light(frame.lit);
    this.bodies.hidden = this.tab === CODE && !this.quiz;
    if (this.source) this.source.root.hidden = !this.bodies.hidden;
    if (this.bodies.hidden) this.source?.draw(position);
    [frame, frame.other].forEach((side, i) => side && this.drawPane(this.panes[i], side, i === 0));
  }

  /** @param {number} position */
  ask(position) {
    const decision =
      this.transport.isAsking && !this.verdict
        ? this.library.frame(position + 1, this.followed)
        : null;
    const asked = decision?.question ? `${position} ${this.followed}` : "";
    if (asked === this.asked) return;
    this.asked = asked;
    this.quiz = null;
    if (!decision?.question) return;
    const names = decision.seats.map((system) => this.library.name(system));
    this.quiz = new Quiz(
      decision,
      decision.question,
      names,
      this.followed,
      this.symbolsOf(decision),
      () => this.draw(),
      (verdict) => {
        this.verdict = verdict;
        this.root.focus({ preventScroll: true });
        update(this.model, "position", verdict.position);
      },
    );
  }

  dismissVerdict() {
    if (!this.verdict) return false;
    this.verdict = null;
    this.draw();
    return true;
  }

  /** @param {number | null} lit */
  light(lit) {
    if (lit === this.lit) return;
    this.lit = lit;
    this.lines.forEach((line, i) =>
      setAll(line, { class: i === lit ? "rs-lit" : "", "aria-current": String(i === lit) }),
    );
    const { scrollHeight, clientHeight } = this.code;
    this.code.scrollTop =
      ((scrollHeight - clientHeight) * (lit ?? 0)) / Math.max(1, this.lines.length - 1);
  }

  /**
   * @param {Pane} pane
   * @param {Frame} frame
   * @param {boolean} isFirst
   */
  drawPane(pane, frame, isFirst) {
    const { followed, tab } = this;
    const quiz = isFirst ? this.quiz : null;
    const reveal = this.model.get("reveal") && this.content.knowsTruth;
    const showing = {
      frame,
      followed,
      reveal,
      symbols: this.symbolsOf(frame),
      subject: quiz ? quiz.subject : (isFirst && this.verdict?.system) || frame.subject,
      picked: quiz?.picked ?? (isFirst ? this.verdict?.picked : null) ?? [],
    };
    if (quiz) {
      refill(pane.told, this.asked, () => quiz.words);
      refill(pane.answering, this.asked, () => [quiz.controls]);
    } else pane.tell(showing, isFirst ? this.verdict : null);

    const abreast = this.width() >= WIDE;
    let width = abreast
      ? (this.width() - 12 * (this.panes.length - 1)) / this.panes.length
      : this.width();
    /** @type {Scene | null} */
    let scene = { [THIS_STEP]: frame.main, "All estimates": frame.overview }[tab] ?? null;
    if (tab === WHOLE_RUN) scene = this.tabs.wholeRun(frame.position);
    if (tab === CODE && quiz) scene = frame.main;
    const { report } = this.content;
    // It gives away nothing that comes later.
    const story = () => this.story().filter(([at]) => at <= frame.position);
    pane.drawing.classList.toggle("rs-timeline", tab === WHOLE_RUN && !quiz);
    /** @type {(() => Node[]) | undefined} */
    let text = {
      Numbers: () => pane.asText(),
      History: () => (isFirst ? historyOf(followed && this.library.name(followed), story()) : []),
      Report: () => (isFirst && report ? reportOf(report, (at) => this.visit(at)) : []),
    }[tab];
    let key = `${tab} ${frame.position} ${followed} ${reveal} ${this.story().length}`;
    if (quiz && scene) {
      [text, key] = [() => [quiz.table], this.asked];
      // Beside the numbers there is room for one panel: the first, which has the means.
      const [first] = frame.overview;
      scene = width >= WIDE ? [{ ...first, box: [0, 0, 1, 1], named: true }] : null;
      width *= 0.45;
    }
    pane.show(showing, scene, text ?? null, key, width, PICTURE_HEIGHT);
    pane.drawing.style.width = `${width}px`;
  }

  /** @param {number} position an event that a report links to */
  visit(position) {
    this.transport.go(position);
    this.tabs.open(THIS_STEP);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const seats = this.panes[0].showing?.frame.seats ?? [];
    if (direction && seats.length) {
      const seat = seats.indexOf(this.followed);
      update(
        this.model,
        "system",
        seats.at((seat < 0 ? Math.min(0, direction) : seat + direction) % seats.length),
      );
    } else if (this.tab === CODE && [",", "."].includes(event.key))
      this.source?.walk(event.key === "." ? 1 : -1);
    else if (event.key === "Escape" && this.followed) update(this.model, "system", "");
    else return this.transport.press(event);
    return true;
  }

  stop() {
    this.transport.pause();
  }
}
