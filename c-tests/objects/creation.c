// marked lines only
/* Each struct is made in another way, and keeps its invariant. */
#include <stdlib.h>
#include <string.h>

struct cleared { int rate, count; };
struct cleared *cleared_new(int rate)
{
    if (rate < 1 || rate > 1000) return NULL;
    struct cleared *c = malloc(sizeof *c);
    if (!c) return NULL;
    memset(c, 0, sizeof *c);
    c->rate = rate;
    return c;
}
void cleared_tick(struct cleared *c) { if (++c->count == 60) c->count = 0; } //= signed-overflow proved
int cleared_ratio(const struct cleared *c) { return c->count * 1000 / c->rate; } //= signed-overflow proved; division-by-zero proved

struct queue { size_t used, room; unsigned char *bytes; };
struct queue *queue_new(size_t room)
{
    struct queue *q = calloc(1, sizeof *q);
    if (!q) return NULL;
    q->bytes = malloc(room);
    if (!q->bytes || room == 0) { free(q->bytes); free(q); return NULL; }
    q->room = room;
    return q;
}
int queue_put(struct queue *q, const unsigned char *bytes, size_t n)
{
    if (n > q->room - q->used) return -1; //= unsigned-wrap proved
    memcpy(q->bytes + q->used, bytes, n);
    q->used += n; //= unsigned-wrap proved
    return 0;
}
void queue_fill(struct queue *q) { while (q->used < q->room) q->bytes[q->used++] = 0; }
void queue_shrink(struct queue *q, size_t room)
{
    if (room == 0) return;
    q->room = room;
    if (q->used > room) q->used = room;
}
size_t queue_wrap(const struct queue *q, size_t at) { return at % q->room; } //= division-by-zero proved
struct queue *queue_clone(const struct queue *q)
{
    struct queue *copy = calloc(1, sizeof *copy);
    if (copy) memcpy(copy, q, sizeof *copy);
    return copy;
}
void queue_assign(struct queue *to, const struct queue *from) { *to = *from; }

static void *must_allocate(size_t size)
{
    void *block = malloc(size);
    if (!block) abort();
    return block;
}
struct wrapped { int bits; char *name; };
struct wrapped *wrapped_new(int bits, const char *name)
{
    struct wrapped *w = must_allocate(sizeof *w);
    w->bits = bits & 15;
    w->name = strcpy(must_allocate(strlen(name) + 1), name);
    return w;
}
int wrapped_size(const struct wrapped *w) { return 1 << w->bits; } //= signed-overflow proved

struct untyped { int level; };
void *untyped_new(int level)
{
    struct untyped *u = malloc(sizeof *u);
    if (u) u->level = level & 255;
    return u;
}
int untyped_square(void *handle) { struct untyped *u = handle; return u->level * u->level; } //= signed-overflow proved

struct lent { int low, high; };
static void read_into(int *into, int value) { *into = value; }
struct lent *lent_new(int low, int high)
{
    struct lent *l = malloc(sizeof *l);
    if (!l) return NULL;
    l->low = 0;
    read_into(&l->low, low);
    l->high = high & 255;
    return l;
}
int lent_low(const struct lent *l) { return l->low + 1; } //= signed-overflow flagged
int lent_high(const struct lent *l) { return l->high + 1; } //= signed-overflow proved
