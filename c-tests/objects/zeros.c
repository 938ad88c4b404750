// marked lines only
/* Each struct but the first has one way to leave `n` zero. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OBJECT(T) \
    struct T { int T, n; }; \
    struct T *T##_new(void) { struct T *p = malloc(sizeof *p); if (p) { p->T = 0; p->n = 1; } return p; }

OBJECT(sound)
void sound_reset(struct sound *p) { memset(p, 0, sizeof *p); p->n = 2; }
int sound_use(const struct sound *p) { return 100 / p->n; } //= division-by-zero proved

OBJECT(wiped)
void wiped_reset(struct wiped *p) { memset(p, 0, sizeof *p); }
int wiped_use(const struct wiped *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(wiped_other)
void wiped_other_reset(struct wiped_other *p, struct wiped_other *q) { memset(p, 0, sizeof *p); q->n = 1; }
int wiped_other_use(const struct wiped_other *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(called_back)
void called_back_reset(struct called_back *p, void (*f)(void)) { memset(p, 0, sizeof *p); f(); p->n = 1; }
int called_back_use(const struct called_back *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(early)
int early_reset(struct early *p, int n) { memset(p, 0, sizeof *p); if (n < 1) return -1; p->n = n; return 0; }
int early_use(const struct early *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(half_built)
struct half_built *half_built_make(int n) { struct half_built *p = calloc(1, sizeof *p); if (p && n > 0) p->n = n; return p; }
int half_built_use(const struct half_built *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(published)
int published_make(struct published **out, int n) { *out = calloc(1, sizeof **out); if (!*out || n < 1) return -1; (*out)->n = n; return 0; }
int published_use(const struct published *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(second)
struct second *second_make(void) { struct second *p = calloc(2, sizeof *p); if (!p) return p; p->n = 1; return p + 1; }
int second_use(const struct second *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(untyped)
struct untyped *untyped_make(void) { void *block = calloc(1, sizeof(struct untyped)); return block; }
int untyped_use(const struct untyped *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(wrapper)
static void *wrapper_zeros(size_t n) { void *block = malloc(n); if (block) memset(block, 0, n); return block; }
struct wrapper *wrapper_make(void) { return wrapper_zeros(sizeof(struct wrapper)); }
int wrapper_use(const struct wrapper *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(hooked)
struct hooked *hooked_make(void *(*allocate_zeros)(size_t)) { return allocate_zeros(sizeof(struct hooked)); }
int hooked_use(const struct hooked *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(global)
static struct global global_one;
struct global *global_get(void) { return &global_one; }
int global_use(const struct global *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(literal)
void literal_reset(struct literal *p) { *p = (struct literal){ .literal = 1 }; }
int literal_use(const struct literal *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(member)
struct member_pair { long member_id; struct member a, b; };
struct member *member_make(void) { struct member_pair *p = calloc(1, sizeof *p); if (!p) return NULL; p->a.n = 1; return &p->b; }
int member_use(const struct member *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(element)
struct element_row { struct element element_all[2]; };
struct element *element_make(void) { struct element_row *p = calloc(1, sizeof *p); if (!p) return NULL; p->element_all[0].n = 1; return &p->element_all[1]; }
int element_use(const struct element *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(in_loop)
void in_loop_reset(struct in_loop **all, int count) { struct in_loop *p = NULL; for (int i = 0; i < count; i++) { p = all[i]; p->n = 0; } if (p) p->n = 1; }
int in_loop_use(const struct in_loop *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(copied)
void copied_reset(struct copied *p, struct copied *q) { p->n = 0; memcpy(q, p, sizeof *p); p->n = 1; }
int copied_use(const struct copied *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(self_copy)
void self_copy_reset(struct self_copy *p, struct self_copy *q) { p->n = 0; memmove(p, q, sizeof *p); }
int self_copy_use(const struct self_copy *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(exiting)
void exiting_reset(struct exiting *p) { p->n = 0; exit(1); }
int exiting_use(const struct exiting *p) { return 100 / p->n; } //= division-by-zero flagged

OBJECT(sorted)
void sorted_reset(struct sorted *p, int *a, int (*order)(const void *, const void *)) { p->n = 0; qsort(a, 2, sizeof *a, order); p->n = 1; }
int sorted_use(const struct sorted *p) { return 100 / p->n; } //= division-by-zero flagged
