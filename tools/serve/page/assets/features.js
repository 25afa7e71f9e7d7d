// Draws GeoJSON features, and shows the attributes of one.
import { HIGHLIGHT } from "./colours.js";
import { element, valueCell } from "./dom.js";

/** Coordinates with no place on the Earth are drawn as if they were in Web Mercator, as the tiles draw them. */
export function featureLayer(features, onEarth, options) {
  const coordsToLatLng = ([x, y]) => (onEarth ? L.latLng(y, x) : L.CRS.EPSG3857.unproject(L.point(x, y)));
  const pointToLayer = (_feature, place) => L.circleMarker(place, { radius: 5, ...options });
  return L.geoJSON(features, { coordsToLatLng, pointToLayer, ...options });
}

/** `attributes` is a list of names and values. */
export function showAttributes(map, place, { title, attributes, feature, onEarth }) {
  const rows = attributes.map(([name, value]) =>
    element("tr", {}, element("th", { scope: "row" }, name), valueCell(value)),
  );
  const content = element(
    "div",
    { className: "attributes", role: "status" },
    element("h3", {}, title),
    element("table", {}, ...rows),
  );
  const outline = featureLayer([feature], onEarth, {
    interactive: false,
    color: HIGHLIGHT,
    weight: 2.5,
    radius: 7,
  });
  const { x: width, y: height } = map.getSize();
  L.popup({ maxWidth: Math.min(360, width - 80), minWidth: 150, maxHeight: Math.min(280, height - 100) })
    .setLatLng(place)
    .setContent(content)
    .on("remove", () => outline.remove())
    .openOn(map);
  outline.addTo(map);
}

/** Something as small as one point is shown with its surroundings. */
export function zoomTo(map, bounds, onEarth) {
  const isPoint = bounds.getSouthWest().equals(bounds.getNorthEast(), 0);
  const maxZoom = onEarth ? (isPoint ? Math.max(map.getZoom(), 10) : 18) : isPoint ? 24 : map.getMaxZoom();
  map.invalidateSize();
  map.fitBounds(bounds, { padding: [12, 12], maxZoom, animate: false });
}
