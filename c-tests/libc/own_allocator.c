/* A project's contract for an allocator adds to the library's. */
#include <stddef.h>

int calls;

/*@ ensures res != null; @*/
void *malloc(size_t n);

/*@ ensures calls == 0; @*/
void *calloc(size_t count, size_t each);

int writes_nothing(void) { calls = 1; malloc(4); return 1 / calls; } //= division-by-zero proved
int writes_what_it_says(void) { calls = 1; calloc(1, 4); return 1 / calls; } //= division-by-zero flagged
