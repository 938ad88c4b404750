// marked lines only
/* What users pass: structs of their own, buffers, strings and callbacks. */
#include <stdlib.h>

struct options { int (*write)(void *, int); void *context; unsigned block, blocks; };
struct disk { const struct options *options; unsigned used; };
int disk_mount(struct disk *disk, const struct options *options)
{
    if (!options->write || options->block < 16)
        return -22;
    disk->options = options;
    disk->used = 0;
    return options->write(options->context, 0);
}
void *disk_image(struct disk *disk)
{
    return malloc(disk->options->block * disk->options->blocks); //= unsigned-wrap shown
}

struct reader { int scale; };
struct reader *reader_new(const char *version)
{
    return version[0] == '2' ? calloc(1, sizeof(struct reader)) : NULL;
}
void reader_feed(struct reader *reader, const unsigned char *data, size_t size)
{
    if (size >= 2 && data[0] == 'S')
        reader->scale = data[1];
}
int reader_unit(const struct reader *reader) { return 1 << reader->scale; } //= invalid-shift shown

/* The same call twice. */
struct tally { int sum; };
struct tally *tally_new(void) { return calloc(1, sizeof(struct tally)); }
void tally_add(struct tally *tally, int amount)
{
    if (amount > 0 && amount < 2000000000)
        tally->sum += amount; //= signed-overflow shown
}

/* The state is in globals. */
static int volume;
void sound_init(void) { volume = 1; }
void sound_set_volume(int level) { volume = level; }
int sound_peak(void) { return volume * 100; } //= signed-overflow shown
