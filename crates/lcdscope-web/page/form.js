// The form of settings, built from the module's list of controls.
/* exported SettingsForm */
/* global element, make */

/**
 * @typedef {object} Control
 * @property {string} key Its flag, without the dashes.
 * @property {string} label
 * @property {"module" | "firmware" | "capture" | "board" | "verdict"} group
 * @property {string} hint What it shows while it is empty.
 * @property {"short" | "long" | "lines" | "choice" | "open-choice"} shape
 * @property {string[]} [choices]
 */

/** The value of the menu's last entry, which shows the box to type in. */
const OTHER_CHOICE = "…";

/** One control. Its box always holds its value, and a menu only fills the box. */
class Field {
  /** @param {Control} control */
  constructor(control) {
    const { key, label, hint, shape, choices } = control;
    this.control = control;
    /** What the user had in it before a rubric locked it. */
    this.ownText = "";
    this.box = make(shape === "lines" ? "textarea" : "input", { id: key, placeholder: hint });
    Object.assign(this.box, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
    this.box.setAttribute("aria-label", label);
    this.menu = make("select", { id: `${key}-menu`, hidden: !choices });
    this.menu.append(new Option(hint, ""), ...(choices || []).map((it) => new Option(it, it)));
    if (shape === "open-choice") {
      this.menu.append(new Option("something else…", OTHER_CHOICE));
      this.box.placeholder = "type it here";
    }
    this.menu.addEventListener("change", (event) => this.choose(event));
    const caption = make("label", { htmlFor: choices ? this.menu.id : key, textContent: label });
    caption.title = `--${key} on the command line`;
    this.element = make("div", { className: `control shape-${shape}` });
    this.element.append(caption, this.menu, this.box);
    this.set("");
  }

  /** @param {Event} event */
  choose(event) {
    if (this.menu.value !== OTHER_CHOICE) {
      this.set(this.menu.value);
      return;
    }
    // Nothing has changed until something is typed.
    event.stopPropagation();
    this.box.hidden = false;
    this.box.focus();
  }

  /** @param {string} text */
  set(text) {
    const { choices } = this.control;
    this.box.value = text;
    this.box.hidden = Boolean(choices && ["", ...choices].includes(text));
    this.menu.value = this.box.hidden ? text : OTHER_CHOICE;
  }

  /** @param {string | undefined} decided What a rubric puts in it, if that decides it. */
  lock(decided) {
    if (!this.box.disabled) {
      // Only the display's settings outlast the file that they were typed for.
      this.ownText = this.control.group === "module" ? this.box.value : "";
    }
    if (decided !== undefined || this.box.disabled) {
      this.set(decided === undefined ? this.ownText : decided);
    }
    this.box.disabled = this.menu.disabled = decided !== undefined;
    this.box.placeholder = this.box.disabled ? "not set" : this.control.hint;
  }
}

class SettingsForm {
  /** @param {Control[]} controls */
  constructor(controls) {
    this.fields = new Map(controls.map((control) => [control.key, new Field(control)]));
    for (const field of this.fields.values()) {
      element(`group-${field.control.group}`).append(field.element);
    }
    this.field("map").element.after(element("channels"));
    /** @type {Decided | undefined} */
    this.decided = undefined;
    /** @type {Subject | undefined} */
    this.subject = undefined;
  }

  /** @param {string} key */
  field(key) {
    return /** @type {Field} */ (this.fields.get(key));
  }

  /** Each control's label, by its key. */
  labels() {
    return Object.fromEntries([...this.fields].map(([key, field]) => [key, field.control.label]));
  }

  /**
   * What the user has filled in. A rubric's values are not among it.
   * @returns {Typed}
   */
  typed() {
    const filled = [...this.fields].filter(([, { box }]) => !box.disabled && box.value.trim());
    return new Map(filled.map(([key, { box }]) => [key, box.value]));
  }

  /** @param {Typed} typed */
  describe(typed) {
    const described = [...typed].map(([key, text]) => {
      return `${this.field(key).control.label} “${text.trim().split("\n").join(" / ")}”`;
    });
    return described.join(", ");
  }

  /** @param {Typed} typed */
  fill(typed) {
    typed.forEach((text, key) => this.field(key).box.disabled || this.field(key).set(text));
  }

  /**
   * Empties some controls, and returns what they held.
   * @param {(control: Control) => boolean} isWanted
   * @returns {Typed}
   */
  empty(isWanted) {
    const held = new Map([...this.typed()].filter(([key]) => isWanted(this.field(key).control)));
    held.forEach((_, key) => this.field(key).set(""));
    return held;
  }

  /** @param {Decided | undefined} decided */
  setDecided(decided) {
    this.decided = decided;
    this.update();
  }

  /** @param {Subject} subject */
  setSubject(subject) {
    this.subject = subject;
    this.update();
  }

  /** Locks what the rubric decides, and hides the empty controls of the other subject. */
  update() {
    // A rubric has a wiring for each subject. Until there is a file, that of a capture is shown.
    const decided = this.decided ? this.decided[this.subject || "capture"] : {};
    this.fields.forEach((field, key) => field.lock(decided[key]));
    element("locked").hidden = !this.decided;
    const filled = [...this.typed().keys()].map((key) => this.field(key).control.group);
    for (const group of /** @type {const} */ (["capture", "firmware"])) {
      const isWanted = !this.subject || this.subject === group || filled.includes(group);
      element(`group-${group}`).hidden = !isWanted;
    }
  }

  /**
   * Brings a control into view, ready to be typed in.
   * @param {string} key
   */
  goTo(key) {
    const field = this.field(key);
    /** @type {HTMLDetailsElement} */ (element("settings")).open = true;
    element(`group-${field.control.group}`).hidden = false;
    field.element.scrollIntoView({ block: "center" });
    (field.box.hidden ? field.menu : field.box).focus({ preventScroll: true });
  }
}
