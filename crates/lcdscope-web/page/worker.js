// The worker's program, which follows the module's bindings. It does one task, and posts numbers
// for its progress and then its answer.
/* exported showProgress */
/* global wasm_bindgen */

const PROGRESS_STEP = 0.01;
let progressShown = 0;

/**
 * The module calls this.
 * @param {number} fraction
 */
function showProgress(fraction) {
  if (fraction >= progressShown + PROGRESS_STEP) {
    progressShown = fraction;
    postMessage(fraction);
  }
}

/**
 * There is nothing to return if the file is no longer the one that was chosen. Chromium then
 * refuses to read it, and Firefox reads what is there now.
 * @param {File} file
 */
async function readUnchanged(file) {
  const buffer = await file.arrayBuffer().catch(() => undefined);
  return buffer && buffer.byteLength === file.size ? new Uint8Array(buffer) : undefined;
}

/** @param {Task} task */
async function perform(task) {
  if (task.kind === "listControls") {
    return wasm_bindgen.listControls();
  }
  if (task.kind === "readRubric") {
    return wasm_bindgen.readRubric(task.rubric.name, task.rubric.bytes);
  }
  const job = new wasm_bindgen.Job(task.capture.name);
  for (const file of task.capture.files) {
    const bytes = await readUnchanged(file);
    if (!bytes) {
      const refusal = `${file.name}: it has changed or moved since it was chosen`;
      return JSON.stringify({ refusal, help: ["drop it or choose it again"] });
    }
    job.addFile(file.name, bytes);
  }
  task.typed.forEach((text, key) => job.fill(key, text));
  if (task.rubric) {
    job.setRubric(task.rubric.name, task.rubric.bytes);
  }
  return job[task.kind]();
}

/** @param {MessageEvent<{module: WebAssembly.Module, task: Task}>} event */
onmessage = async ({ data: { module, task } }) => {
  try {
    wasm_bindgen.initSync({ module });
    postMessage(JSON.parse(await perform(task)));
  } catch (error) {
    const help = ["the file may be too large for this browser, so check it with the command line"];
    postMessage({ refusal: `the checker stopped (${error})`, help });
  }
};
