// Shows a report in a sandboxed frame. The report is the command's own, byte for byte, with
// framed.js added to talk to this page.
/* exported ReportFrame */
/* global element, make */

/**
 * @typedef {{kind: "height", pixels: number} | {kind: "drag"} | {kind: "drop", files: File[]}
 *   | {kind: "control", key: string} | {kind: "transfers"}} FrameMessage
 */

class ReportFrame {
  /**
   * @param {Record<string, string>} labels Those of the controls, by their keys.
   * @param {(message: FrameMessage) => void} hear
   */
  constructor(labels, hear) {
    const program = `${element("frame-program").textContent}joinPage(${JSON.stringify(labels)});`;
    // A closing tag written out here would end this page's own script.
    this.script = make("script", { textContent: program }).outerHTML;
    /** @type {HTMLIFrameElement | undefined} */
    this.frame = undefined;
    window.addEventListener("message", (/** @type {MessageEvent<FrameMessage>} */ event) => {
      if (!this.frame || event.source !== this.frame.contentWindow) {
        return;
      }
      if (event.data.kind === "height") {
        this.frame.style.height = `${event.data.pixels}px`;
      } else {
        hear(event.data);
      }
    });
  }

  /**
   * Each report gets a new frame. Chromium paints nothing in one that was hidden and used again.
   * @param {string} page
   */
  show(page) {
    this.frame = make("iframe", { title: "The report", srcdoc: page + this.script });
    // Printing counts as a modal dialogue.
    this.frame.sandbox.add("allow-scripts", "allow-modals");
    element("report").replaceChildren(this.frame);
  }

  clear() {
    this.frame = undefined;
    element("report").replaceChildren();
  }

  print() {
    if (this.frame && this.frame.contentWindow) {
      this.frame.contentWindow.postMessage("print", "*");
    }
  }
}
