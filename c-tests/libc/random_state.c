// marked lines only
// initstate(3): srandom and random write the array that was handed over.
#include <stdlib.h>
static int state[8];
int main(void) {
  initstate(1, (char *)state, sizeof state);
  state[1] = 0;
  srandom(77);
  return 100 / (state[1] == 0); //= division-by-zero flagged
}
