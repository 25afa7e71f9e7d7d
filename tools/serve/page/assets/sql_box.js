// The SQL box: runs a statement, and lists and draws its result.
import { classify, columnChooser, HIGHLIGHT, Legend } from "./colours.js";
import { byId, element, plural, showText, valueCell } from "./dom.js";
import { featureLayer, showAttributes, zoomTo } from "./features.js";
import { request } from "./server.js";

const LISTED_ROWS = 500;

function summaryOf({ rows, more, milliseconds }) {
  const time =
    milliseconds < 1000 ? `${milliseconds.toPrecision(3)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
  const count = plural(rows.length, "row");
  const listed = rows.length > LISTED_ROWS ? `; the first ${LISTED_ROWS} are listed` : "";
  return more ? `The first ${count} in ${time}; a download has all${listed}` : `${count} in ${time}${listed}`;
}

export class SqlBox {
  #map;
  #drawn;
  #running = null;
  #shownSql = "";

  constructor(map) {
    this.#map = map;
    this.#drawn = L.featureGroup().addTo(map);
    byId("sql-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#run();
    });
    byId("sql").addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("sql-form").requestSubmit();
    });
    byId("stop").addEventListener("click", () => this.#running?.abort());
    byId("clear-result").addEventListener("click", () => {
      this.#clear();
      byId("sql").focus();
    });
    for (const format of ["csv", "geojson"]) {
      byId(`download-${format}`).addEventListener("click", () => this.#download(format));
    }
  }

  /** Offers a first query, unless something has been typed. */
  suggest(table) {
    const name = /^[a-z_]\w*$/i.test(table) ? table : `\`${table.replaceAll("`", "``")}\``;
    byId("sql").value ||= `SELECT * FROM ${name} LIMIT 100`;
  }

  /** Closing the connection, as Stop does, ends the query on the server. */
  async #post(path, sql, onResponse) {
    this.#running?.abort();
    const running = new AbortController();
    this.#running = running;
    byId("stop").hidden = false;
    showText(byId("sql-error"), "");
    try {
      await onResponse(await request(path, { method: "POST", body: sql, signal: running.signal }));
    } catch (error) {
      if (this.#running === running)
        showText(byId("sql-error"), running.signal.aborted ? "Stopped." : error.message);
    }
    if (this.#running === running) byId("stop").hidden = true;
  }

  #run() {
    const sql = byId("sql").value;
    this.#clear();
    this.#post("/sql", sql, async (response) => {
      this.#show(await response.json());
      this.#shownSql = sql;
    });
  }

  #download(format) {
    this.#post(`/sql?download=${format}`, this.#shownSql, async (response) => {
      const href = URL.createObjectURL(await response.blob());
      element("a", { href, download: `result.${format}` }).click();
      URL.revokeObjectURL(href);
    });
  }

  #clear() {
    this.#drawn.clearLayers();
    this.#map.closePopup();
    byId("result").hidden = true;
    byId("result-style").replaceChildren();
    this.#map.invalidateSize();
  }

  #show(result) {
    const shapes = this.#draw(result);
    byId("result-summary").textContent = summaryOf(result);
    byId("result-rows").replaceChildren(this.#table(result, shapes));
    byId("download-geojson").hidden = shapes.size === 0;
    byId("result").hidden = false;
    this.#map.invalidateSize();
    if (shapes.size === 0) return;
    zoomTo(this.#map, this.#drawn.getBounds(), result.features.length > 0);

    const legend = new Legend();
    const colourBy = (column) => {
      const classes = column < 0 ? null : classify(result.rows.map((row) => row[column]));
      for (const [row, { shape }] of shapes) {
        const color = classes?.colourOf(result.rows[row][column]) ?? HIGHLIGHT;
        shape.setStyle({ color, fillOpacity: classes ? 0.7 : 0.35 });
      }
      legend.show(classes?.legend ?? []);
    };
    byId("result-style").replaceChildren(columnChooser(result.columns, colourBy), legend.list);
  }

  /** Returns, by the position of each row that has a geometry, its shape and a function that describes it. */
  #draw({ columns, rows, features, planarFeatures }) {
    const shapes = new Map();
    const add = (feature, onEarth) => {
      const style = {
        color: HIGHLIGHT,
        weight: 1.5,
        fillOpacity: 0.35,
        radius: 4,
        bubblingMouseEvents: false,
      };
      const shape = featureLayer([feature], onEarth, style).addTo(this.#drawn);
      const describe = (place) => {
        const attributes = columns.map((name, at) => [name, rows[feature.id][at]]);
        showAttributes(this.#map, place, { title: `Row ${feature.id + 1}`, attributes, feature, onEarth });
      };
      shape.on("click", (event) => describe(event.latlng));
      shapes.set(feature.id, { shape, describe, onEarth });
    };
    for (const feature of features) add(feature, true);
    for (const feature of planarFeatures) add(feature, false);
    return shapes;
  }

  #table({ columns, rows }, shapes) {
    const lines = rows.slice(0, LISTED_ROWS).map((row, at) => {
      const line = element("tr", {}, ...row.map(valueCell));
      if (!shapes.has(at)) return line;
      const { shape, describe, onEarth } = shapes.get(at);
      const visit = () => {
        zoomTo(this.#map, shape.getBounds(), onEarth);
        describe(shape.getBounds().getCenter());
      };
      line.tabIndex = 0;
      line.addEventListener("click", visit);
      line.addEventListener("keydown", (event) => event.key === "Enter" && visit());
      return line;
    });
    const head = element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name)));
    return element("table", {}, element("thead", {}, head), element("tbody", {}, ...lines));
  }
}
