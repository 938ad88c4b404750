// marked lines only
/* State that hangs from a public struct, and comes from the caller's allocator. */
#include "stream.h"
#include <string.h>

struct window { int bits; unsigned size, at; };
struct state { int mode; struct window window; };

int stream_start(stream *s, int bits)
{
    if (bits < 8 || bits > 15) return -1;
    struct state *state = s->allocate(s->user, sizeof *state);
    if (!state) return -1;
    memset(state, 0, sizeof *state);
    s->state = (struct stream_state *)state;
    s->level = 6;
    state->window.bits = bits;
    state->window.size = 1u << bits;
    return 0;
}

int stream_put(stream *s, int byte)
{
    struct state *state = (struct state *)s->state;
    *s->out++ = (unsigned char)byte;
    state->window.at = (state->window.at + 1) % state->window.size; //= unsigned-wrap proved; division-by-zero proved
    s->notify(s->user);
    unsigned left = state->window.size - state->window.at; //= unsigned-wrap proved
    return (int)(left >> (state->window.bits - 8)); //= signed-overflow proved
}

int stream_copy(stream *to, const stream *from)
{
    const struct state *old = (const struct state *)from->state;
    struct state *state = from->allocate(from->user, sizeof *state);
    if (!state) return -1;
    memcpy(state, old, sizeof *state);
    to->state = (struct stream_state *)state;
    return 0;
}

int stream_level(const stream *s) { return s->level + 1; } //= signed-overflow flagged

void stream_end(stream *s) { s->free_block(s->user, s->state); }
