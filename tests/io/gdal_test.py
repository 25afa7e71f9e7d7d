#!/usr/bin/python3
"""Round trips through GDAL: what it reads from our files, and the formats that it converts for us."""

import gzip
import json
import os
import shutil
import struct
import unittest

from support import FileTest, box, collection, feature

PROPERTIES = {"name": "Ås", "zip": "007", "n": 5, "r": 0.25, "day": "2024-01-05"}


class Gdal(FileTest):
    def load_places(self):
        self.load(
            collection(
                feature("Point", [10.5, 59.25], **PROPERTIES), feature("Point", [11, 60], **PROPERTIES)
            )
        )

    def listing(self):
        return sorted(path.name for path in self.folder.iterdir() if not path.name.startswith("db"))

    def read_by_gdal(self, name, *options):
        done = self.run_program("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", name, *options)
        return json.loads(done.stdout)

    def with_wrapper(self, script):
        """An environment whose ogr2ogr is this shell script, in which $real is GDAL's."""
        (self.folder / "db-tools").mkdir(exist_ok=True)
        self.write("db-tools/ogr2ogr", f"#!/bin/sh\nreal='{shutil.which('ogr2ogr')}'\n{script}\n")
        (self.folder / "db-tools/ogr2ogr").chmod(0o755)
        return {**os.environ, "PATH": f"{self.folder}/db-tools:{os.environ['PATH']}"}

    def test_gdal_reads_our_types_our_nulls_and_our_index(self):
        values = {"d": "2024-01-05", "at": "2024-01-05T10:00:00Z", "b": True, "j": {"k": [1]}}
        self.load(collection(feature(**values), feature("Polygon", [box(170, 0, -170, 1)], **values)))
        for name in ("out.geojson", "out.gpkg"):
            self.export(name)
            read = self.run_program("ogrinfo", "-al", name)
            self.assertEqual(read.stderr, "")
            for words in (
                "d (Date) = 2024/01/05",
                "at (DateTime) = 2024/01/05 10:00:00+00",
                "b (Integer(Boolean)) = 1",
                "j (String(JSON))",
                "Geometry: Multi Polygon",
            ):
                self.assertIn(words, read.stdout, name)
        for window, count in ((("175", "0.5", "176", "0.6"), 1), (("0", "0", "9", "1"), 0)):
            self.assertEqual(
                self.run_program("ogrinfo", "-al", "out.gpkg", "-spat", *window).stdout.count("OGRFeature"),
                count,
            )
        self.run_program("ogr2ogr", "copy.shp", "out.gpkg")
        self.run_program("ogr2ogr", "-append", "out.gpkg", "out.geojson", "-nln", "t", "-unsetFid")
        self.assertEqual(
            self.sqlite("out.gpkg").execute("SELECT id FROM rtree_t_g ORDER BY 1").fetchall(), [(2,), (4,)]
        )

    def test_round_trips_keep_types_and_the_system(self):
        self.load(
            collection(
                feature("Polygon", [box(5e5, 6e6, 5.1e5, 6.1e6)[::-1]], **PROPERTIES),
                feature(**PROPERTIES),
                crs="EPSG:25832",
            )
        )
        self.sql("CREATE TABLE original LIKE t; INSERT INTO original SELECT * FROM t")
        query = "SELECT ST_SRID(g), ROUND(ST_Area(g)), name, zip, n, r, DATE(day) FROM t ORDER BY 2"
        types, rows = self.types(), self.sql(query)
        for name in ("a.shp", "b.shp.zip", "c.gdb", "c.gdb", "d.sqlite"):
            with self.subTest(name):
                self.export(name, "--table", "original")
                self.load_file(name)
                # A File Geodatabase has one type for dates with and without a time.
                right = {**types, "day": "datetime" if name == "c.gdb" else "date"}
                right |= {"c.gdb": {"OBJECTID": "bigint"}, "d.sqlite": {"OGC_FID": "bigint"}}.get(name, {})
                self.assertEqual((self.types(), self.sql(query)), (right, rows))
        shutil.make_archive(str(self.folder / "zipped"), "zip", self.folder, "c.gdb")
        self.load_file("zipped.zip")
        self.assertEqual(self.sql(query), rows)
        self.assertFalse([name for name in self.listing() if name.startswith(".")])

    def test_points_in_other_formats(self):
        for name in ("a.fgb", "a.kmz", "a.gpx", "a.gml", "a.jml", "a.tab", "a.xlsx"):
            with self.subTest(name):
                self.load_places()
                self.export(name)
                self.load_file(name, *(["--srid", "4326"] if name == "a.xlsx" else []))
                self.assertEqual(
                    self.sql("SELECT ST_Longitude(g), ST_SRID(g), name FROM t ORDER BY 1"),
                    "10.5|4326|Ås; 11|4326|Ås",
                )
        self.assertEqual([self.types()[name] for name in ("zip", "n", "day")], ["text", "bigint", "date"])
        self.load(gzip.compress((self.folder / "a.fgb").read_bytes()))
        self.assertEqual(self.sql("SELECT COUNT(*), DATE(MIN(day)) FROM t"), "2|2024-01-05")

    def test_a_sheet_is_read_as_csv_is(self):
        self.write(
            "sheet.csv", "Gates,,,\nname,n,lon,lat\nNorth,120,8.5,47.5\nSouth,80,8.25,47\nTotal,200,,\n"
        )
        self.run_program("ogr2ogr", "-oo", "HEADERS=NO", "a.xlsx", "sheet.csv")
        self.assertIn("totals left out", self.load_file("a.xlsx"))
        self.assertEqual(self.sql("SELECT SUM(n), MIN(ST_Latitude(g)) FROM t"), "200|47")

    def test_json_that_is_not_geojson(self):
        self.load(
            json.dumps(
                {
                    "type": "Topology",
                    "arcs": [[[0, 0], [1, 1]]],
                    "objects": {"a": {"type": "LineString", "arcs": [0]}},
                }
            )
        )
        self.assertEqual(self.shapes(), "LINESTRING(0 0,1 1)")

    def test_names_are_neither_commands_nor_options(self):
        self.load_places()
        name = "-skipfailures $(touch x); 'y\".fgb"
        self.export(name)
        self.assertIn("2 rows", self.load_file(name))
        self.assertEqual(self.listing(), [name, "input"])
        folders = "".join(
            f"<Folder><name>{layer}</name><Placemark><Point><coordinates>{x},2</coordinates>"
            f"</Point></Placemark></Folder>"
            for x, layer in enumerate(("-overwrite", "plain"))
        )
        self.write(
            "a.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
        )
        self.assertIn("--layer one of '-overwrite', 'plain'", self.load_file("a.kml", status=1))
        self.load_file("a.kml", "--layer=-overwrite")
        self.assertEqual(self.shapes(), "POINT(0 2)")

    def test_a_file_cannot_send_gdal_to_another(self):
        self.write("private.csv", "a,b\n1,2\n")
        text = (
            '<?xml version="1.0"?><OGRVRTDataSource><OGRVRTLayer name="private">'
            f"<SrcDataSource>{self.folder}/private.csv</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        )
        self.assertIn("GDAL cannot read it", self.load(text, status=1))

    def test_only_the_driver_of_the_named_format_reads_a_file(self):
        self.write("private.geojson", collection(feature("Point", [1, 2])))
        pipeline = f"gdal vector pipeline ! read {self.folder}/private.geojson"
        # GDAL follows the first from version 3.11 on. Every version has a driver that knows the second.
        for content in (
            json.dumps({"type": "gdal_streamed_alg", "command_line": pipeline}),
            collection(feature("Point", [1, 2])),
        ):
            for name in ("x.fgb", "x.gml", "x.dxf"):
                self.assertIn("GDAL cannot read it", self.load_file(self.write(name, content), status=1))

    def test_a_virtual_table_cannot_stand_for_another_file(self):
        self.load_places()
        self.export("private.shp")
        self.export("a.sqlite")
        table = f"CREATE VIRTUAL TABLE other USING VirtualShape('{self.folder}/private', 'UTF-8', 4326)"
        file = self.sqlite("a.sqlite", "PRAGMA writable_schema = ON")
        file.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [table])
        file.commit()
        self.assertIn("other", self.run_program("ogrinfo", "-ro", "a.sqlite").stdout)
        self.assertIn("no layer 'other'", self.load_file("a.sqlite", "--layer", "other", status=1))

    def test_flatgeobuf_keeps_rows_without_geometry(self):
        ring = box(1, 2, 3, 4)
        for kind, coordinates in [
            ("Point", [1, 2]),
            ("LineString", ring),
            ("Polygon", [ring]),
            ("MultiPoint", ring),
            ("MultiLineString", [ring, ring]),
            ("MultiPolygon", [[ring], [box(5, 5, 6, 6)]]),
            (None, None),
        ]:
            features = [feature(n=1), feature(kind, coordinates, n=2), feature(n=None)]
            self.load(collection(*features))
            for options in ([], ["--raw"]):
                with self.subTest(kind=kind, options=options):
                    query = "SELECT n, g FROM t ORDER BY fid"
                    self.assertIn("Exported 3 rows", self.export("a.fgb", "--query", query, *options))
                    found = self.read_by_gdal("a.fgb")["features"]
                    self.assertEqual(
                        [(f["properties"].get("n"), f["geometry"]) for f in found],
                        [(f["properties"]["n"], f["geometry"]) for f in features],
                    )

    def test_rows_without_geometry_are_written_or_refused(self):
        self.load(collection(feature(n=1), feature("Point", [1, 2], n=2), feature(n=3)))
        for name in ("a.shp", "a.gdb", "a.kml", "a.gml", "a.tab", "a.mif", "a.sqlite", "a.xlsx", "a.ods"):
            with self.subTest(name):
                self.export(name)
                self.assertEqual(self.run_program("ogrinfo", "-al", name).stdout.count("OGRFeature"), 3)
        before = self.listing()
        self.assertIn("wrote 1 feature for 3 rows", self.export("a.mbtiles", status=1))
        self.assertEqual(self.listing(), before)

    def test_formats_that_split_a_row(self):
        self.load(collection(*(feature("LineString", [[1, 1], [end, end]]) for end in (50, 2))))
        for name in ("a.mbtiles", "a.dxf", "a.gpx"):
            self.assertIn("Exported 2 rows", self.export(name))
        self.assertIn("Loaded", self.load_file("a.mbtiles"))
        # The many tiles of one row must not hide that another is too small to be drawn.
        self.load(collection(*(feature("Polygon", [box(1, 1, end, end)]) for end in (50, 1.0001))))
        self.assertIn("wrote 1 feature for 2 rows", self.export("b.mbtiles", status=1))
        self.load(collection(feature("MultiPoint", [[1, 1], [2, 2]])))
        self.assertIn("1 row became 2 features", self.export("a.mif"))

    def test_a_sheet_may_end_in_blank_rows(self):
        self.sql("CREATE TABLE t (s TEXT); INSERT INTO t VALUES (NULL), ('a'), (''), (NULL)")
        for name in ("a.xlsx", "a.ods"):
            self.assertIn("Exported 4 rows", self.export(name))

    def test_what_gdal_drops_in_silence_fails_the_export(self):
        self.load_places()
        for dropping, message in [("-limit 1", "1 feature for 2 rows"), ("-nlt NONE", "0 of the 2 geom")]:
            script = f'[ "$1" = --formats ] && exec "$real" "$@"; exec "$real" {dropping} "$@"'
            for name in ("a.gml", "a.sqlite"):
                self.write(name, "kept")
                self.assertIn(message, self.export(name, env=self.with_wrapper(script), status=1))
                self.assertEqual((self.folder / name).read_text(), "kept")
        self.assertEqual(self.listing(), ["a.gml", "a.sqlite", "input"])

    def test_nothing_of_an_old_data_set_is_left_beside_the_new(self):
        self.load_places()
        self.export("s.shp")
        self.run_program("ogrinfo", "s.shp", "-sql", "CREATE SPATIAL INDEX ON s")
        for name in ("s.PRJ", "s.sbn", "s.txt", "s.gfs"):
            self.write(name, "old")
        self.export("s.shp", "--query", "SELECT 'other' AS k")
        self.assertEqual(self.listing(), ["input", "s.cpg", "s.dbf", "s.gfs", "s.shp", "s.shx", "s.txt"])
        features = self.read_by_gdal("s.shp")["features"]
        self.assertEqual([(f["properties"], f["geometry"]) for f in features], [({"k": "other"}, None)])
        self.export("s.gml")
        self.assertNotIn("s.gfs", self.listing())

    def test_a_shapefile_in_capitals_is_replaced_whole(self):
        self.load_places()
        self.export("S.shp")
        for path in list(self.folder.glob("S.*")):
            path.rename(path.with_suffix(path.suffix.upper()))
        self.export("S.SHP", "--query", "SELECT ST_Point(7, 8, 4326) AS g, 1 AS k")
        self.assertEqual(self.listing(), ["S.SHP", "S.cpg", "S.dbf", "S.prj", "S.shx", "input"])
        self.assertEqual(struct.unpack("<2d", (self.folder / "S.SHP").read_bytes()[-16:]), (7, 8))

    def test_spatialite_is_not_paired_with_an_old_log(self):
        self.load_places()
        self.export("a.sqlite")
        self.die_editing("a.sqlite", "PRAGMA journal_mode = WAL; CREATE TABLE old (n)")
        self.export("a.sqlite")
        self.assertEqual(self.listing(), ["a.sqlite", "input"])

    def test_other_files_of_several_layers_need_replace(self):
        self.load_places()
        self.export("more.geojson", "--query", "SELECT name, g FROM t")
        for name in ("a.sqlite", "a.gdb", "a.xlsx"):
            with self.subTest(name):
                self.export(name)
                self.export(name)
                self.run_program("ogr2ogr", "-update", name, "more.geojson")
                self.assertIn("'more', which would all be lost; give --replace", self.export(name, status=1))
                self.assertIn("GeoPackage", self.export(name, "--append", status=2))
                self.export(name, "--replace")
                self.assertNotIn("more", self.run_program("ogrinfo", "-ro", name).stdout)

    def test_append_to_a_geopackage_of_gdals(self):
        self.load_places()
        self.export("a.geojson")
        # The file numbers a system of its own as EPSG numbers ours, and caches its counts of rows.
        self.run_program("ogr2ogr", "a.gpkg", "a.geojson", "-nln", "kept")
        self.run_program("ogr2ogr", "-update", "a.gpkg", "a.geojson", "-nln", "T")
        self.sqlite(
            "a.gpkg",
            "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, organization_coordsys_id, "
            "definition) VALUES ('Site grid', 25832, 'NONE', 1, 'undefined');"
            "ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT NOT NULL DEFAULT 'undefined'",
        )
        self.load(collection(feature("Point", [5e5, 6e6], j=[1]), crs="EPSG:25832"))
        for _ in range(2):
            self.assertIn("replaced the layer 't'", self.export("a.gpkg", "--append"))
        kept = self.read_by_gdal("a.gpkg", "kept", "-spat", "10", "59", "12", "61")
        self.assertEqual(len(kept["features"]), 2)
        read = self.run_program("ogrinfo", "a.gpkg", "t", "-spat", "4e5", "5e6", "6e5", "7e6")
        self.assertEqual(read.stderr, "")
        for words in ("Feature Count: 1", "UTM zone 32N", "j (String(JSON))", "POINT (500000 6000000)"):
            self.assertIn(words, read.stdout)
        self.assertIn("Feature Count: 1", self.run_program("ogrinfo", "-so", "a.gpkg", "t").stdout)
        self.assertEqual(self.sqlite("a.gpkg").execute("PRAGMA foreign_key_check").fetchall(), [])

    def test_geojson_names_its_system_after_a_null(self):
        self.sql("CREATE TABLE t (fid INT PRIMARY KEY, g POINT SRID 4230)")
        self.sql("INSERT INTO t VALUES (1, NULL), (2, ST_Point(10, 59, 4230))")
        computed = "SELECT ST_Centroid(g) AS g FROM t ORDER BY fid"
        self.export("table.geojson")
        self.export("computed.geojson", "--query", computed)
        self.export("nulls.geojson", "--query", "SELECT g FROM t WHERE fid = 1")
        self.write("printed.geojson", self.hectare("sql", "db", "--format", "geojson", computed).stdout)
        for name in ("table.geojson", "computed.geojson", "nulls.geojson", "printed.geojson"):
            self.assertIn('ID["EPSG",4230]', self.run_program("ogrinfo", "-so", "-al", name).stdout, name)
            self.assertIn("SRID 4230", self.load_file(name))

    def test_a_failed_conversion_leaves_the_old_file(self):
        self.load(collection(feature("Point", [1, 2]), feature("Polygon", [box(0, 0, 1, 1)])))
        self.write("a.shp", "kept")
        self.assertIn("GDAL cannot write", self.export("a.shp", status=1))
        self.assertEqual((self.listing(), (self.folder / "a.shp").read_text()), (["a.shp", "input"], "kept"))

    def test_without_gdal_the_error_says_what_to_install(self):
        self.load_places()
        bare = {"env": {"PATH": str(self.folder)}, "status": 1}
        self.assertIn("gdal-bin", self.export("a.shp", **bare))
        self.assertIn("gdal-bin", self.load(b"fgb\3fgb\0", **bare))


if __name__ == "__main__":
    unittest.main()
