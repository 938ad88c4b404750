/* clang's evaluator wraps in silence and keeps 64 bits. */
#include <limits.h>

int sum(void) { return INT_MAX + 1 - 1; }                  //= signed-overflow violated
unsigned difference(void) { return 1u - 2u; }              //= unsigned-wrap violated
int quotient(void) { return INT_MIN / -1; }                //= signed-overflow violated
int shift(void) { return 1 << 32; }                        //= invalid-shift violated
int high_half(void) { return 1 / (int)(((__int128)1 << 64) >> 64); } //= division-by-zero proved
__int128 fits(void) { return ((__int128)1 << 125) * 2; }   //= signed-overflow proved
__int128 passes(void) { return ((__int128)1 << 126) * 2; } //= signed-overflow flagged
