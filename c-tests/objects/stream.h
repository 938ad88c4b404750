#include <stddef.h>

struct stream_state;
typedef struct {
    unsigned char *out;
    int level;
    struct stream_state *state;
    void *(*allocate)(void *user, size_t size);
    void (*free_block)(void *user, void *block);
    void (*notify)(void *user);
    void *user;
} stream;

int stream_start(stream *s, int bits);
int stream_put(stream *s, int byte);
int stream_copy(stream *to, const stream *from);
int stream_level(const stream *s);
void stream_end(stream *s);
