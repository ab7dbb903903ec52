// Runs inside a report's frame, and makes the report part of the page round it.
/* exported joinPage */

/** A flag, with its value if the shell needed that in quotes. Or else the command that lists. */
const COMMAND_LINE_ADVICE = /(?<![\w-])--([a-z][a-z0-9-]*)(?: '([^']*)')?|`?lcdscope decode`?/g;

/** @param {FrameMessage} message */
function tellPage(message) {
  parent.postMessage(message, "*");
}

/**
 * @param {string} label
 * @param {FrameMessage} message
 */
function linkToPage(label, message) {
  const button = Object.assign(document.createElement("button"), { textContent: label });
  button.className = "link";
  button.addEventListener("click", () => tellPage(message));
  return button;
}

/**
 * Puts a link to the page's own control in place of each flag.
 * @param {Text} text
 * @param {Record<string, string>} labels
 */
function nameControls(text, labels) {
  /** @type {(string | Node)[]} */
  const parts = [];
  let end = 0;
  for (const match of text.data.matchAll(COMMAND_LINE_ADVICE)) {
    const [whole, key, quoted] = match;
    if (!key || Object.keys(labels).includes(key)) {
      const link = key
        ? linkToPage(labels[key], { kind: "control", key })
        : linkToPage("Save the transfers", { kind: "transfers" });
      parts.push(text.data.slice(end, match.index), link, quoted ? ` ${quoted}` : "");
      end = Number(match.index) + whole.length;
    }
  }
  text.replaceWith(...parts, text.data.slice(end));
}

/** The page covers the frame as soon as it hears of a drag, but a quick drop can come first. */
function passOnDrops() {
  for (const type of /** @type {const} */ (["dragenter", "dragover", "drop"])) {
    document.addEventListener(type, (event) => {
      if (event.dataTransfer && event.dataTransfer.types.includes("Files")) {
        event.preventDefault();
        const files = Array.from(event.dataTransfer.files);
        tellPage(type === "drop" ? { kind: "drop", files } : { kind: "drag" });
      }
    });
  }
}

/** @param {Record<string, string>} labels Those of the page's controls, by their keys. */
function joinPage(labels) {
  // Only these hold lcdscope's own words. The user's text elsewhere stays as it is.
  const advice = Array.from(document.querySelectorAll(".advice"));
  for (const node of advice.flatMap((place) => Array.from(place.childNodes))) {
    if (node instanceof Text) {
      nameControls(node, labels);
    }
  }
  passOnDrops();
  // The frame is as tall as the report, so that the page has one scroll bar.
  const tellHeight = () => {
    const { height } = document.documentElement.getBoundingClientRect();
    tellPage({ kind: "height", pixels: Math.ceil(height) });
  };
  tellHeight();
  new ResizeObserver(tellHeight).observe(document.documentElement);
  window.addEventListener("message", (event) => event.source === parent && window.print());
}
