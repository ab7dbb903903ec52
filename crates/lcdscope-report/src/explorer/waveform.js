// Draws a view of the capture. Times are in nanoseconds.
/* exported drawWaveform, formatTime, gapsOf, timeAt */

/**
 * @typedef {{from: number, to: number}} Span
 * @typedef {Span & {label: string, text: string, isPoll: boolean, screen: number}} Transfer
 * @typedef {Span & {id: string}} Finding
 * @typedef {[at: number, high: number, unknown: number]} Change
 * @typedef {{changes: Change[], transfers: Transfer[], followsPolls: boolean}} Stretch
 * @typedef {Span & {isPolling: boolean}} Gap What the page does not hold.
 * @typedef {object} Kept
 * @property {{name: string, mask: number}[]} pins
 * @property {Stretch[]} stretches
 * @property {boolean} isWhole
 * @property {number} end That of the capture.
 * @property {{rows: string[], isOff: boolean, custom: [number, number, number[]][]}[]} screens
 * @property {Finding[]} findings
 */

const LABEL_WIDTH = 40;
const ROW_HEIGHT = 22;
const TRACE_HEIGHT = 13;
const FINDINGS_BASE = 14;
const TRANSFERS_TOP = 20;
const PINS_TOP = 48;
const AXIS_HEIGHT = 20;
const LETTER_WIDTH = 7;
const TICK_SPACING = 130;

/**
 * @param {number} time
 * @param {number} step The least difference that must show.
 */
function formatTime(time, step) {
  const size = Math.abs(time);
  const power = [9, 6, 3].find((each) => size >= 10 ** each) || 0;
  const decimals = Math.min(9, Math.max(0, power - Math.floor(Math.log10(step))));
  return `${(time / 10 ** power).toFixed(decimals)} ${["ns", "µs", "ms", "s"][power / 3]}`;
}

/**
 * @param {SVGSVGElement} svg
 * @param {Span} view
 * @param {number} clientX
 */
function timeAt(svg, view, clientX) {
  const box = svg.getBoundingClientRect();
  const share = (clientX - box.left - LABEL_WIDTH) / (box.width - LABEL_WIDTH);
  return view.from + share * (view.to - view.from);
}

/**
 * The outline of one pin. A line with no level runs through the middle.
 * @param {Change[]} changes
 * @param {number} mask
 * @param {number} top
 * @param {(time: number) => number} xOf
 */
function pinPath(changes, mask, top, xOf) {
  const steps = [];
  let [lastX, lastY] = [NaN, NaN];
  for (const [at, high, unknown] of changes) {
    const depth = unknown & mask ? 0.5 : Number(!(high & mask));
    const [x, y] = [xOf(at), top + depth * TRACE_HEIGHT];
    if (y !== lastY) {
      steps.push(steps.length ? `${x === lastX ? "" : `H${x}`}V${y}` : `M${x} ${y}`);
      [lastX, lastY] = [x, y];
    }
  }
  return `${steps.join("")}H${xOf(changes[changes.length - 1][0])}`;
}

/**
 * Those in view, with one more on each side.
 * @param {Change[]} changes
 * @param {Span} view
 */
function changesIn(changes, view) {
  const first = changes.findIndex(([at]) => at >= view.from);
  const last = changes.findIndex(([at]) => at > view.to);
  if (first < 0 || last === 0) {
    return [];
  }
  return changes.slice(Math.max(0, first - 1), last < 0 ? undefined : last + 1);
}

/**
 * What lies between the stretches, and after the last.
 * @param {Kept} kept
 * @returns {Gap[]}
 */
function gapsOf({ stretches, end, isWhole }) {
  const gaps = stretches.map(({ changes }, index) => {
    const next = stretches[index + 1];
    const [from] = changes[changes.length - 1];
    return { from, to: next ? next.changes[0][0] : end, isPolling: next && next.followsPolls };
  });
  return isWhole ? [] : gaps.filter((gap) => gap.from < gap.to);
}

/**
 * @param {SVGSVGElement} svg
 * @param {Kept} kept
 * @param {Span} view
 * @param {number} cursor
 */
