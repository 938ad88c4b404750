// marked lines only
#include <limits.h>
int limit(void) { return INT_MAX; }
