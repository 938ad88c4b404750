// marked lines only
#define LIMIT 2147483647
#include "inline_copies.h"
extern int limit(void), same(void);
int other(void) { return limit(); }
