/* These headers are the compiler's own, and are found only through its resource folder. */
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdnoreturn.h>

int aligned(bool b) { return b + (int)alignof(max_align_t); } //= signed-overflow proved
