// marked lines only
// A function in .init_array runs before main.
#include <limits.h>
static int base;
static void start(void) { base = INT_MAX; }
__attribute__((used, section(".init_array"))) static void (*slot)(void) = start;
int main(void) { return base + 1; } //= signed-overflow flagged
