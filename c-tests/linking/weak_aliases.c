// marked lines only
#include <limits.h>
#define PRAGMA(text) _Pragma(#text)
static int by_attribute(int x) { return x + 1; } //= signed-overflow flagged
static int by_operator(int x) { return x + 1; }  //= signed-overflow flagged
static int untouched(int x) { return x + 1; }    //= signed-overflow proved
int one(int) __attribute__((weak, alias("by_attribute")));
PRAGMA(weak two = by_operator)
int two(int);
int count;
#pragma weak other = count
extern int other;
static int divisor;
static void set(void) { divisor = 4; }
void prepare(void) __attribute__((weak, alias("set")));
int main(void) {
  by_attribute(1), by_operator(1), untouched(1);
  prepare();
  int share = 100 / divisor; //= division-by-zero unrefuted
  one(INT_MAX), two(INT_MAX);
  count = 0;
  other = INT_MAX;
  return count + 1; //= signed-overflow flagged
}
