// Colours for layers, and for the values of a column.
import { element, swatch } from "./dom.js";

export const LAYER_COLOURS = [
  "#3f8f6f",
  "#d9742b",
  "#3f73b8",
  "#9a5bb5",
  "#b8962e",
  "#2e9aa8",
  "#c2527a",
  "#7a6a5a",
];
export const HIGHLIGHT = "#d81b60";
const RAMP = ["#e3c93a", "#7cc45a", "#2fa58a", "#2f7a96", "#424f94", "#4a1f6b"];
const OTHER = "#9aa3a0";
const NO_VALUE = "#d3d7d5";

const shortNumber = (number) => number.toLocaleString("en", { maximumSignificantDigits: 7 });

/** Classes of about equal size. */
function byQuantile(values) {
  values.sort((a, b) => a - b);
  const quantiles = RAMP.slice(1).map(
    (_, at) => values[Math.floor(((at + 1) * values.length) / RAMP.length)],
  );
  const breaks = [...new Set(quantiles)];
  const colours = [0, ...breaks].map((_, at) => RAMP[Math.round((at * (RAMP.length - 1)) / breaks.length)]);
  return {
    colourOf: (value) => colours[breaks.findLastIndex((limit) => value >= limit) + 1],
    legend: colours.map((colour, at) => [
      colour,
      at === 0 ? `below ${shortNumber(breaks[0])}` : `from ${shortNumber(breaks[at - 1])}`,
    ]),
  };
}

function hashOf(text) {
  let hash = 0;
  for (const character of text) hash = Math.imul(hash ^ character.codePointAt(0), 2654435761) >>> 0;
  return hash;
}

/** The commonest values are in the legend. If they are few of all, the others get paler colours of their own. */
function byCategory(counts, total) {
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, LAYER_COLOURS.length);
  const colours = new Map(commonest.map(([value], at) => [value, LAYER_COLOURS[at]]));
  const legend = [...colours].map(([value, colour]) => [colour, String(value).slice(0, 40) || "(empty)"]);
  const isVaried = commonest.reduce((sum, [, count]) => sum + count, 0) < total / 2;
  if (isVaried) legend.push(["linear-gradient(90deg, #d9a3a3, #a3d9a3, #a3a3d9)", "other, by value"]);
  else if (counts.size > colours.size) legend.push([OTHER, "other"]);
  const otherColour = (value) => (isVaried ? `hsl(${(hashOf(String(value)) % 24) * 15} 42% 68%)` : OTHER);
  return { colourOf: (value) => colours.get(value) ?? otherColour(value), legend };
}

/** A function from values to colours, and its legend as pairs of a colour and a label. */
export function classify(sample) {
  const values = sample.filter((value) => value !== null);
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const isMeasure = counts.size > LAYER_COLOURS.length && values.every((value) => typeof value === "number");
  const { colourOf, legend } = isMeasure ? byQuantile(values) : byCategory(counts, values.length);
  if (values.length < sample.length) legend.push([NO_VALUE, "NULL"]);
  return { colourOf: (value) => (value === null ? NO_VALUE : colourOf(value)), legend };
}

/** `onChoice` is called with the position of a column, or with -1 for none. */
export function columnChooser(columns, onChoice) {
  const select = element("select", {}, ...["none", ...columns].map((name) => element("option", {}, name)));
  select.addEventListener("change", () => onChoice(select.selectedIndex - 1));
  return element("label", { className: "colour-by hint" }, "Colour by", select);
}

export class Legend {
  list = element("ul", { className: "legend", ariaLabel: "Legend" });

  show(entries) {
    this.list.replaceChildren(...entries.map(([colour, label]) => element("li", {}, swatch(colour), label)));
  }
}
