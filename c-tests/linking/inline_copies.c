// marked lines only
// no replay: the harness links no external definition of an `inline` function
// flags: inline_copies_other.c
#define LIMIT 1
#include "inline_copies.h"
int other(void);
int main(void) { return same() + other(); } //= signed-overflow flagged
