// Searches a list of transfers, for the explorer and for the table of instructions.
/* exported searchTransfers */

/**
 * Tells, for each line, whether it matches. The characters that were written are searched as the
 * text that they spell. The lines' own words are searched only from the start of a word, and never
 * for a single character, which nearly every line would match.
 * @param {string[]} lines Each describes one transfer.
 * @param {string} query
 */
function searchTransfers(lines, query) {
  if (!query) {
    return lines.map(() => true);
  }
  const written = lines.map((line) => (/'(.)' to /u.exec(line) || [])[1] || "\n");
  const letters = [...query.toLowerCase()];
  const isSpelt = lines.map(() => false);
  written.forEach((_, start) => {
    const run = written.slice(start, start + letters.length).join("");
    if (run.toLowerCase() === letters.join("")) {
      isSpelt.fill(true, start, start + letters.length);
    }
  });
  const words = query.trim().replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  const fromWordStart = new RegExp(`(?:^|[^a-z0-9]|0x)${words}`, "i");
  const isLongEnough = [...query.trim()].length > 1;
  return lines.map((line, index) => isSpelt[index] || (isLongEnough && fromWordStart.test(line)));
}
