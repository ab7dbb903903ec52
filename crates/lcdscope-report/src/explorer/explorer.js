// The explorer's controls: the view, the cursor, the list of transfers and the screen.
/* global drawWaveform, formatTime, gapsOf, searchTransfers, timeAt */

const ZOOM = 2;
const NARROWEST_VIEW = 10;
/** A finding or a transfer is shown with at least this much round it. */
const LEAST_CONTEXT = 4000;
/** And so many times its own length, or the time between two changes of a slow bus. */
const CONTEXT_TO_SPAN = 4;
const PLAY_STEP_MS = 120;
/** A pointer that moves no further has clicked. */
const CLICK_PIXELS = 4;

/** @param {string} name */
function part(name) {
  return /** @type {HTMLElement} */ (document.getElementById(`explorer-${name}`));
}

/**
 * A custom character, drawn over the letter that stands for it.
 * @param {string} letter
 * @param {number[]} rows The five dots of each, with the leftmost in bit 4.
 */
function customCharacter(letter, rows) {
  const dots = rows.flatMap((row, y) => [0, 1, 2, 3, 4].filter((x) => row & (16 >> x)).map((x) => `M${x} ${y}h1v1h-1z`));
  const cell = document.createElement("span");
  cell.className = "custom";
  cell.innerHTML = `<svg viewBox="0 0 5 8" aria-hidden="true"><path d="${dots.join("")}"/></svg>`;
  cell.prepend(letter);
  return cell;
}

/**
 * @param {string[]} rows
 * @param {[number, number, number[]][]} custom The row, the column and the dots of each custom character.
 */
function screenCells(rows, custom) {
  /** @type {(string | HTMLElement)[][]} */
  const cells = rows.map((row) => [...row]);
  for (const [row, column, dots] of custom) {
    cells[row][column] = customCharacter(String(cells[row][column]), dots);
  }
  return cells.flatMap((row, index) => (index === 0 ? row : ["\n", ...row]));
}

/**
 * The least time between two changes. Behind a backpack it is that of a whole byte.
 * @param {Kept} kept
 */
function quickestChange({ stretches }) {
  const gaps = stretches.flatMap(({ changes }) => changes.slice(1).map(([at], index) => at - changes[index][0]));
  return gaps.filter((gap) => gap > 0).sort((one, other) => one - other)[0] || 0;
}

class Explorer {
  /** @param {Kept} kept */
  constructor(kept) {
    this.kept = kept;
    this.svg = /** @type {SVGSVGElement} */ (document.querySelector("#explorer-waveform svg"));
    this.list = /** @type {HTMLSelectElement} */ (part("list"));
    this.transfers = kept.stretches.flatMap((stretch) => stretch.transfers);
    this.steps = this.transfers.filter((transfer) => !transfer.isPoll);
    this.spans = kept.stretches.map(({ changes }) => ({ from: changes[0][0], to: changes[changes.length - 1][0] }));
    this.gaps = gapsOf(kept);
    const end = Math.max(kept.end, this.spans[this.spans.length - 1].to);
    this.all = { from: this.spans[0].from, to: end + NARROWEST_VIEW };
    /** The first gap that may hide an instruction. Before it, the page holds them all. */
    this.firstLoss = this.gaps.find((gap) => !gap.isPolling);
    this.leastContext = Math.max(LEAST_CONTEXT, CONTEXT_TO_SPAN * quickestChange(kept));
    this.view = this.all;
    this.cursor = this.all.to;
    this.player = 0;
  }

  draw() {
    drawWaveform(this.svg, this.kept, this.view, this.cursor);
    const { from, to } = this.view;
    const step = (to - from) / 100;
    part("view").textContent = `${formatTime(from, step)} to ${formatTime(to, step)}`;
  }

  /**
   * @param {number} middle
   * @param {number} wanted
   */
  show(middle, wanted) {
    const length = Math.max(NARROWEST_VIEW, Math.min(wanted, ZOOM * (this.all.to - this.all.from)));
    const inside = Math.max(this.all.from, Math.min(middle, this.all.to));
    this.view = { from: inside - length / 2, to: inside + length / 2 };
    this.draw();
  }

  /** @param {number} share Of the view. */
  pan(share) {
    const { from, to } = this.view;
    this.show((from + to) / 2 + share * (to - from), to - from);
  }

  /** @param {number} factor */
  zoom(factor, about = NaN) {
    const { from, to } = this.view;
    const middle = (from + to) / 2;
    const fixed = [about, this.cursor].find((time) => time >= from && time <= to) || middle;
    this.show(fixed + (middle - fixed) / factor, (to - from) / factor);
  }

  /** @param {number} time */
  putCursor(time) {
    this.cursor = time;
    // Polls change nothing, so the screen is known all through a gap that holds only them.
    const loss = this.gaps.filter((gap) => !gap.isPolling && gap.from < time).pop();
    const isKept = !loss || (loss.to <= time && loss.to < this.kept.end);
    const knownFrom = loss ? loss.to : -Infinity;
    const done = this.transfers.filter(({ to }) => isKept && knownFrom <= to && to <= time);
    const last = done.filter((transfer) => !transfer.isPoll).pop() || done.pop();
    const screen = last && this.kept.screens[last.screen];
    const blank = this.kept.screens.slice(0, 1).flatMap(({ rows }) => rows.map((row) => " ".repeat([...row].length)));
    part("screen").replaceChildren(...screenCells(screen ? screen.rows : blank, screen ? screen.custom : []));
    part("screen").classList.toggle("off", !screen || screen.isOff);
    const state = last ? `after ${last.text}` : "before any transfer that this page holds";
    const remark = screen && screen.isOff ? ". The display is off" : "";
    part("cursor").textContent = `At ${formatTime(time, 1)}, ${isKept ? state : "which this page does not hold"}${remark}.`;
    this.list.value = String(last ? this.steps.indexOf(last) : -1);
    this.draw();
  }

