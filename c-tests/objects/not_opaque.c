// marked lines only
#include <stdlib.h>
#include <string.h>

/* Nothing here makes one, so its callers do. */
struct given { int count; };
void given_reset(struct given *g) { g->count = 0; }
int given_next(const struct given *g) { return g->count + 1; } //= signed-overflow flagged

/* A handle has no type, so any `void *` that a user passes may be one. */
struct handle { int size; };
void *handle_new(void)
{
    struct handle *h = malloc(sizeof *h);
    if (h) h->size = 1;
    return h;
}
void handle_restore(void *h, const char *bytes) { memcpy(h, bytes, sizeof(struct handle)); }
int handle_next(void *h) { return ((struct handle *)h)->size + 1; } //= signed-overflow flagged
