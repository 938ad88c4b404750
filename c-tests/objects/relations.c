// marked lines only
/* Each struct but the first has one way to make `used` pass `room`. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OBJECT(T) \
    struct T { unsigned T, used, room; }; \
    struct T *T##_new(void) { struct T *p = malloc(sizeof *p); if (p) { p->used = 1; p->room = 4; } return p; }

OBJECT(sound)
static void sound_cut(struct sound *p) { if (p->used > p->room) p->used = p->room; }
void sound_resize(struct sound *p, unsigned n) { p->room = n; sound_cut(p); }
void sound_push(struct sound *p, void (*f)(void)) { f(); if (p->used < p->room) p->used++; }
unsigned sound_left(const struct sound *p) { return p->room - p->used; } //= unsigned-wrap proved

OBJECT(shrunk)
void shrunk_resize(struct shrunk *p, unsigned n) { p->room = n; }
unsigned shrunk_left(const struct shrunk *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(past_end)
void past_end_push(struct past_end *p) { if (p->used <= p->room) p->used++; }
unsigned past_end_left(const struct past_end *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(two_handles)
void two_handles_push(struct two_handles *p, struct two_handles *q) { if (p->used < p->room && q->used < q->room) { p->used++; q->used++; } }
unsigned two_handles_left(const struct two_handles *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(peer)
void peer_take(struct peer *p, struct peer *q) { p->used = q->used; }
void peer_grow(struct peer *p) { p->room = 9; p->used = 9; }
unsigned peer_left(const struct peer *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(reentered)
void reentered_push(struct reentered *p, void (*f)(void)) { if (p->used < p->room) { f(); p->used++; } }
unsigned reentered_left(const struct reentered *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(seen_broken)
void seen_broken_try(struct seen_broken *p, void (*f)(void)) { p->used = 9; f(); p->used = 0; }
unsigned seen_broken_left(const struct seen_broken *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(recursive)
static void recursive_deep(struct recursive *p, int n) { if (n > 0) recursive_deep(p, n - 1); if (p->used < p->room) p->used++; }
void recursive_push(struct recursive *p, int n) { if (p->used < p->room) { recursive_deep(p, n); p->used++; } }
unsigned recursive_left(const struct recursive *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(stale)
void stale_push(struct stale *p, struct stale *q) { if (p->used < p->room) { memset(q, 0, sizeof *q); p->used++; } }
unsigned stale_left(const struct stale *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(one_branch)
void one_branch_resize(struct one_branch *p, unsigned n, int cut) { p->room = n; if (cut) p->used = 0; }
unsigned one_branch_left(const struct one_branch *p) { return p->room - p->used; } //= unsigned-wrap flagged

OBJECT(looped)
void looped_push(struct looped *p, int n) { if (p->used < p->room) while (n-- > 0) p->used++; }
unsigned looped_left(const struct looped *p) { return p->room - p->used; } //= unsigned-wrap flagged

/* The invariant does not hold of an object that may be the one which is being changed. */
OBJECT(aliased)
unsigned aliased_left(struct aliased *p, const struct aliased *q)
{
    p->used = 9;
    unsigned left = q->room - q->used; //= unsigned-wrap flagged
    p->used = 0;
    return left;
}
