/* What the drivers share. They are linked with a real library, and are not scanned. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define EACH(index, array) for (int index = 0; index < COUNT(array); index++)

/* Undefined behaviour ends a process, so each trial gets its own. */
#define ISOLATED(...) \
  do { \
    int status; \
    if (fork() == 0) { \
      alarm(60); \
      __VA_ARGS__; \
      _exit(0); \
    } \
    wait(&status); \
    dprintf(1, "# %d %s:%d\n", status, __FILE_NAME__, __LINE__); \
  } while (0)

static const int INTS[] = {INT_MIN, -65536, -16, -1, 0, 1, 8, 16, 31, 32, 258, 65536, INT_MAX};
static const long LONGS[] = {LONG_MIN, INT_MIN, -1, 0, 1, 65521, INT_MAX, UINT_MAX, LONG_MAX - 1, LONG_MAX};

static unsigned choose(unsigned count) {
  static unsigned long state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (state >> 33) % count;
}

enum { NOISE, ZEROS, ONES, WORDS, PERIODIC, SKEWED, KINDS };

static void fill(unsigned char *data, size_t size, int kind) {
  static const char words[] = "the quick brown fox jumps over the lazy dog, and then over the quiet brown dog. ";
  for (size_t at = 0, from = 0; at < size; at++, from++) {
    if (kind == WORDS && !choose(9)) from = choose(64);
    switch (kind) {
    case NOISE: data[at] = choose(256); break;
    case ZEROS: data[at] = 0; break;
    case ONES: data[at] = 255; break;
    case WORDS: data[at] = words[from % (sizeof words - 1)]; break;
    case PERIODIC: data[at] = at % 7 * 40; break;
    default: data[at] = __builtin_ctz(choose(1 << 24) | 1 << 24);
    }
  }
}

/* Half of the damage goes to the first bytes, which hold sizes and tables. */
static void damage(unsigned char *data, size_t size) {
  for (int count = 1 + choose(3); count; count--) data[choose(choose(2) && size > 60 ? 60 : size)] ^= 1 + choose(255);
}
