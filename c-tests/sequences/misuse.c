// marked lines only
/* Each of these fails only for a user who forges state or breaks the library's plain rules. */
#include <stdlib.h>

/* The creator's failure is checked, whichever result stands for it. */
struct ring { int room, used; };
int ring_init(struct ring *ring, int room)
{
    if (room < 1)
        return 1;
    ring->room = room;
    ring->used = 0;
    return 0;
}
int ring_slot(const struct ring *ring, unsigned short at) { return at % ring->room; } //= division-by-zero quiet

struct grid { int columns; };
int grid_init(struct grid *grid, int columns)
{
    if (columns < 1)
        return 0;
    grid->columns = columns;
    return 1;
}
int grid_row(const struct grid *grid, unsigned short cell) { return cell / grid->columns; } //= division-by-zero quiet

/* `start` does not stand in for `init`, and nothing follows `destroy`. */
struct timer { int period, ticks; };
void timer_init(struct timer *timer) { timer->period = 10; }
void timer_start(struct timer *timer) { timer->ticks = 0; }
void timer_destroy(struct timer *timer) { timer->period = 0; }
int timer_rate(const struct timer *timer) { return 1000 / timer->period; } //= division-by-zero quiet

/* Two families share a struct. */
struct codec { int level, window; };
void pack_init(struct codec *codec) { codec->level = 1; }
void unpack_init(struct codec *codec) { codec->window = 1; }
void unpack_forget(struct codec *codec) { codec->level = 0; }
int pack_ratio(const struct codec *codec) { return 100 / codec->level; } //= division-by-zero quiet

/* A buffer of bytes is no stand-in for the library's own struct. */
struct job { int parts; };
struct job *job_new(void)
{
    struct job *job = malloc(sizeof *job);
    if (job)
        job->parts = 1;
    return job;
}
int job_share(int flags, void *job) { return flags ? 100 / ((struct job *)job)->parts : 0; } //= division-by-zero quiet

/* The setter's contract is kept. */
struct gauge { int scale; };
struct gauge *gauge_new(void) { return calloc(1, sizeof(struct gauge)); }
/*@ requires 0 <= scale && scale <= 100; @*/
void gauge_set(struct gauge *gauge, int scale) { gauge->scale = scale; }
int gauge_read(const struct gauge *gauge) { return gauge->scale * 1000; } //= signed-overflow quiet

/* An item is linked once, so it never follows itself. */
struct node { struct node *next; };
struct node *node_new(void) { return calloc(1, sizeof(struct node)); }
void node_link(struct node *list, struct node *item)
{
    item->next = list->next;
    list->next = item;
}
int node_spread(const struct node *list)
{
    const struct node *item = list->next;
    return item ? 100 / (item->next != item) : 0; //= division-by-zero quiet
}
