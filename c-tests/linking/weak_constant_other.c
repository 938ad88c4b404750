// marked lines only
#include <limits.h>
const int limits[2] = {0, INT_MAX};
