// marked lines only
// Labels that give one symbol make one object, so all that is known of it holds under each name.
#include <limits.h>
static int count;
extern int other __asm__("count");
static int first __asm__("shared") = 3;
extern int shared;
static int next(int x) { return x + 1; } //= signed-overflow violated
int step(int) __asm__("next");
int late;
extern int early;
extern int early __asm__("late");
int main(int argc, char **argv) {
  other = 5;
  early = 7;
  int small = count * late * shared; //= signed-overflow proved
  next(small);
  if (argc == 2) return step(INT_MAX);
  extern int inner __asm__("count");
  inner = INT_MAX;
  return count + 1; //= signed-overflow violated
}
