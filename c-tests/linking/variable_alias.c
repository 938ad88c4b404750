// marked lines only
// no replay: the harness makes `count` a common symbol, which cannot have an alias
#include <limits.h>
extern int count, other; /* as from a header */
int count;
extern int other __attribute__((alias("count")));
int main(void) {
  count = 0;
  other = INT_MAX;
  return count + 1; //= signed-overflow flagged
}
