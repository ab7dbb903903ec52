// The page's controls, and what it shows of each answer.
/* global Checker, embedded */

const MEBIBYTE = 2 ** 20;
/** The file is in memory twice, and a browser gives a worker little more. */
const MOST_CAPTURE_BYTES = 512 * MEBIBYTE;
const MOST_RUBRIC_BYTES = MEBIBYTE;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function control(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** @param {string} id */
function setting(id) {
  return control(id).value.trim() || undefined;
}

/** @param {File} file */
function mayBeOneOfSeveral(file) {
  return /\.(bin|csv)$/i.test(file.name);
}

class Page {
  constructor() {
    this.checker = new Checker();
    this.progress = /** @type {HTMLProgressElement} */ (element("progress"));
    this.frame = /** @type {HTMLIFrameElement} */ (element("report"));
    /** @type {File[]} Those of one capture. Some exports have a file for each channel. */
    this.files = [];
    /** @type {File | undefined} */
    this.rubric = undefined;
    this.job = new AbortController();
  }

  /** @param {File[]} files */
  take(files) {
    const [rubrics, captures] = [true, false].map((isRubric) => files.filter((file) => /\.toml$/i.test(file.name) === isRubric));
    if (rubrics.length > 1 || (captures.length > 1 && !captures.every(mayBeOneOfSeveral))) {
      this.refuse("the page takes one capture and one rubric at a time", "drop them one by one, or mark a class with the command line's `lcdscope grade`");
      return;
    }
    this.files = captures.length ? captures : this.files;
    this.setRubric(rubrics[0] || this.rubric);
  }

  /** @param {File | undefined} rubric */
  setRubric(rubric) {
    this.rubric = rubric;
    element("rubric").hidden = !rubric;
    element("rubric-name").textContent = rubric ? rubric.name : "";
    this.check();
  }

  async check() {
    const { files, rubric } = this;
    if (!files.length) {
      return;
    }
    const capture = {
      name: files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : ""),
      size: files.reduce((sum, file) => sum + file.size, 0),
    };
    /** @type {[{name: string, size: number} | undefined, number][]} */
    const limits = [[capture, MOST_CAPTURE_BYTES], [rubric, MOST_RUBRIC_BYTES]];
    for (const [file, most] of limits) {
      if (file && file.size > most) {
        this.refuse(`${file.name}: its size is past the page's limit of ${most / MEBIBYTE} MiB`, "compress it with gzip, or check it with the command line");
        return;
      }
    }
    const { signal } = this.clear();
    element("status").textContent = `Checking ${capture.name}…`;
    this.progress.removeAttribute("value");
    this.progress.hidden = false;
    const rows = control("expect").value.trimEnd();
    const request = {
      name: capture.name,
      file_names: files.map((file) => file.name),
      input_format: setting("format"),
      samplerate: setting("samplerate"),
      lcd: { profile: setting("profile"), size: setting("size"), via: setting("via"), map: setting("map"), expect: rows ? rows.split("\n") : [] },
      rubric: rubric && { name: rubric.name, bytes: [...new Uint8Array(await rubric.arrayBuffer())] },
    };
    const answer = await this.checker.run({ request, files }, (fraction) => (this.progress.value = fraction), signal);
    if ("refusal" in answer) {
      this.refuse(answer.refusal, answer.help, answer.wirings);
    } else if ("verdict" in answer) {
      this.show(capture.name, answer);
    }
  }

  /** Stops any job and takes down its result, so that no report stands beside another file's name. */
  clear() {
    this.job.abort();
    this.job = new AbortController();
    element("status").textContent = "";
    ["progress", "refusal", "report", "swap", "save-page", "save-json"].forEach((id) => (element(id).hidden = true));
    return this.job;
  }

  /**
   * @param {string} cause
   * @param {string | null} help
   * @param {string[]} wirings
   */
  refuse(cause, help, wirings = []) {
    this.clear();
    element("refusal").hidden = false;
    element("cause").textContent = `${cause}.`;
    element("help").textContent = help ? `What to do: ${help}.` : "";
    element("wirings").replaceChildren(...wirings.map((map) => {
      const button = document.createElement("button");
      button.textContent = map;
      button.addEventListener("click", () => {
        control("map").value = map;
        this.check();
      });
      return button;
    }));
  }

  /**
   * @param {string} name
   * @param {Judged} judged
   */
  show(name, judged) {
    this.clear();
    element("status").textContent = `${name}: ${judged.verdict}.`;
    offer("save-page", judged.page, "text/html");
    offer("save-json", judged.json, "application/json");
    /** @param {string | null} feedback */
    const open = (feedback) => {
      this.frame.srcdoc = feedback || judged.page;
      element("swap").textContent = feedback ? "Show the report" : "Show the marks";
      element("swap").onclick = () => open(feedback ? null : judged.feedback);
    };
    this.frame.hidden = false;
    element("swap").hidden = !judged.feedback;
    open(judged.feedback);
  }
}

/**
 * @param {string} id That of a link.
 * @param {string} text
 * @param {string} type
 */
function offer(id, text, type) {
  const link = /** @type {HTMLAnchorElement} */ (element(id));
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.hidden = false;
}

/** @param {Page} page */
function connect(page) {
  const picker = control("file");
  element("choose").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    page.take(Array.from(picker.files || []));
    picker.value = "";
  });
  element("sample").addEventListener("click", () => page.take([new File([embedded("sample-bytes")], "sample.sr")]));
  element("no-rubric").addEventListener("click", () => page.setRubric(undefined));
  element("settings").addEventListener("change", () => page.check());
  element("settings").addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    element("drop").classList.add("over");
    // A frame would take the drop for itself.
    page.frame.style.pointerEvents = "none";
  });
  const endDrag = () => {
    element("drop").classList.remove("over");
    page.frame.style.pointerEvents = "";
  };
  document.addEventListener("dragleave", (event) => event.relatedTarget || endDrag());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    endDrag();
    page.take(Array.from(event.dataTransfer ? event.dataTransfer.files : []));
  });
}

async function start() {
  const page = new Page();
  connect(page);
  const rubric = embedded("rubric-bytes");
  if (rubric.length) {
    page.setRubric(new File([rubric], "this page's rubric"));
  }
  const answer = await page.checker.run({}, () => {});
  if ("profiles" in answer) {
    element("profile").append(...answer.profiles.map((name) => new Option(name)));
  }
}

start();
