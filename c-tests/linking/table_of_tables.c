// marked lines only
// Unscanned code can follow any address that it finds in an external variable.
struct command { const char *name; int (*run)(int); };
static int level;
static int next(int x) { return x + 1; } //= signed-overflow flagged
static int raise_level(int x) { return level = x; }
static const struct command commands[] = {{"next", next}, {"raise", raise_level}};
struct { const struct command *all; } registry = {commands};
int dispatch(void);
int main(void) {
  if (!registry.all) return next(1);
  level = 0;
  dispatch();
  return level + 1; //= signed-overflow flagged
}
