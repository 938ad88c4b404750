/* Runs each line of its input as a function of `a` and `b`, on every pair of VALUES. */
#include "driver.h"
#include <lauxlib.h>
#include <lualib.h>

static const char *const VALUES[] = {
    "math.mininteger", "-2147483649", "-2147483648", "-1", "0", "1", "3", "63", "200", "2147483647", "4294967296",
    "math.maxinteger", "-0.5", "2^63",
};

static void *allocate(void *used, void *block, size_t old, size_t size) {
  if (size == 0) free(block);
  return size == 0 || size > 1 << 22 ? 0 : realloc(block, size);
}

static void stop(lua_State *state, lua_Debug *where) { luaL_error(state, "too long"); }

static void run(const char *line, const char *first) {
  lua_State *state = lua_newstate(allocate, 0);
  luaL_openlibs(state);
  EACH(i, VALUES) {
    const char *text = lua_pushfstring(state, "local a, b = %s, %s; %s", first, VALUES[i], line);
    if (luaL_loadstring(state, text) != LUA_OK) abort();
    lua_sethook(state, stop, LUA_MASKCOUNT, 100000);
    lua_pcall(state, 0, 0, 0);
    lua_settop(state, 0);
  }
  lua_close(state);
}

static void call_api(int a, long b) {
  lua_State *state = lua_newstate(allocate, 0);
  lua_newtable(state);
  lua_rawgeti(state, -1, b);
  lua_rawseti(state, -2, b);
  if (a >= 0) lua_checkstack(state, a);
  lua_getupvalue(state, -1, a);
  lua_getstack(state, a, &(lua_Debug){0});
  lua_gc(state, LUA_GCSTEP, a);
  lua_close(state);
}

int main(void) {
  static char lines[200][1000];
  int count = 0;
  while (count < COUNT(lines) && fgets(lines[count], sizeof *lines, stdin)) count++;
  for (int line = 0; line < count; line++) EACH(i, VALUES) ISOLATED(run(lines[line], VALUES[i]));
  EACH(i, INTS) EACH(j, LONGS) ISOLATED(call_api(INTS[i], LONGS[j]));
}
