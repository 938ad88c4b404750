// marked lines only
/* Each struct but the first shares its bytes, or the names of its members, with something else. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void *must_alloc(size_t size) { void *block = malloc(size); if (!block) abort(); return block; }
#define OBJECT(T) \
    struct T { int T, n; }; \
    struct T *T##_new(void) { struct T *p = must_alloc(sizeof *p); p->T = 0; p->n = 1; return p; }

OBJECT(sound)
int sound_use(const struct sound *p) { return p->n + 1; } //= signed-overflow proved

OBJECT(paged)
struct page { void *data; };
static void *page_data(struct page *page) { return page->data; }
struct paged *paged_load(FILE *f) {
    struct page page = { must_alloc(64) };
    fread(page_data(&page), 64, 1, f);
    return page_data(&page);
}
int paged_use(const struct paged *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(scratched)
static void *scratch(void) { static void *block; if (!block) block = malloc(64); return block; }
struct scratched *scratched_load(FILE *f) { fread(scratch(), 64, 1, f); return scratch(); }
int scratched_use(const struct scratched *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(passed)
static void *same(void *block) { return block; }
struct passed *passed_load(FILE *f) { void *block = malloc(64); fread(same(block), 64, 1, f); return same(block); }
int passed_use(const struct passed *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(listed)
static void *table(void) { static void *block; if (!block) block = malloc(64); return block; }
void listed_keep(struct listed *p) { struct listed **all = table(); all[0] = p; }
void listed_set(int n) { void **all = table(); ((int *)all[0])[1] = n; }
int listed_use(const struct listed *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(aligned)
void aligned_set(struct aligned *p, int n) { int *numbers = __builtin_assume_aligned(p, 4); numbers[1] = n; }
int aligned_use(const struct aligned *p) { return p->n + 1; } //= signed-overflow flagged

struct moment { long tv_sec, tv_nsec; };
struct moment *moment_new(void) { struct moment *p = must_alloc(sizeof *p); p->tv_sec = 1; p->tv_nsec = 0; return p; }
long milliseconds(const struct timespec *time) { return time->tv_sec * 1000; } //= signed-overflow flagged
