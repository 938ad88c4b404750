/* Runs each line of its input as SQL, with ?1 and ?2 bound to every pair of LONGS. `#1` and `#2` spell them out. */
#include "driver.h"
#include <sqlite3.h>

static const char SCHEMA[] =
    "CREATE TABLE t(id INTEGER PRIMARY KEY, n INT, r REAL, s TEXT, b BLOB); CREATE INDEX by_n ON t(n, s);"
    "CREATE TABLE u(k TEXT PRIMARY KEY, v) WITHOUT ROWID; CREATE TABLE a(id INTEGER PRIMARY KEY AUTOINCREMENT, v);"
    "WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 40)"
    "INSERT INTO t SELECT i, i * 7919 % 13 - 6, i / 3.0, printf('%.*c', i * 9, 'x'), zeroblob(i * i * 3) FROM c;";

static int stop(void *unused) { return 1; }

static void execute(sqlite3 *db, const char *line, long a, long b) {
  char text[4000], *end = text;
  for (const char *at = line; *at; at++) {
    if (*at == '#') end += sprintf(end, "%ld", *++at == '1' ? a : b);
    else *end++ = *at;
  }
  *end = 0;
  sqlite3_stmt *statement;
  for (const char *rest = text; sqlite3_prepare_v2(db, rest, -1, &statement, &rest) == SQLITE_OK && statement;) {
    sqlite3_bind_int64(statement, 1, a);
    sqlite3_bind_int64(statement, 2, b);
    while (sqlite3_step(statement) == SQLITE_ROW)
      for (int column = 0; column < sqlite3_column_count(statement); column++) sqlite3_column_text(statement, column);
    sqlite3_finalize(statement);
  }
}

static sqlite3 *open_copy(const unsigned char *image, long size) {
  sqlite3 *db;
  if (sqlite3_open(":memory:", &db) != SQLITE_OK) abort();
  unsigned char *copy = memcpy(sqlite3_malloc64(size), image, size);
  sqlite3_deserialize(db, "main", copy, size, size, SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
  sqlite3_limit(db, SQLITE_LIMIT_LENGTH, 100000);
  sqlite3_progress_handler(db, 100000, stop, 0);
  return db;
}

static void run(const unsigned char *image, long size, const char *line, long a) {
  EACH(i, LONGS) {
    sqlite3 *db = open_copy(image, size);
    execute(db, line, a, LONGS[i]);
    sqlite3_close(db);
  }
}

static void damaged(unsigned char *image, long size, int round) {
  for (int i = 0; i < round; i++) choose(2);
  for (int i = 0; i < 3; i++) damage(image + choose(i ? size / 4096 : 5) * 4096, 4096);
  sqlite3 *db = open_copy(image, size);
  execute(db, "SELECT * FROM t ORDER BY n; PRAGMA integrity_check; UPDATE t SET s = s || s; DELETE FROM t", 0, 0);
  sqlite3_close(db);
}

static void on_disk(const char *journal, long a) {
  sqlite3 *db;
  sqlite3_blob *blob;
  char bytes[8];
  remove("data.db");
  remove("data.db-wal");
  remove("data.db-journal");
  if (sqlite3_open("data.db", &db) != SQLITE_OK) abort();
  execute(db, "PRAGMA synchronous = OFF; PRAGMA page_size = 512; PRAGMA auto_vacuum = 2; PRAGMA cache_size = 5", 0, 0);
  execute(db, journal, 0, 0);
  execute(db, SCHEMA, 0, 0);
  execute(db, "PRAGMA mmap_size = #1; PRAGMA journal_size_limit = #1; BEGIN; DELETE FROM t WHERE id % 2; SAVEPOINT s;"
              "UPDATE t SET n = ?1; ROLLBACK TO s; COMMIT; BEGIN; DELETE FROM t; ROLLBACK;"
              "PRAGMA incremental_vacuum(#1); PRAGMA wal_checkpoint(TRUNCATE); VACUUM", a, 0);
  if (sqlite3_blob_open(db, "main", "t", "b", 40, 1, &blob) == SQLITE_OK) {
    EACH(i, INTS) sqlite3_blob_read(blob, bytes, sizeof bytes, INTS[i]);
    sqlite3_blob_close(blob);
  }
  sqlite3_close(db);
}

static void call_api(int a, long b) {
  sqlite3 *db;
  if (sqlite3_open(":memory:", &db) != SQLITE_OK) abort();
  sqlite3_free(sqlite3_realloc64(sqlite3_malloc(a), b));
  sqlite3_free(sqlite3_mprintf("%*.*lld %.*f %,lld", a, a, (long long)b, a, (double)b, (long long)b));
  sqlite3_soft_heap_limit64(b);
  sqlite3_busy_timeout(db, a);
  sqlite3_limit(db, a & 7, a);
  sqlite3_release_memory(a);
  sqlite3_db_config(db, SQLITE_DBCONFIG_LOOKASIDE, (void *)0, a, (int)b);
  sqlite3_close(db);
}

int main(void) {
  static char lines[200][1000];
  int count = 0;
  while (count < COUNT(lines) && fgets(lines[count], sizeof *lines, stdin)) count++;
  sqlite3 *db;
  sqlite3_int64 size;
  sqlite3_hard_heap_limit64(1 << 25);
  if (sqlite3_open(":memory:", &db) || sqlite3_exec(db, SCHEMA, 0, 0, 0)) abort();
  unsigned char *image = sqlite3_serialize(db, "main", &size, 0);
  sqlite3_close(db);
  for (int line = 0; line < count; line++) EACH(i, LONGS) ISOLATED(run(image, size, lines[line], LONGS[i]));
  for (int round = 0; round < 400; round++) ISOLATED(damaged(image, size, round));
  EACH(i, LONGS) {
    ISOLATED(on_disk("PRAGMA journal_mode = DELETE", LONGS[i]));
    ISOLATED(on_disk("PRAGMA journal_mode = WAL", LONGS[i]));
    EACH(j, INTS) ISOLATED(call_api(INTS[j], LONGS[i]));
  }
}
