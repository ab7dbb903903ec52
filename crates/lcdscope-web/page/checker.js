// Runs the checker in a worker. Each job has its own, so one that goes wrong leaves nothing behind.
/* exported Checker, embedded */
/* global DecompressionStream */

/**
 * @typedef {object} Job
 * @property {WebAssembly.Module} module
 * @property {object} [request] With none, the answer lists the profiles.
 * @property {Blob[]} [files] Those of one capture.
 *
 * @typedef {{verdict: string, json: string, page: string, feedback: string | null}} Judged
 * @typedef {{refusal: string, help: string | null, wirings: string[]}} Refusal
 * @typedef {Judged | Refusal | {profiles: string[]}} Answer
 *
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} request_buffer
 * @property {(length: number) => number} file_buffer
 * @property {() => number} answer_buffer
 * @property {() => number} check
 * @property {() => number} profiles
 */

/**
 * The worker's whole program, so it can use nothing from outside itself.
 * @param {MessageEvent<Job>} event
 */
async function work({ data: job }) {
  const PROGRESS_STEP = 0.01;
  let told = 0;
  /** @param {number} fraction */
  const progress = (fraction) => {
    if (fraction >= told + PROGRESS_STEP) {
      told = fraction;
      postMessage(fraction);
    }
  };
  try {
    /** @type {WebAssembly.Imports} */
    const imports = {};
    // Two libraries link to bindings for the browser, which the checker never calls.
    for (const { module, name } of WebAssembly.Module.imports(job.module)) {
      const unbound = () => {
        throw new Error(`${name} is not bound`);
      };
      imports[module] = { ...imports[module], [name]: unbound };
    }
    const instance = await WebAssembly.instantiate(job.module, { ...imports, page: { progress } });
    const checker = /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));
    /**
     * @param {(length: number) => number} makeRoom
     * @param {Uint8Array} bytes
     */
    const fill = (makeRoom, bytes) => {
      const start = makeRoom(bytes.length) >>> 0;
      new Uint8Array(checker.memory.buffer).set(bytes, start);
    };
    if (job.files) {
      fill(checker.request_buffer, new TextEncoder().encode(JSON.stringify(job.request)));
      for (const file of job.files) {
        fill(checker.file_buffer, new Uint8Array(await file.arrayBuffer()));
      }
    }
    const length = job.files ? checker.check() : checker.profiles();
    const answer = new Uint8Array(checker.memory.buffer, checker.answer_buffer() >>> 0, length);
    postMessage(JSON.parse(new TextDecoder().decode(answer)));
  } catch (error) {
    const help = "for a folder, drop the files in it; if it is damaged or too large for this browser, the command line can say more";
    postMessage({ refusal: `the file could not be read (${error})`, help, wirings: [] });
  }
}

/** @param {string} id That of an element which holds base64. */
function embedded(id) {
  const text = atob(String(/** @type {HTMLElement} */ (document.getElementById(id)).textContent));
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    bytes[index] = text.charCodeAt(index);
  }
  return bytes;
}

class Checker {
  constructor() {
    const packed = /** @type {ReadableStream} */ (new Response(embedded("module-bytes")).body);
    const unpacked = new Response(packed.pipeThrough(new DecompressionStream("gzip")));
    this.module = unpacked.arrayBuffer().then((bytes) => WebAssembly.compile(bytes));
    this.program = URL.createObjectURL(new Blob([`onmessage = ${work}`], { type: "text/javascript" }));
  }

  /**
   * A job that is aborted never answers.
   * @param {Omit<Job, "module">} job
   * @param {(fraction: number) => void} showProgress
   * @param {AbortSignal} [signal]
   * @returns {Promise<Answer>}
   */
  async run(job, showProgress, signal) {
    const module = await this.module;
    return new Promise((resolve) => {
      if (signal && signal.aborted) {
        return;
      }
      const worker = new Worker(this.program);
      const stop = () => {
        worker.onmessage = null;
        worker.terminate();
      };
      if (signal) {
        signal.addEventListener("abort", stop);
      }
      worker.onmessage = ({ data }) => {
        if (typeof data === "number") {
          showProgress(data);
        } else {
          stop();
          resolve(data);
        }
      };
      worker.postMessage({ ...job, module });
    });
  }
}
