// marked lines only
#include <limits.h>
int count;
#pragma redefine_extname other count
extern int other;
int main(void) {
  count = 0;
  other = INT_MAX;
  return count + 1; //= signed-overflow flagged
}
