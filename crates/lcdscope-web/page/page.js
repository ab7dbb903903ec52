// What the page does with each file and setting, and what it shows of each answer.
/* global Checker, ReportFrame, SettingsForm */
/* global Unusable, listenForDrops, readFramesDrop, setCovered, sortFiles */
/* global element, embedded, make, makeButton, say */

const VERDICT_SIGNS = { pass: "✓", fail: "✗", inconclusive: "?" };

/**
 * @param {string} tone A verdict, or "refused".
 * @param {string} headline
 * @param {string} rest
 */
function showStatus(tone, headline, rest) {
  element("status").className = tone;
  element("status").replaceChildren(make("b", { textContent: headline }), rest);
}

/**
 * @param {string} name
 * @param {string} text
 */
function download(name, text) {
  /** Long enough for the browser to have begun. */
  const LINK_LIFE_MS = 60000;
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
}

class Page {
  /**
   * @param {Checker} checker
   * @param {Control[]} controls
   */
  constructor(checker, controls) {
    this.checker = checker;
    this.form = new SettingsForm(controls);
    this.frame = new ReportFrame(this.form.labels(), (message) => this.hearFrame(message));
    this.progress = /** @type {HTMLProgressElement} */ (element("progress"));
    /** @type {Capture | undefined} */
    this.capture = undefined;
    /** @type {RubricFile | undefined} */
    this.rubric = undefined;
    const bytes = embedded("rubric-bytes");
    /** The one that is built in. */
    this.ownRubric = bytes.length ? { name: "this page's rubric", bytes } : undefined;
    /** @type {Typed} What was emptied from the form for the file at hand. */
    this.cleared = new Map();
    this.work = new AbortController();
    /** Drops are taken in turn, so that a capture never overtakes the rubric dropped before it. */
    this.intake = Promise.resolve();
  }

  /** @param {Dropped | Promise<Dropped>} dropped */
  takeFiles(dropped) {
    this.take(Promise.resolve(dropped).then(sortFiles));
  }

  /** @param {Promise<{capture?: Capture, rubric?: RubricFile}>} sorted */
  take(sorted) {
    this.clear();
    const takeInTurn = async () => {
      const { capture, rubric } = await sorted;
      if (capture) {
        this.setCapture(capture);
      }
      if (!rubric || (await this.tryRubric(rubric))) {
        this.check();
      }
    };
    /** @param {Error} error */
    const explain = (error) => {
      const help = error instanceof Unusable ? error.help : "load the page again";
      this.refuse({ refusal: error.message, help: [help] });
    };
    this.intake = this.intake.then(takeInTurn).catch(explain).then(() => this.goToResult());
  }

  /**
   * What was typed for one file would mislead the check of the next, so it is emptied.
   * @param {Capture} capture
   */
  setCapture(capture) {
    if (this.capture) {
      const cleared = this.form.empty((control) => control.group !== "module");
      this.setCleared(cleared.size ? cleared : this.cleared);
    }
    this.capture = capture;
    say("channels");
    element("settings").removeAttribute("open");
    element("again").removeAttribute("disabled");
    element("report").classList.add("used");
  }

  /** @param {Typed} cleared */
  setCleared(cleared) {
    this.cleared = cleared;
    element("cleared").hidden = !cleared.size;
    say("cleared-words", `Set for an earlier file, and not used: ${this.form.describe(cleared)}.`);
  }

  /**
   * Returns whether the rubric is sound. One that is not is refused, and any earlier one stays.
   * @param {RubricFile} rubric
   */
  async tryRubric(rubric) {
    const answer = await this.checker.run({ kind: "readRubric", rubric });
    if ("refusal" in answer) {
      this.refuse(answer, "✗ Rubric not used.");
      return false;
    }
    say("rubric-name", `${answer.title} (${rubric.name})`);
    this.setRubric(rubric, answer.decided);
    return true;
  }

  /**
   * @param {RubricFile | undefined} rubric
   * @param {Decided} [decided]
   */
  setRubric(rubric, decided) {
    this.rubric = rubric;
    this.form.setDecided(decided);
    element("rubric").hidden = !rubric;
    element("own-rubric").hidden = !this.ownRubric || rubric === this.ownRubric;
  }

  async check() {
    const signal = this.clear();
    if (!this.capture) {
      return;
    }
    const job = { capture: this.capture, typed: this.form.typed(), rubric: this.rubric };
    this.setCleared(new Map([...this.cleared].filter(([key]) => !job.typed.has(key))));
    showStatus("", "", `Checking ${job.capture.name}…`);
    this.progress.removeAttribute("value");
    this.progress.hidden = false;
    const answer = await this.checker.run({ kind: "check", ...job }, signal, (fraction) => {
      this.progress.value = fraction;
    });
    if (answer.subject) {
      this.form.setSubject(answer.subject);
    }
    if (answer.channels && answer.channels.length) {
      say("channels", `Its channels: ${answer.channels.join(", ")}`);
    }
    if ("refusal" in answer) {
      this.refuse(answer);
    } else {
      this.show(job, answer);
    }
    const used = new Map([...job.typed].filter(([key]) => !this.form.field(key).box.disabled));
    if (used.size) {
      const whose = job.rubric ? "Your settings, which the rubric does not have" : "Your settings";
      say("used", `${whose}: ${this.form.describe(used)}.`);
    }
  }

