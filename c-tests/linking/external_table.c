// marked lines only
#include <limits.h>
static int next(int x) {
  return x + 1; //= signed-overflow flagged
}
int (*const commands[])(int) = {next};
int run_commands(void);
int main(void) { return run_commands(); }
