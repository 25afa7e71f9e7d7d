/* Hectare's C API: open a database, prepare SQL, bind parameters, step through rows, read columns;
 * insert in bulk, load and export files, back up and check.
 *
 * A function that returns int returns HECTARE_OK, or one of MySQL's error numbers (all 1000 or above; see
 * error.hpp), with its message in hectare_errmsg. A null handle is HECTARE_MISUSE.
 *
 * A connection and its statements belong to one thread at a time. Give each thread a connection of its own.
 * A transaction belongs to its connection, so it may begin on one thread and end on another, and a second
 * connection waits for it on whatever thread it runs.
 */
#ifndef HECTARE_H
#define HECTARE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct hectare_db hectare_db;
typedef struct hectare_stmt hectare_stmt;

enum { HECTARE_OK = 0, HECTARE_ROW = 100, HECTARE_DONE = 101, HECTARE_MISUSE = 50000 };
/* How to open: creating the file if need be, only if it exists, or for reading alone. */
enum { HECTARE_CREATE = 0, HECTARE_EXISTING = 1, HECTARE_READ_ONLY = 2 };
/* The types of values. */
enum { HECTARE_NULL = 0, HECTARE_INTEGER, HECTARE_REAL, HECTARE_TEXT, HECTARE_BLOB, HECTARE_GEOMETRY };

/* Such as "1.0.0"; a static string. */
const char* hectare_version(void);

/* Sets *db even on failure, so that the error can be read (to null only if memory ran out). Close it. */
int hectare_open(const char* path, int mode, hectare_db** db);
/* Rolls back a transaction that BEGIN left open. Statements not yet finalized can then only be finalized.
 * Null is allowed. */
void hectare_close(hectare_db* db);

/* The outcome of the last call on the connection or its statements that returned an error number or
 * HECTARE_OK. The strings belong to the connection, and live until the next such call. */
int hectare_errcode(const hectare_db* db);
const char* hectare_errmsg(const hectare_db* db);
const char* hectare_sqlstate(const hectare_db* db);
/* The count of rows that the last finished statement changed. */
uint64_t hectare_changes(const hectare_db* db);

/* Makes whatever the connection is now running fail with error 1317. Unlike the other functions it may be
 * called from any thread or a signal handler, as long as the connection stays open. Null is allowed. */
void hectare_interrupt(hectare_db* db);

/* Runs one statement that has no parameters, and drops its rows. */
int hectare_exec(hectare_db* db, const char* sql);
/* Parses one statement. Sets *stmt, or null on failure; finalize it. */
int hectare_prepare(hectare_db* db, const char* sql, hectare_stmt** stmt);
/* Null is allowed. */
void hectare_finalize(hectare_stmt* stmt);

/* Parameters count from 1 and start as NULL. Bytes are copied, and a null pointer binds NULL. A new value
 * takes effect when the statement next starts. */
int hectare_parameter_count(const hectare_stmt* stmt);
int hectare_bind_null(hectare_stmt* stmt, int parameter);
int hectare_bind_int64(hectare_stmt* stmt, int parameter, int64_t value);
int hectare_bind_double(hectare_stmt* stmt, int parameter, double value);
/* UTF-8; a negative size means up to the first zero byte. */
int hectare_bind_text(hectare_stmt* stmt, int parameter, const char* text, ptrdiff_t size);
int hectare_bind_blob(hectare_stmt* stmt, int parameter, const void* bytes, size_t size);
/* A geometry as WKB, with x (longitude) before y (latitude). Z and M values are dropped, and the SRID in
 * extended WKB wins over the argument. */
int hectare_bind_wkb(hectare_stmt* stmt, int parameter, const void* wkb, size_t size, uint32_t srid);

/* Returns HECTARE_ROW for each row, then HECTARE_DONE, or an error. After either of the last two, the next
 * call starts the statement again. */
int hectare_step(hectare_stmt* stmt);
/* Abandons the rest of the rows and their snapshot. It keeps the parameters. */
void hectare_reset(hectare_stmt* stmt);