  /** Stops any work and takes down its result, so that no report stands beside another file. */
  clear() {
    this.work.abort();
    this.work = new AbortController();
    this.frame.clear();
    element("status").replaceChildren();
    ["progress", "help", "used", "actions"].forEach((id) => (element(id).hidden = true));
    return this.work.signal;
  }

  /** On a phone, and below the open settings, the result would be out of sight. */
  goToResult() {
    const isLow = element("remarks").getBoundingClientRect().top > innerHeight / 2;
    const isPassed = element("bar").getBoundingClientRect().top < 0;
    if (element("status").textContent && (isLow || isPassed)) {
      const { bottom } = element("settings").getBoundingClientRect();
      // The settings' own heading stays in view while they are closed.
      const isOpen = element("settings").hasAttribute("open");
      window.scrollBy(0, bottom - (isOpen ? 0 : element("settings").offsetHeight));
    }
  }

  /** @param {Refusal} refused */
  refuse({ refusal, help }, headline = "✗ Not checked.") {
    this.clear();
    showStatus("refused", headline, ` ${refusal}.`);
    if (help.length) {
      const opening = make("b", { textContent: "What to do: " });
      const last = help[help.length - 1];
      const hasEnding = typeof last === "string" ? last.endsWith(".") : last.value;
      const ending = hasEnding ? "" : ".";
      say("help", opening, ...help.map((piece) => this.showPiece(piece)), ending);
    }
  }

  /** @param {Piece} piece */
  showPiece(piece) {
    if (typeof piece === "string") {
      return piece;
    }
    const { key, value } = piece;
    const { label } = this.form.field(key).control;
    if (value === undefined) {
      return makeButton("link", label, () => this.form.goTo(key));
    }
    const choice = makeButton("choice", `${label} ${value}`, () => {
      this.form.fill(new Map([[key, value]]));
      this.check();
    });
    choice.disabled = this.form.field(key).box.disabled;
    return choice;
  }

  /**
   * @param {Job} job
   * @param {Judged} judged
   */
  show(job, { verdict, marks, page, json }) {
    const signal = this.clear();
    const { name } = job.capture;
    const mark = marks ? ` ${marks.headline}.` : "";
    showStatus(verdict, `${VERDICT_SIGNS[verdict]} ${verdict.toUpperCase()}.${mark}`, ` ${name}`);
    const stem = name.replace(/\.[^.]*$/, "");
    /** @param {Marks | null} shown */
    const open = (shown) => {
      const [noun, text] = shown ? ["marks", shown.page] : ["report", page];
      this.frame.show(text);
      say("swap", marks ? `Show the ${shown ? "report" : "marks"}` : "");
      element("swap").onclick = () => open(shown ? null : marks);
      say("save", `Save the ${noun}`);
      element("save").onclick = () => download(`${stem}-${noun}.html`, text);
    };
    open(marks);
    element("save-json").onclick = () => download(`${stem}-report.json`, json);
    element("save-transfers").onclick = async () => {
      const answer = await this.checker.run({ kind: "listTransfers", ...job }, signal);
      if ("refusal" in answer) {
        this.refuse(answer);
      } else {
        download(`${stem}-transfers.txt`, answer.listing);
      }
    };
    element("actions").hidden = false;
  }

  /** @param {FrameMessage} message */
  hearFrame(message) {
    setCovered(message.kind === "drag");
    if (message.kind === "drop") {
      this.takeFiles(readFramesDrop(message.files));
    } else if (message.kind === "control") {
      this.form.goTo(message.key);
    } else if (message.kind === "transfers") {
      element("save-transfers").click();
    }
  }
}

/** @param {Page} page */
function connectSettings(page) {
  element("form").addEventListener("change", () => page.check());
  element("form").addEventListener("submit", (event) => {
    event.preventDefault();
    page.check();
    page.goToResult();
  });
  const clicks = {
    reset: () => page.form.empty(() => true),
    restore: () => {
      page.form.fill(page.cleared);
      page.setCleared(new Map());
    },
    "no-rubric": () => page.setRubric(undefined),
  };
  for (const [id, change] of Object.entries(clicks)) {
    element(id).addEventListener("click", () => {
      change();
      page.check();
    });
  }
  const useOwnRubric = () => page.take(Promise.resolve({ rubric: page.ownRubric }));
  element("own-rubric").addEventListener("click", useOwnRubric);
  element("print").addEventListener("click", () => page.frame.print());
  useOwnRubric();
}

/**
 * These work from the start: a file that comes before the module is ready waits for it.
 * @param {(dropped: Dropped | Promise<Dropped>) => void} take
 */
function connectFiles(take) {
  const picker = /** @type {HTMLInputElement} */ (element("file"));
  element("choose").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    take({ files: Array.from(picker.files || []) });
    picker.value = "";
  });
  element("sample").addEventListener("click", () => {
    take({ files: [new File([embedded("sample-bytes")], "sample.sr")] });
  });
  listenForDrops(take);
}

async function loadPage() {
  const checker = await Checker.load();
  const answer = await checker.run({ kind: "listControls" });
  if ("refusal" in answer) {
    throw new Error(answer.refusal);
  }
  const page = new Page(checker, answer.controls);
  connectSettings(page);
  return page;
}

const loadedPage = loadPage();
connectFiles((dropped) => loadedPage.then((page) => page.takeFiles(dropped)));
loadedPage.catch((error) => {
  const rest = ` Use a recent Firefox or Chromium, with WebAssembly allowed (${error}).`;
  showStatus("refused", "✗ The checker cannot run in this browser.", rest);
});
