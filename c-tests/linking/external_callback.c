// marked lines only
#include <limits.h>
int scale(int x) {
  return x * 1000; //= signed-overflow flagged
}
int parse(void);
int main(void) { scale(1); return parse(); }
