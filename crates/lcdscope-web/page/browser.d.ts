// Browsers have these, and Debian's TypeScript does not know them yet.
declare var DecompressionStream: {
  new (format: "gzip"): ReadableWritablePair<Uint8Array, Uint8Array>;
};
interface DataTransferItem {
  getAsFileSystemHandle?(): Promise<FileSystemHandle | null>;
}
interface FileSystemDirectoryHandle {
  values(): AsyncIterable<FileSystemHandle>;
}

// What wasm-bindgen makes of src/lib.rs. Every answer is JSON.
declare namespace wasm_bindgen {
  function initSync(from: { module: WebAssembly.Module }): void;
  function listControls(): string;
  function readRubric(name: string, bytes: Uint8Array): string;
  class Job {
    constructor(name: string);
    addFile(name: string, bytes: Uint8Array): void;
    fill(key: string, text: string): void;
    setRubric(name: string, bytes: Uint8Array): void;
    check(): string;
    listTransfers(): string;
  }
}
