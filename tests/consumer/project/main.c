/* A host in C, which is linked by the C compiler and so gets the C++ runtime only if Hectare asks for it. */
#include <hectare/hectare.h>
#include <stdio.h>

int main(void) {
  hectare_db* db = NULL;
  int status = hectare_open("consumer.hectare", HECTARE_CREATE, &db);
  if (status == HECTARE_OK)
    status = hectare_exec(db, "SELECT ST_Buffer(g, 1), 'a' REGEXP 'b' FROM grid LIMIT 1");
  if (status != HECTARE_OK) fprintf(stderr, "%s\n", hectare_errmsg(db));
  hectare_close(db);
  return status != HECTARE_OK;
}
