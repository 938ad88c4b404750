// marked lines only
/* Each struct but the first has one way to give `n` any value. The first field tells the structs apart. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>

#define OBJECT(T) \
    struct T { int T, n; }; \
    struct T *T##_new(void) { struct T *p = malloc(sizeof *p); if (p) { p->T = 0; p->n = 1; } return p; }

OBJECT(sound)
void sound_set(struct sound *p, int n) { p->n = n & 7; }
int sound_use(const struct sound *p) { return p->n + 1; } //= signed-overflow proved

OBJECT(returned)
int *returned_field(struct returned *p) { return &p->n; }
int returned_use(const struct returned *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(neighbour)
void neighbour_set(struct neighbour *p, int n) { int *first = &p->neighbour; first[1] = n; }
int neighbour_use(const struct neighbour *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(lent)
static void lent_store(int *to, int n) { to[1] = n; }
void lent_set(struct lent *p, int n) { lent_store(&p->lent, n); }
int lent_use(const struct lent *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(overrun)
void overrun_set(struct overrun *p, int n) { memset(&p->overrun, n, 2 * sizeof(int)); }
int overrun_use(const struct overrun *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(loaded)
void loaded_load(struct loaded *p, FILE *f) { fread(p, sizeof *p, 1, f); }
int loaded_use(const struct loaded *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(copied)
void copied_load(struct copied *p, const char *bytes) { memcpy(p, bytes, sizeof *p); }
int copied_use(const struct copied *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(part)
void part_load(struct part *p, const struct part *q) { memcpy(p, q, 5); }
void part_set(struct part *p) { p->n = 0x7fffff00; }
void part_low(struct part *p) { p->n = 255; }
int part_use(const struct part *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(overlaid)
struct overlaid *overlaid_view(unsigned char *bytes) { return (struct overlaid *)bytes; }
int overlaid_use(const struct overlaid *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(assigned)
void assigned_load(struct assigned *p, const void *bytes) { *p = *(const struct assigned *)bytes; }
int assigned_use(const struct assigned *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(mapped)
struct mapped *mapped_view(void *(*map)(size_t)) { return map(sizeof(struct mapped)); }
int mapped_use(const struct mapped *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(read_first)
struct read_first *read_first_load(FILE *f) { void *block = malloc(sizeof(struct read_first)); fread(block, sizeof(struct read_first), 1, f); return block; }
int read_first_use(const struct read_first *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(wrapper)
static void *wrapper_slurp(FILE *f) { void *block = malloc(64); fread(block, 64, 1, f); return block; }
struct wrapper *wrapper_load(FILE *f) { return wrapper_slurp(f); }
int wrapper_use(const struct wrapper *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(helper)
static void helper_fill(void *to, int n) { memset(to, n, 8); }
void helper_set(struct helper *p, int n) { helper_fill(p, n); }
int helper_use(const struct helper *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(callback)
void callback_load(struct callback *p, void (*read)(void *, size_t)) { read(p, sizeof *p); }
int callback_use(const struct callback *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(kept)
static void *kept_last;
void kept_keep(struct kept *p) { kept_last = p; }
void kept_set(int n) { ((int *)kept_last)[1] = n; }
int kept_use(const struct kept *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(listed)
struct listed_job { void *listed_to; };
void listed_set(struct listed *p, int n) { struct listed_job job = { p }; ((int *)job.listed_to)[1] = n; }
int listed_use(const struct listed *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(number)
void number_set(struct number *p, int n) { *(int *)((uintptr_t)p + 4) = n; }
int number_use(const struct number *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(in_union)
void in_union_set(struct in_union *p, int n) { union { struct in_union *in_union_p; int *numbers; } u = { p }; u.numbers[1] = n; }
int in_union_use(const struct in_union *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(twice)
void twice_set(struct twice *p, int n) { (*(int **)&p)[1] = n; }
int twice_use(const struct twice *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(moved)
void moved_set(struct moved *p, int n) { int *numbers; memcpy(&numbers, &p, sizeof p); numbers[1] = n; }
int moved_use(const struct moved *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(recast)
static void recast_store(int *to, int n) { to[1] = n; }
void recast_set(struct recast *p, int n) { ((void (*)(struct recast *, int))recast_store)(p, n); }
int recast_use(const struct recast *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(twin)
struct twin_other { int a, b; };
void twin_set(struct twin *p, int n) { void *v = p; ((struct twin_other *)v)->b = n; }
int twin_use(const struct twin *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(unscanned)
void unscanned_elsewhere(struct unscanned *p);
void unscanned_set(struct unscanned *p) { unscanned_elsewhere(p); }
int unscanned_use(const struct unscanned *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(assembly)
void assembly_set(struct assembly *p) { __asm__("" : "=r"(p->n)); }
int assembly_use(const struct assembly *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(atomic)
void atomic_set(struct atomic *p, int n) { __atomic_store_n(&p->n, n, __ATOMIC_SEQ_CST); }
int atomic_use(const struct atomic *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(checked)
void checked_set(struct checked *p, int n) { __builtin_add_overflow(n, 0, &p->n); }
int checked_use(const struct checked *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(preset)
static struct preset preset_default = { 0, 2147483647 };
struct preset *preset_get(void) { return &preset_default; }
int preset_use(const struct preset *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(literal)
void literal_set(struct literal *p, int n) { *p = (struct literal){ .n = n }; }
int literal_use(const struct literal *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(specified)
//@ requires n > 0;
void specified_set(struct specified *p, int n) { p->n = n; }
int specified_use(const struct specified *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(counted)
void counted_step(struct counted *p) { p->n++; }
int counted_use(const struct counted *p) { return p->n + 1; } //= signed-overflow flagged

OBJECT(scattered)
void scattered_load(struct scattered *p, int fd) { struct iovec part = { p, sizeof *p }; readv(fd, &part, 1); }
int scattered_use(const struct scattered *p) { return p->n + 1; } //= signed-overflow flagged