  /** @param {Span} span */
  goTo(span) {
    this.show((span.from + span.to) / 2, Math.max(this.leastContext, CONTEXT_TO_SPAN * (span.to - span.from)));
    this.putCursor(span.to);
  }

  /**
   * Returns whether there was a transfer to go to.
   * @param {boolean} isForward
   */
  step(isForward) {
    const next = isForward
      ? this.steps.find((transfer) => transfer.to > this.cursor)
      : this.steps.filter((transfer) => transfer.to < this.cursor).pop();
    if (next) {
      const { from, to } = this.view;
      if (next.from < from || next.to > to) {
        this.show(next.to, to - from);
      }
      this.putCursor(next.to);
    }
    return Boolean(next);
  }

  togglePlay() {
    if (this.player) {
      clearInterval(this.player);
      this.player = 0;
    } else {
      if (!this.step(true)) {
        this.putCursor(this.all.from);
      }
      this.player = window.setInterval(() => this.step(true) || this.togglePlay(), PLAY_STEP_MS);
    }
    part("play").textContent = this.player ? "Pause" : "Play";
  }

  /** @param {string} wanted */
  search(wanted) {
    const options = this.steps.map((step, index) => new Option(`${formatTime(step.from, 1000)}  ${step.text}`, String(index)));
    const matches = searchTransfers(this.steps.map((step) => step.text), wanted);
    this.list.replaceChildren(...options.filter((_, index) => matches[index]));
    const count = wanted ? `${this.list.length} of ${options.length}` : options.length;
    part("count").textContent = `${count} transfers, polls aside.`;
  }
}

/** @param {Explorer} explorer */
function followPointer(explorer) {
  const { svg } = explorer;
  let [downAt, lastAt] = [NaN, NaN];
  svg.addEventListener("pointerdown", (event) => {
    [downAt, lastAt] = [event.clientX, event.clientX];
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (svg.hasPointerCapture(event.pointerId)) {
      explorer.pan((lastAt - event.clientX) / svg.getBoundingClientRect().width);
      lastAt = event.clientX;
    }
  });
  svg.addEventListener("pointerup", (event) => {
    if (Math.abs(event.clientX - downAt) <= CLICK_PIXELS) {
      explorer.putCursor(timeAt(svg, explorer.view, event.clientX));
    }
  });
  svg.addEventListener("wheel", (event) => {
    // The wheel scrolls the page until the waveform has been clicked.
    if (document.activeElement === part("waveform")) {
      event.preventDefault();
      explorer.zoom(ZOOM ** (-Math.sign(event.deltaY) / 2), timeAt(svg, explorer.view, event.clientX));
    }
  }, { passive: false });
}

/** @param {Explorer} explorer */
function connectControls(explorer) {
  /** @type {[button: string, keys: string[], act: () => unknown][]} */
  const controls = [
    ["in", ["+", "=", "ArrowUp"], () => explorer.zoom(ZOOM)],
    ["out", ["-", "ArrowDown"], () => explorer.zoom(1 / ZOOM)],
    ["left", ["ArrowLeft"], () => explorer.pan(-0.25)],
    ["right", ["ArrowRight"], () => explorer.pan(0.25)],
    ["all", ["Home"], () => explorer.show((explorer.all.from + explorer.all.to) / 2, explorer.all.to - explorer.all.from)],
    ["back", [","], () => explorer.step(false)],
    ["next", ["."], () => explorer.step(true)],
    ["play", [" "], () => explorer.togglePlay()],
  ];
  controls.forEach(([button, , act]) => part(button).addEventListener("click", act));
  part("waveform").addEventListener("keydown", (event) => {
    const control = controls.find(([, keys]) => keys.includes(event.key));
    if (control && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      control[2]();
    }
  });
  const search = /** @type {HTMLInputElement} */ (part("search"));
  search.addEventListener("input", () => explorer.search(search.value));
  explorer.list.addEventListener("change", () => explorer.goTo(explorer.steps[Number(explorer.list.value)]));
  window.addEventListener("resize", () => explorer.draw());
}

/** @param {Explorer} explorer */
function linkFindings(explorer) {
  for (const finding of explorer.kept.findings) {
    /** @param {string} label */
    const link = (label) => {
      const button = document.createElement("button");
      button.textContent = label;
      button.addEventListener("click", () => {
        explorer.goTo(finding);
        part("waveform").focus();
      });
      return button;
    };
    part("findings").append(link(`▼ ${finding.id}`));
    document.querySelectorAll(`[data-finding="${finding.id}"]`).forEach((place) => place.append(" ", link("Show in the explorer")));
  }
}

/** @param {Gap | undefined} firstLoss */
function describeGaps(firstLoss) {
  const held = firstLoss
    ? `every instruction up to ${formatTime(firstLoss.from, 1000)} and a stretch round each finding`
    : "every instruction, but not every poll";
  return `The capture is long. This page holds ${held}. What it leaves out is hatched.`;
}

function explore() {
  const explorer = new Explorer(JSON.parse(String(part("data").textContent)));
  part("section").hidden = false;
  part("partial").hidden = !explorer.gaps.length;
  part("partial").textContent = describeGaps(explorer.firstLoss);
  connectControls(explorer);
  followPointer(explorer);
  linkFindings(explorer);
  explorer.search("");
  const [first] = explorer.kept.findings;
  if (first) {
    explorer.goTo(first);
  } else {
    const end = explorer.firstLoss ? explorer.firstLoss.from : explorer.kept.end;
    explorer.view = { from: explorer.all.from, to: end + NARROWEST_VIEW };
    explorer.putCursor(end);
  }
}

explore();
