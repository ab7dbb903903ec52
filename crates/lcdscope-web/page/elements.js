// Finds and makes the page's elements.
/* exported element, embedded, make, makeButton, say */

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 */
function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

/**
 * @param {string} className
 * @param {string} textContent
 * @param {() => void} onclick
 */
function makeButton(className, textContent, onclick) {
  return make("button", { type: "button", className, textContent, onclick });
}

/**
 * Fills an element, and hides it if there is nothing to say. Text is never taken for markup.
 * @param {string} id
 * @param {...(string | Node)} parts
 */
function say(id, ...parts) {
  element(id).replaceChildren(...parts);
  element(id).hidden = !element(id).textContent;
}

/** @param {string} id That of an element which holds base64. */
function embedded(id) {
  const text = atob(String(element(id).textContent));
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    bytes[index] = text.charCodeAt(index);
  }
  return bytes;
}
