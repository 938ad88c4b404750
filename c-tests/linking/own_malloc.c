// marked lines only
#include <string.h>
static char arena[256];
static int calls;
void *malloc(size_t size) {
  calls = 2147483647;
  return size + 16 < sizeof arena ? arena : 0; //= unsigned-wrap flagged
}
int main(void) {
  malloc(1);
  calls = 0;
  strdup("text");
  return calls + 1; //= signed-overflow flagged
}
