// Browsers have it, and Debian's TypeScript does not know it yet.
declare var DecompressionStream: {
  new (format: "gzip"): ReadableWritablePair<Uint8Array, Uint8Array>;
};
