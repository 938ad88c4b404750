// marked lines only
#include <limits.h>
int level = 0;
void raise_level(void) { level = INT_MAX; }
