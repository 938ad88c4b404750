// marked lines only
/* A public function is verified for objects at rest, so the library must not call it with any other. */
#include <stdlib.h>

#define OBJECT(T) \
    struct T { unsigned T, used, room; }; \
    struct T *T##_new(void) { struct T *p = malloc(sizeof *p); if (p) { p->used = 1; p->room = 4; } return p; }

OBJECT(sound)
unsigned sound_left(const struct sound *p) { return p->room - p->used; } //= unsigned-wrap proved
void sound_cut(struct sound *p) { if (p->used > p->room) p->used = p->room; }
unsigned sound_resize(struct sound *p, unsigned n) { p->room = n; sound_cut(p); return sound_left(p); }

OBJECT(direct)
unsigned direct_left(const struct direct *p) { return p->room - p->used; } //= unsigned-wrap flagged
unsigned _direct_try(struct direct *p) { p->used = 9; unsigned left = direct_left(p); p->used = 0; return left; }

OBJECT(hooked)
unsigned hooked_left(const struct hooked *p) { return p->room - p->used; } //= unsigned-wrap flagged
static unsigned hooked_report(struct hooked *p) { return hooked_left(p); }
static unsigned (*hook)(struct hooked *) = hooked_report;
unsigned _hooked_try(struct hooked *p) { p->used = 9; unsigned left = hook(p); p->used = 0; return left; }
