// Takes what is dropped or chosen, and sorts it into a capture and a rubric.
/* exported Unusable, listenForDrops, readFramesDrop, setCovered, sortFiles */
/* global element */

/** @typedef {{files: File[], folder?: string}} Dropped With the name of a folder that held them. */

const MEBIBYTE = 2 ** 20;
/** The file is in memory twice, and a browser gives a worker little more. */
const MOST_CAPTURE_BYTES = 512 * MEBIBYTE;
const MOST_RUBRIC_BYTES = MEBIBYTE;
const UNCOVER_DELAY_MS = 500;
const SOURCE_CODE = /\.(ino|c|cpp|h|s|asm)$/i;

/** Why what was dropped cannot be checked. */
class Unusable extends Error {
  /**
   * @param {string} cause
   * @param {string} help
   */
  constructor(cause, help) {
    super(cause);
    this.help = help;
  }
}

/**
 * The files directly inside a folder.
 * @param {FileSystemDirectoryEntry} folder
 */
async function filesOfEntry(folder) {
  const reader = folder.createReader();
  /** @type {File[]} */
  const files = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) {
      return files;
    }
    for (const entry of /** @type {FileSystemFileEntry[]} */ (batch.filter((it) => it.isFile))) {
      files.push(await new Promise((resolve, reject) => entry.file(resolve, reject)));
    }
  }
}

/**
 * The same for Chromium, which refuses a folder's entries to a page that was opened from disk.
 * @param {Promise<FileSystemHandle | null>} folder
 */
async function filesOfHandle(folder) {
  const files = [];
  for await (const handle of /** @type {FileSystemDirectoryHandle} */ (await folder).values()) {
    if (handle.kind === "file") {
      files.push(await /** @type {FileSystemFileHandle} */ (handle).getFile());
    }
  }
  return files;
}

/**
 * It must be called during the event, after which the browser empties `transfer`.
 * @param {DataTransfer} transfer
 * @returns {Promise<Dropped>}
 */
async function readDrop(transfer) {
  const items = Array.from(transfer.items).filter((item) => item.kind === "file");
  const entries = items.map((item) => item.webkitGetAsEntry());
  const place = entries.findIndex((entry) => entry && entry.isDirectory);
  const beside = Array.from(transfer.files).filter((_, index) => index !== place);
  if (place < 0) {
    return { files: beside };
  }
  const [item, folder] = [items[place], /** @type {FileSystemDirectoryEntry} */ (entries[place])];
  if (!beside.every(isRubric)) {
    throw severalCaptures();
  }
  const listing = item.getAsFileSystemHandle
    ? filesOfHandle(item.getAsFileSystemHandle())
    : filesOfEntry(folder);
  const inside = await listing.catch(() => {
    throw new Unusable(`${folder.name}: the folder cannot be read`, "drop the files in it");
  });
  // A project's folder has TOML files that are no rubrics.
  const files = inside.filter((file) => !file.name.startsWith(".") && !isRubric(file));
  if (!files.length) {
    throw new Unusable(`${folder.name}: the folder holds no capture`, "drop the capture itself");
  }
  return { files: [...files, ...beside], folder: folder.name };
}

/** @param {File} file */
function isRubric(file) {
  return /\.toml$/i.test(file.name);
}

function severalCaptures() {
  const help = "drop them one by one, or mark a class with the command line's `lcdscope grade`";
  return new Unusable("the page takes one program or capture, and one rubric, at a time", help);
}

/**
 * @param {string} name
 * @param {File[]} files
 * @param {number} mostBytes
 * @param {string} help
 */
function limitSize(name, files, mostBytes, help) {
  if (files.reduce((sum, file) => sum + file.size, 0) > mostBytes) {
    const cause = `${name}: its size is past the page's limit of ${mostBytes / MEBIBYTE} MiB`;
    throw new Unusable(cause, help);
  }
}

/**
 * @param {Dropped} dropped
 * @returns {Capture | undefined}
 */
function captureAmong({ files: all, folder }) {
  const files = all.filter((file) => !isRubric(file));
  if (!files.length) {
    return undefined;
  }
  const source = files.find((file) => SOURCE_CODE.test(file.name));
  if (source) {
    const help = "build it, and drop the .elf or the .hex. In the Arduino IDE, Sketch > Export "
      + "Compiled Binary writes them under build/";
    throw new Unusable(`${source.name}: this is source code, which the page cannot compile`, help);
  }
  files.sort((one, other) => (one.name < other.name ? -1 : 1));
  const isSeveral = files.length > 1;
  // An export's folder may also hold a picture or a scope's settings, which the checker passes by.
  if (isSeveral && !folder && !files.every((file) => /\.(bin|csv)$/i.test(file.name))) {
    throw severalCaptures();
  }
  const first = files[0].name;
  const name = isSeveral ? folder || `${first} and ${files.length - 1} more` : first;
  const help = "compress it with gzip, or check it with the command line";
  limitSize(name, files, MOST_CAPTURE_BYTES, help);
  return { name, files };
}

/**
 * A rubric is read at once, so that it outlasts any change to its file.
 * @param {Dropped} dropped
 * @returns {Promise<{capture?: Capture, rubric?: RubricFile}>}
 */
async function sortFiles(dropped) {
  const [file, another] = dropped.files.filter(isRubric);
  if (another) {
    throw severalCaptures();
  }
  const capture = captureAmong(dropped);
  if (!file) {
    return { capture };
  }
  limitSize(file.name, [file], MOST_RUBRIC_BYTES, "drop the rubric itself");
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Unusable(`${file.name}: the file cannot be read`, "drop it or choose it again");
  });
  return { capture, rubric: { name: file.name, bytes: new Uint8Array(buffer) } };
}

/**
 * For a drop that the report's frame took before it was covered. A frame cannot open a folder.
 * @param {File[]} files
 * @returns {Promise<Dropped>}
 */
async function readFramesDrop(files) {
  for (const file of files) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Unusable(`${file.name}: it cannot be read from here`, "drop it above the report");
    });
  }
  return { files };
}

let uncoverTimer = 0;

/**
 * While files are dragged, a cover lies over the whole page, so that the report's frame does not
 * take them.
 * @param {boolean} isCovered
 */
function setCovered(isCovered) {
  clearTimeout(uncoverTimer);
  element("cover").hidden = !isCovered;
}

/**
 * Text can still be dragged into a control.
 * @param {(dropped: Promise<Dropped>) => void} take
 */
function listenForDrops(take) {
  /** @param {(transfer: DataTransfer) => void} act */
  const onFiles = (act) => (/** @type {DragEvent} */ event) => {
    if (event.dataTransfer && event.dataTransfer.types.includes("Files")) {
      event.preventDefault();
      act(event.dataTransfer);
    }
  };
  document.addEventListener("dragover", onFiles(() => setCovered(true)));
  document.addEventListener("drop", onFiles((transfer) => {
    setCovered(false);
    take(readDrop(transfer));
  }));
  // Until the cover is painted, Chromium may hand the drag back to the frame for a moment.
  element("cover").addEventListener("dragleave", () => {
    clearTimeout(uncoverTimer);
    uncoverTimer = window.setTimeout(() => setCovered(false), UNCOVER_DELAY_MS);
  });
  // A drag that is called off may send no event, but the pointer is then free to move.
  element("cover").addEventListener("pointermove", () => setCovered(false));
}
