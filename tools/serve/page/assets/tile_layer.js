// A Leaflet layer that draws vector tiles on canvases, and finds the feature at a place.
import { decodeTile, POINT, POLYGON } from "./mvt.js";
import { request } from "./server.js";

export const TILE_PIXELS = 256;
const CLICK_PIXELS = 5;
/** A line or a polygon smaller than this is drawn as a dot, so that it stays visible. */
const DOT_PIXELS = 2;

export async function fetchTile(url, signal) {
  const response = await request(url, { signal });
  const features = decodeTile(await response.arrayBuffer(), TILE_PIXELS);
  return { features, thinned: response.headers.has("Hectare-Thinned") };
}

function isSpeck(feature) {
  const [x, y] = feature.parts[0];
  const isNear = (coordinate, at) => Math.abs(coordinate - (at % 2 ? y : x)) < DOT_PIXELS;
  return feature.parts.every((part) => part.every(isNear));
}

function tracePath(context, feature) {
  context.beginPath();
  for (const part of feature.parts) {
    context.moveTo(part[0], part[1]);
    for (let at = 2; at < part.length; at += 2) context.lineTo(part[at], part[at + 1]);
    if (feature.type === POLYGON) context.closePath();
  }
}

function drawDot(context, [x, y], radius) {
  if (radius <= DOT_PIXELS / 2) return context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  if (radius < 3) return;
  context.strokeStyle = "#fff";
  context.lineWidth = 0.8;
  context.stroke();
}

function drawFeature(context, feature, { colour, radius, fillOpacity, lineWidth }) {
  context.fillStyle = colour;
  if (feature.type === POINT) {
    for (const point of feature.parts) drawDot(context, point, radius);
  } else if (isSpeck(feature)) {
    drawDot(context, feature.parts[0], DOT_PIXELS / 2);
  } else {
    tracePath(context, feature);
    if (feature.type === POLYGON) {
      context.globalAlpha = fillOpacity;
      context.fill("evenodd");
      context.globalAlpha = 1;
    }
    context.strokeStyle = colour;
    context.lineWidth = feature.type === POLYGON ? 0.8 : lineWidth;
    context.stroke();
  }
}

/** 0 inside a polygon, and otherwise the pixels to a point; a line that is near counts as at the limit. */
function pixelsTo(context, feature, x, y) {
  if (feature.type === POINT || isSpeck(feature)) {
    return feature.parts.reduce(
      (least, part) => Math.min(least, Math.hypot(part[0] - x, part[1] - y)),
      Infinity,
    );
  }
  tracePath(context, feature);
  if (feature.type === POLYGON && context.isPointInPath(x, y, "evenodd")) return 0;
  return context.isPointInStroke(x, y) ? CLICK_PIXELS : Infinity;
}

/**
 * Options: `urlOf({z, x, y})`, and `styleOf(feature, zoom)`, which gives what `drawFeature` takes. It fires
 * "change" when a tile has come or gone.
 */
export const VectorTiles = L.GridLayer.extend({
  options: { tileSize: TILE_PIXELS, updateWhenZooming: false, keepBuffer: 1 },

  initialize(options) {
    L.setOptions(this, options);
    this.tiles = new Map();
    this.on("tileunload", ({ tile: canvas }) => {
      this.tiles.get(canvas)?.loading?.abort();
      this.tiles.delete(canvas);
      this.fire("change");
    });
  },

  createTile({ z, x, y }, done) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = Math.round(TILE_PIXELS * devicePixelRatio);
    const tile = { z, x, y, canvas, features: [], show: () => done(null, canvas) };
    this.tiles.set(canvas, tile);
    this.load(tile);
    return canvas;
  },

  async load(tile) {
    tile.loading?.abort();
    const loading = new AbortController();
    tile.loading = loading;
    const loaded = await fetchTile(this.options.urlOf(tile), loading.signal).catch((error) => ({ error }));
    if (loading.signal.aborted) return;
    Object.assign(tile, { error: null, loading: null }, loaded);
    const context = tile.canvas.getContext("2d");
    const scale = tile.canvas.width / TILE_PIXELS;
    context.setTransform(scale, 0, 0, scale, 0, 0);
    context.clearRect(0, 0, TILE_PIXELS, TILE_PIXELS);
    context.lineJoin = "round";
    for (const feature of tile.features) drawFeature(context, feature, this.options.styleOf(feature, tile.z));
    tile.show?.();
    tile.show = null;
    this.fire("change");
  },

  /** Each tile keeps its picture until the new one has come. */
  reload() {
    for (const tile of this.tiles.values()) this.load(tile);
  },

  currentTiles() {
    return [...this.tiles.values()].filter((tile) => tile.z === Math.round(this._map?.getZoom()));
  },

  /** The nearest feature within a few pixels, or of several the one drawn last. */
  featureAt(place) {
    const tiles = this.currentTiles();
    if (tiles.length === 0) return undefined;
    const { x, y } = this._map.project(place.wrap(), tiles[0].z);
    const tile = tiles.find(
      (each) => each.x === Math.floor(x / TILE_PIXELS) && each.y === Math.floor(y / TILE_PIXELS),
    );
    const context = document.createElement("canvas").getContext("2d");
    context.lineWidth = 2 * CLICK_PIXELS;
    let nearest = { pixels: CLICK_PIXELS };
    for (const feature of tile?.features ?? []) {
      const pixels = pixelsTo(context, feature, x % TILE_PIXELS, y % TILE_PIXELS);
      if (pixels <= nearest.pixels) nearest = { feature, pixels };
    }
    return nearest.feature;
  },
});
