// Runs the checker in a worker. Each task has its own, so one that goes wrong leaves nothing
// behind.
/* exported Checker */
/* global DecompressionStream, element, embedded */

/**
 * @typedef {{name: string, files: File[]}} Capture Firmware, or a capture in any number of files.
 * @typedef {{name: string, bytes: Uint8Array}} RubricFile
 * @typedef {Map<string, string>} Typed The text of each control that is not empty, by its key.
 * @typedef {{capture: Capture, typed: Typed, rubric: RubricFile | undefined}} Job
 * @typedef {{kind: "listControls"} | {kind: "readRubric", rubric: RubricFile}
 *   | Job & {kind: "check" | "listTransfers"}} Task
 *
 * @typedef {string | {key: string, value?: string}} Piece Text, a control, or a value for one.
 * @typedef {"capture" | "firmware"} Subject What the files turned out to be.
 * @typedef {Record<Subject, Record<string, string>>} Decided What a rubric puts in the controls.
 * @typedef {{refusal: string, help: Piece[], subject?: Subject, channels?: string[]}} Refusal
 * @typedef {{headline: string, page: string}} Marks
 * @typedef {object} Judged
 * @property {"pass" | "fail" | "inconclusive"} verdict
 * @property {string} json
 * @property {string} page
 * @property {Marks | null} marks
 * @property {Subject} subject
 * @property {string[]} channels
 *
 * @typedef {object} Answers What each kind of task answers with, unless it refuses.
 * @property {{controls: Control[]}} listControls
 * @property {{title: string, decided: Decided}} readRubric
 * @property {Judged} check
 * @property {{listing: string}} listTransfers
 */

class Checker {
  /** Fails in a browser that cannot run the module. */
  static async load() {
    const packed = /** @type {ReadableStream} */ (new Response(embedded("module-bytes")).body);
    const unpacked = new Response(packed.pipeThrough(new DecompressionStream("gzip")));
    return new Checker(await WebAssembly.compile(await unpacked.arrayBuffer()));
  }

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.module = module;
    const program = String(element("worker-program").textContent);
    this.program = URL.createObjectURL(new Blob([program], { type: "text/javascript" }));
  }

  /**
   * A task that is aborted never answers.
   * @template {Task} Asked
   * @param {Asked} task
   * @param {AbortSignal} [signal]
   * @param {(fraction: number) => void} [onProgress]
   * @returns {Promise<Answers[Asked["kind"]] | Refusal>}
   */
  run(task, signal = new AbortController().signal, onProgress = () => {}) {
    return new Promise((resolve) => {
      const worker = new Worker(this.program);
      const stop = () => {
        worker.onmessage = null;
        worker.terminate();
      };
      signal.addEventListener("abort", stop);
      worker.onmessage = ({ data }) => {
        if (typeof data === "number") {
          onProgress(data);
        } else {
          stop();
          resolve(data);
        }
      };
      worker.onerror = () => {
        stop();
        resolve({ refusal: "the checker could not start", help: ["load the page again"] });
      };
      worker.postMessage({ module: this.module, task });
    });
  }
}
