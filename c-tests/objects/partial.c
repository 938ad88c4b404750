// marked lines only
/* The file that defines `counter_set` is not scanned, and can include the private header too. */
#include "partial.h"
#include "partial_private.h"
#include <stdlib.h>

struct counter *counter_new(void) { return calloc(1, sizeof(struct counter)); }
int counter_next(const struct counter *c) { return c->step + 1; } //= signed-overflow flagged
