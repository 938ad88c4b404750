// marked lines only
// flags: two_files_other.c
/* The other file sees these structs as incomplete, and still makes one of zeros and fills another. */
#include <stdlib.h>

struct made { int rate; };
struct made *made_new(void)
{
    struct made *m = malloc(sizeof *m);
    if (m) m->rate = 1;
    return m;
}
int made_period(const struct made *m) { return 100 / m->rate; } //= division-by-zero flagged

struct filled { int size; };
struct filled *filled_new(void) { return calloc(1, sizeof(struct filled)); }
int filled_next(const struct filled *f) { return f->size + 1; } //= signed-overflow flagged
