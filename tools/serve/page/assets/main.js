// The map page. It keeps one layer for each table, and follows the database's commits.
import { LAYER_COLOURS } from "./colours.js";
import { byId, showText } from "./dom.js";
import { zoomTo } from "./features.js";
import { requestJson } from "./server.js";
import { SqlBox } from "./sql_box.js";
import { TableLayer } from "./table_layer.js";

const POLL_MILLISECONDS = 1500;
/** A table with no place on the Earth may be a fraction of a unit wide, so it needs the deepest tiles. */
const MAX_ZOOM = { onEarth: 22, planar: 32 };
const MOST_LAYERS_SHOWN_AT_FIRST = 8;

const map = L.map("map", {
  center: [0, 0],
  zoom: 1,
  minZoom: 0,
  maxZoom: MAX_ZOOM.planar,
  preferCanvas: true,
  worldCopyJump: true,
  fadeAnimation: false,
});
map.attributionControl.setPrefix("Leaflet");
const sqlBox = new SqlBox(map);

/** From the top of the map down. */
let layers = [];
let layersMade = 0;
let shownCommit = null;
let problem = null;

function showStatus() {
  const visible = layers.filter((layer) => layer.visible);
  const sampled = visible.filter((layer) => layer.status.thinned).map((layer) => layer.facts.name);
  const error = problem ?? visible.find((layer) => layer.status.error)?.status.error;
  const sample =
    sampled.length > 0 ? `Showing a sample of ${sampled.join(", ")}. Zoom in to see every row.` : "";
  showText(byId("notice"), error?.message ?? sample);
  byId("map").ariaBusy = String(visible.some((layer) => layer.status.loading));
}

function showProblem(error) {
  problem = error;
  showStatus();
}

function identify(place) {
  for (const layer of layers) {
    const feature = layer.featureAt(place);
    if (feature) return layer.showFeature(feature, place).catch(showProblem);
  }
}

/** The address ends in #zoom/latitude/longitude, so that a view can be reloaded or shared. */
function viewFromAddress() {
  const [zoom, latitude, longitude] = location.hash.slice(1).split("/").map(Number);
  if (![zoom, latitude, longitude].every(Number.isFinite)) return false;
  map.setView([latitude, longitude], zoom, { animate: false });
  return true;
}

function viewToAddress() {
  const { lat, lng } = map.getCenter();
  const digits = Math.ceil(map.getZoom() * Math.log10(2)) + 1;
  history.replaceState(null, "", `#${map.getZoom()}/${lat.toFixed(digits)}/${lng.toFixed(digits)}`);
}

function zoomToLayers() {
  const drawn = layers.filter((layer) => layer.visible && layer.bounds);
  if (drawn.length === 0) return;
  const bounds = drawn.reduce((all, layer) => all.extend(layer.bounds), drawn[0].bounds);
  zoomTo(map, bounds, drawn[0].facts.onEarth);
}

function updateLayers(tables) {
  // Points go over lines and polygons, and many small shapes over a few large ones.
  tables.sort((a, b) => a.dimension - b.dimension || b.rows - a.rows);
  const anyOnEarth = tables.some((facts) => facts.onEarth);
  const shape = ({ name, fields, onEarth }) => JSON.stringify([name, fields, onEarth]);
  const old = new Map(layers.map((layer) => [shape(layer.facts), layer]));
  // New layers take their colours from the bottom up.
  const fromBottom = tables.toReversed().map((facts, depth) => {
    let layer = old.get(shape(facts));
    old.delete(shape(facts));
    layer?.update(facts);
    layer ??= new TableLayer(map, facts, {
      colour: LAYER_COLOURS[layersMade++ % LAYER_COLOURS.length],
      visible: depth < MOST_LAYERS_SHOWN_AT_FIRST && (facts.onEarth || !anyOnEarth),
      onChange: showStatus,
    });
    layer.setDepth(depth + 1);
    return layer;
  });
  for (const layer of old.values()) layer.remove();
  layers = fromBottom.toReversed();
  // Replacing the list would take the keyboard's focus from it.
  const list = byId("layers");
  if (
    list.children.length !== layers.length ||
    layers.some((layer, at) => layer.listItem !== list.children[at])
  ) {
    list.replaceChildren(...layers.map((layer) => layer.listItem));
  }
  byId("no-layers").hidden = layers.length > 0;
  map.setMaxZoom(
    tables.length > 0 && tables.every((facts) => facts.onEarth) ? MAX_ZOOM.onEarth : MAX_ZOOM.planar,
  );
}

/** No request goes to the base map's host until its box is ticked. */
function setUpSite({ title, sql, basemap, basemapCredit }) {
  document.title = `${title} – Hectare`;
  byId("title").textContent = title;
  byId("sql-form").hidden = !sql;
  byId("sql-off").hidden = sql;
  byId("basemap-host").textContent = `Loads pictures from ${basemap.split("/")[2]}`;
  const options = { zIndex: 0, maxNativeZoom: 19, maxZoom: MAX_ZOOM.planar, attribution: basemapCredit };
  const pictures = L.tileLayer(basemap, options);
  byId("basemap").addEventListener("change", ({ target }) =>
    target.checked ? pictures.addTo(map) : pictures.remove(),
  );
}

async function followCommits() {
  const commit = await requestJson("/map/commit");
  if (commit === shownCommit) return;
  const site = await requestJson("/map/layers");
  const hadNothingToDraw = !layers.some((layer) => layer.bounds);
  const isFirst = shownCommit === null;
  if (isFirst) setUpSite(site);
  updateLayers(site.layers);
  if (hadNothingToDraw && !(isFirst && viewFromAddress())) zoomToLayers();
  if (isFirst) map.on("moveend", viewToAddress);
  if (layers.length > 0) sqlBox.suggest(layers[0].facts.name);
  shownCommit = commit;
}

async function poll() {
  const isIdle = !document.hidden && !layers.some((layer) => layer.status.loading);
  if (isIdle || shownCommit === null) await followCommits().then(() => showProblem(null), showProblem);
  setTimeout(poll, POLL_MILLISECONDS);
}

map.on("click", (event) => identify(event.latlng));
map.on("zoomend", showStatus);
byId("map").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === byId("map")) identify(map.getCenter());
});
document.addEventListener("keydown", (event) => event.key === "Escape" && map.closePopup());
addEventListener("hashchange", viewFromAddress);
poll();
