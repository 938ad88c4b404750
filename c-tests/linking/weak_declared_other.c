// marked lines only
#include <limits.h>
int limit = INT_MAX;