function drawWaveform(svg, kept, view, cursor) {
  const width = svg.getBoundingClientRect().width;
  const bottom = PINS_TOP + kept.pins.length * ROW_HEIGHT;
  const scale = (width - LABEL_WIDTH) / (view.to - view.from);
  /** @param {number} time */
  const xOf = (time) => Math.round(Math.min(width, LABEL_WIDTH + Math.max(0, time - view.from) * scale));
  /** @param {Span} span */
  const isInView = (span) => span.to >= view.from && span.from <= view.to;
  /**
   * @param {string} tag
   * @param {Record<string, string | number>} attributes
   */
  const add = (tag, attributes, text = "", parent = /** @type {Element} */ (svg)) => {
    const shape = document.createElementNS(svg.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, String(value)));
    shape.textContent = text;
    return parent.appendChild(shape);
  };
  svg.replaceChildren();
  svg.style.height = `${bottom + AXIS_HEIGHT}px`;

  const roughStep = TICK_SPACING / scale;
  const decade = 10 ** Math.floor(Math.log10(roughStep));
  const step = decade * ([1, 2, 5].find((each) => each * decade >= roughStep) || 10);
  for (let tick = Math.ceil(view.from / step); tick * step <= view.to; tick++) {
    const x = xOf(tick * step);
    add("path", { class: "grid", d: `M${x} ${PINS_TOP - 4}V${bottom + 4}` });
    const label = formatTime(tick * step, step);
    add("text", { x: x + 2, y: bottom + AXIS_HEIGHT - 6 }, x + label.length * LETTER_WIDTH < width ? label : "");
  }

  // Hatched, since an empty stretch would look like an idle bus.
  const tile = { width: 8, height: 8, patternUnits: "userSpaceOnUse" };
  const hatching = add("pattern", { id: "explorer-hatching", ...tile });
  add("path", { class: "hatching", d: "M0 8L8 0" }, "", hatching);
  for (const gap of gapsOf(kept).filter(isInView)) {
    const [x, room] = [xOf(gap.from), xOf(gap.to) - xOf(gap.from)];
    add("rect", { class: "gap", x, y: PINS_TOP - 4, width: room, height: bottom - PINS_TOP });
    const label = gap.isPolling ? "more polls" : "not in this page";
    if (room > (label.length + 4) * LETTER_WIDTH) {
      add("text", { class: "gap-label", x: x + room / 2, y: (PINS_TOP + bottom) / 2 }, label);
    }
  }

  let labelsEnd = 0;
  for (const finding of kept.findings.filter(isInView)) {
    const x = xOf(finding.from);
    add("rect", { class: "marked", x, y: TRANSFERS_TOP - 4, width: Math.max(2, xOf(finding.to) - x), height: bottom - TRANSFERS_TOP + 4 });
    const label = `▼ ${finding.id}`;
    const left = Math.max(labelsEnd, Math.min(x - 4, width - label.length * LETTER_WIDTH));
    add("text", { class: "flag", x: left, y: FINDINGS_BASE - 2 }, label);
    labelsEnd = left + (label.length + 1) * LETTER_WIDTH;
  }

  kept.pins.forEach((pin, row) => add("text", { x: 0, y: PINS_TOP + row * ROW_HEIGHT + TRACE_HEIGHT - 2 }, pin.name));
  for (const stretch of kept.stretches) {
    const changes = changesIn(stretch.changes, view);
    kept.pins.filter(() => changes.length).forEach((pin, row) => {
      const top = PINS_TOP + row * ROW_HEIGHT;
      const outline = pinPath(changes, pin.mask, top, xOf);
      add("path", { class: "high", d: `${outline}V${top + TRACE_HEIGHT}H${xOf(changes[0][0])}Z` });
      add("path", { d: outline });
    });
  }
  const transfers = kept.stretches.flatMap((stretch) => stretch.transfers).filter(isInView);
  transfers.forEach((transfer, index) => {
    const x = xOf(transfer.from);
    const room = (index + 1 < transfers.length ? xOf(transfers[index + 1].from) : width) - x;
    if (room > 0) {
      add("rect", { class: "transfer", x, y: TRANSFERS_TOP + 16, width: Math.max(1, xOf(transfer.to) - x), height: 4 });
      const label = [transfer.text, transfer.label].find((each) => each.length * LETTER_WIDTH < room);
      add("text", { x, y: TRANSFERS_TOP + 12 }, label);
    }
  });
  if (isInView({ from: cursor, to: cursor })) {
    add("path", { class: "cursor", d: `M${xOf(cursor)} ${TRANSFERS_TOP + 14}V${bottom}` });
  }
}
