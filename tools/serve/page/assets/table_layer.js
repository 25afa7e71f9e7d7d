// One table: its tiles on the map, and its controls in the list of layers.
import { classify, columnChooser, Legend } from "./colours.js";
import { element, swatch } from "./dom.js";
import { showAttributes, zoomTo } from "./features.js";
import { requestJson } from "./server.js";
import { fetchTile, TILE_PIXELS, VectorTiles } from "./tile_layer.js";

/** For the levels of an R-tree, from the leaves up. */
const LEVEL_COLOURS = ["#2f6fd0", "#d81b60", "#e08a00", "#1f2a27", "#7b3fb0"];
const MAX_LATITUDE = 85;

function checkbox(checked, onChange) {
  const box = element("input", { type: "checkbox", checked });
  box.addEventListener("change", () => onChange(box.checked));
  return box;
}

export class TableLayer {
  #map;
  #colour;
  #onChange;
  #tiles;
  #index;
  #field = "";
  #classes = null;
  #classesError = null;
  #legend = new Legend();
  #indexLegend = new Legend();
  #description = element("div", { className: "hint" });
  #indexSwitch;

  /** `facts` is an entry of /map/layers. `onChange` is called when the status may have changed. */
  constructor(map, facts, { colour, visible, onChange }) {
    this.#map = map;
    this.facts = facts;
    this.#colour = colour;
    this.#onChange = onChange;
    const maxZoom = Infinity;
    this.#tiles = new VectorTiles({
      maxZoom,
      urlOf: (tile) => this.#tileUrl(tile, this.#field),
      styleOf: (feature, zoom) => this.#style(feature, zoom),
    }).on("change remove", onChange);
    this.#index = new VectorTiles({
      maxZoom,
      zIndex: 1000,
      urlOf: ({ z, x, y }) => `/index/${this.#pathName}/${z}/${x}/${y}.mvt`,
      styleOf: ({ value: level }) => ({
        colour: LEVEL_COLOURS[level],
        radius: 1,
        lineWidth: 0.7 + level * 0.6,
      }),
    }).on("change remove", () => this.#showIndexLegend());
    this.listItem = this.#controls(visible);
    this.update(facts);
    if (visible) this.#tiles.addTo(map);
  }

  get #pathName() {
    return encodeURIComponent(this.facts.name);
  }

  get visible() {
    return this.#map.hasLayer(this.#tiles);
  }

  get status() {
    const tiles = this.#tiles.currentTiles();
    return {
      loading: tiles.some((tile) => tile.loading),
      thinned: tiles.some((tile) => tile.thinned),
      error: this.#classesError ?? tiles.find((tile) => tile.error)?.error,
    };
  }

  get bounds() {
    if (!this.facts.extent) return null;
    const [west, south, east, north] = this.facts.extent;
    const onMap = (latitude) => Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, latitude));
    return L.latLngBounds([onMap(south), west], [onMap(north), east < west ? east + 360 : east]);
  }

  /** After a commit. */
  update(facts) {
    this.facts = facts;
    this.#description.textContent = facts.description;
    this.#indexSwitch.hidden = !facts.indexed;
    this.#tiles.reload();
    this.#index.reload();
  }

  setDepth(zIndex) {
    this.#tiles.setZIndex(zIndex);
  }

  remove() {
    this.#tiles.remove();
    this.#index.remove();
  }

  featureAt(place) {
    return this.#tiles.featureAt(place);
  }

  async showFeature({ id }, place) {
    // Tiles hold ids without a sign.
    const rowId = BigInt.asIntN(64, BigInt(id));
    const feature = await requestJson(`/collections/${this.#pathName}/items/${rowId}`);
    const attributes = Object.entries(feature.properties);
    showAttributes(this.#map, place, {
      title: this.facts.name,
      attributes,
      feature,
      onEarth: this.facts.onEarth,
    });
  }

  #tileUrl({ z, x, y }, field) {
    return `/tiles/${this.#pathName}/${z}/${x}/${y}.mvt?field=${encodeURIComponent(field)}`;
  }

  #style(feature, zoom) {
    const { rows, dimension } = this.facts;
    const isCrowded = rows > 2000;
    const pointRadius = !isCrowded || zoom > 8 ? 3.4 : zoom > 5 ? 2 : 1;
    return {
      colour: this.#classes?.colourOf(feature.value) ?? this.#colour,
      radius: dimension === 0 ? pointRadius : isCrowded ? 1 : 2,
      fillOpacity: this.#classes ? 0.7 : isCrowded ? 0.4 : 0.14,
      lineWidth: 1.5,
    };
  }

  /** The values in the few tiles that cover the whole table, so that colours stay put as the map moves. */
  async #sampleValues(field) {
    if (!this.bounds) return [];
    const corners = [this.bounds.getNorthWest(), this.bounds.getSouthEast()];
    const [from, to] = corners.map((corner) => this.#map.project(corner, 0).divideBy(TILE_PIXELS));
    const size = Math.max(to.x - from.x, to.y - from.y);
    const z = Math.max(0, Math.min(this.#map.getMaxZoom(), Math.floor(-Math.log2(size))));
    const count = 2 ** z;
    const urls = new Set();
    for (const x of [from.x, to.x]) {
      for (const y of [from.y, to.y]) {
        urls.add(this.#tileUrl({ z, x: Math.floor(x * count) % count, y: Math.floor(y * count) }, field));
      }
    }
    const tiles = await Promise.all([...urls].map((url) => fetchTile(url)));
    return tiles.flatMap((tile) => tile.features.map((feature) => feature.value));
  }

  async #colourBy(field) {
    this.#field = field;
    this.#classesError = null;
    try {
      const classes = field ? classify(await this.#sampleValues(field)) : null;
      if (this.#field !== field) return;
      this.#classes = classes;
      this.#legend.show(classes?.legend ?? []);
      this.#tiles.reload();
    } catch (error) {
      this.#classesError = error;
    }
    this.#onChange();
  }

  #showIndexLegend() {
    const levels = new Set(
      this.#index.currentTiles().flatMap((tile) => tile.features.map(({ value }) => value)),
    );
    this.#indexLegend.show(
      [...levels].sort().map((level) => [LEVEL_COLOURS[level], level === 0 ? "leaves" : `level ${level}`]),
    );
  }

  #controls(visible) {
    const { name, fields } = this.facts;
    const toggle = (layer) => (on) => (on ? layer.addTo(this.#map) : layer.remove());
    const zoom = element("button", { type: "button", ariaLabel: `Zoom to ${name}` }, "Zoom to");
    zoom.addEventListener("click", () => this.bounds && zoomTo(this.#map, this.bounds, this.facts.onEarth));
    const shown = checkbox(visible, toggle(this.#tiles));
    const index = Object.assign(checkbox(false, toggle(this.#index)), { ariaLabel: `R-tree of ${name}` });
    this.#indexSwitch = element("span", {}, element("label", { className: "switch hint" }, index, "R-tree"));
    return element(
      "li",
      { className: "layer" },
      element(
        "div",
        { className: "bar" },
        element("label", { className: "switch name" }, shown, swatch(this.#colour), name),
        zoom,
      ),
      this.#description,
      element(
        "div",
        { className: "bar" },
        columnChooser(fields, (at) => this.#colourBy(fields[at] ?? "")),
        this.#indexSwitch,
      ),
      this.#legend.list,
      this.#indexLegend.list,
    );
  }
}
