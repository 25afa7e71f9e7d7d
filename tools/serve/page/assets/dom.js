// Builds elements. Names and values from the database only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

/** Children are elements or strings. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Hides the element if there is no text. */
export function showText(target, text) {
  if (target.textContent !== text) target.textContent = text;
  target.hidden = !text;
}

export function swatch(colour) {
  const made = element("span", { className: "swatch" });
  made.style.background = colour;
  return made;
}

export function valueCell(value) {
  if (value === null) return element("td", { className: "null" }, "NULL");
  return element("td", {}, typeof value === "object" ? JSON.stringify(value) : String(value));
}

export function plural(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
