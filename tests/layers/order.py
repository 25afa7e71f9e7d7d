"""The order of the source tree, which includes_test.py enforces and docs/architecture.md describes.

Each list runs from the bottom up: a file may include from its own entry and from those before it. An entry
is a subfolder ("os/"), a loose file ("table.hpp"), or a header with its source file ("assert"). A folder
that has a subfolder must be listed here with all that it holds. The files of any other folder may include
one another.
"""

LAYERS = ["base/", "geom/", "wal/", "btree_rtree/", "engine/", "sql/", "api/", "io/"]

# These use the public API, and of the layers only those listed.
CLIENTS = {"tools/": ["base/"], "python/": ["base/"], "examples/": [], "include/": []}

ORDER = {
    "base/": ["assert", "bytes", "checksum", "error", "interruption", "interruptible_loops", "mutex",
              "logging", "left_out", "scope_exit", "text/", "os/", "files/", "threads/", "sort/"],

    "geom/": ["values/", "exact/", "srs/", "geodesy/", "formats/", "reprojection/", "flat_maps/", "planar/",
              "relate/", "search/", "overlay/", "operations/", "tiles/", "geometry"],

    "btree_rtree/": ["pager/", "btree/", "rows/", "rtree/"],
    "btree_rtree/pager/": ["page", "locks/", "lmdb/", "files/", "versions/", "checkpoints/", "writer/",
                           "page_store", "registry", "bulk_writer", "pages", "salvage/"],

    "engine/": ["schema/", "rows/", "catalog/", "table.hpp", "transaction.hpp", "transactions/", "search/",
                "old_formats/", "bulk/", "table.cpp", "transaction.cpp", "definition", "maintenance/"],

    "sql/": ["limits", "messages", "op", "axis_order", "effect", "values/", "functions/", "syntax/",
             "stored_sql_cache", "context", "system_variables", "bind/", "plan/", "execute/", "statements/",
             "temporary_tables", "savepoints", "session.hpp", "results", "session.cpp", "session_left_out"],
    "sql/functions/": ["function", "aggregate", "table_function", "window_function", "groups", "registry.hpp",
                       "spatial_args", "scalar/", "spatial/", "aggregate/", "registry.cpp"],
    "sql/execute/": ["buffers/", "scan", "join", "query_rows.hpp", "expressions/", "sorts/", "windows/",
                     "scans/", "joins/", "aggregates/", "query_rows.cpp"],

    "io/": ["support/", "output/", "input/", "load/", "export/", "plot/", "options", "c_api", "io_left_out"],
    "io/input/": ["files/", "text/", "source.hpp", "packed", "crs_names", "csv/", "geojson/", "shapefile/",
                  "geopackage/", "gdal/", "row_feed", "source.cpp"],

    "tools/": ["signals", "progress_bar", "maintenance", "file_commands", "shell/", "serve/", "main"],
    "tools/serve/": ["limits", "serve.hpp", "http/", "optional_parts", "routes", "layers/", "features/",
                     "tiles/", "page/", "router", "serve.cpp"],
}