/* Columns count from 0, and are known once hectare_step has been called. Pointers live until the next step,
 * reset, finalize or close. For NULL these return 0 or null. They do so too for a column that is not there
 * or is of another type, and then set HECTARE_MISUSE on the connection. */
int hectare_column_count(const hectare_stmt* stmt);
const char* hectare_column_name(hectare_stmt* stmt, int column);
/* The column's SQL type, such as "varchar(20)", "date" or "point"; "" if only its values can tell. It needs
 * no present row. See ColumnInfo in rows.hpp. */
const char* hectare_column_declared_type(hectare_stmt* stmt, int column);
/* The one SRID that a table declares for the column, or -1. It needs no present row. */
int64_t hectare_column_declared_srid(hectare_stmt* stmt, int column);
/* The type of the value in the present row. */
int hectare_column_type(hectare_stmt* stmt, int column);
int64_t hectare_column_int64(hectare_stmt* stmt, int column);
/* Of a real or an integer. */
double hectare_column_double(hectare_stmt* stmt, int column);
/* Text, or a geometry's WKT, with a zero byte after it. `size` may be null. */
const char* hectare_column_text(hectare_stmt* stmt, int column, size_t* size);
/* A blob, the bytes of text, or a geometry's WKB with x before y. `size` may be null. */
const void* hectare_column_blob(hectare_stmt* stmt, int column, size_t* size);
/* Of a geometry. */
uint32_t hectare_column_srid(hectare_stmt* stmt, int column);

/* Begins a bulk insert, which is several times faster than INSERT and packs the indexes. Sets *stmt, or null
 * on failure, to a statement with one parameter for each column of the table. Bind a row, and hectare_step
 * adds it and returns HECTARE_DONE; a refused row leaves no trace. Values are stored as they are, without
 * SQL's defaults and conversions, and NULL in an INTEGER PRIMARY KEY takes the next id.
 *
 * It is part of the transaction that BEGIN opened, or else holds a write transaction of its own. Nothing
 * reaches the table before hectare_bulk_finish, so finalizing the statement sooner abandons the rows. */
int hectare_bulk_begin(hectare_db* db, const char* table, hectare_stmt** stmt);
/* Adds all the rows or none, and sets hectare_changes. The statement can then only be finalized. */
int hectare_bulk_finish(hectare_stmt* stmt);

/* Writes a compact copy of the database to a new file, while writers go on. */
int hectare_backup(hectare_db* db, const char* target);
/* Writes every row that can still be read of a damaged database, which need not open, to a new file. `report`
 * is called with each line of the account of what was saved and lost, or with the error, and may be NULL. */
int hectare_recover(const char* damaged, const char* target, void (*report)(void* context, const char* line),
                    void* context);
/* Verifies every page, tree and index. Damage is error 1034, whose message has a line for each fault. */
int hectare_check(hectare_db* db);

/* Load a file into a table, and write a table or a query to a file; see io.hpp. `options` is null, or names
 * and values in turn and then a null pointer, as in {"table", "roads", "replace", "true", NULL}. The names
 * are those of `hectare load --help` and `hectare export --help`. They set hectare_changes to the count of
 * rows.
 */
int hectare_load(hectare_db* db, const char* file, const char* const* options);
int hectare_export(hectare_db* db, const char* file, const char* const* options);
/* What the last load or export did, guessed and changed, as lines of text, with the first 100 rows that it
 * skipped; "" if it failed. The string belongs to the connection, and lives until the next of those. */
const char* hectare_summary(const hectare_db* db);
/* Has loads and exports call `handler` on the calling thread about ten times a second. `fraction` is negative
 * if the size of the stage is unknown. A result other than 0 cancels the call, with error 1317. The handler
 * must not use the connection. Null removes it. */
typedef int (*hectare_progress_handler)(void* context, const char* stage, uint64_t rows, double fraction);
void hectare_on_progress(hectare_db* db, hectare_progress_handler handler, void* context);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
