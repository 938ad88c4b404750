// marked lines only
// no replay: UBSan does not see inside the library, which traps
#include <inttypes.h>
#include <stdlib.h>

int any(int a, int b) { return div(a, b).quot; }           //= division-by-zero violated; signed-overflow violated
long wide(long a, long b) { return ldiv(a, b).rem; }       //= division-by-zero violated
intmax_t widest(intmax_t a) { return imaxdiv(a, -1).quot; } //= division-by-zero proved; signed-overflow violated
long long digit(long long a) { return lldiv(a, 10).rem * 1000; } //= division-by-zero proved; signed-overflow proved

int through_a_pointer(int a, int b)
{
    div_t (*divide)(int, int) = div;
    div_t parts = divide(a, b);                            //= precondition flagged; signed-overflow flagged
    return parts.quot + 1;                                 //= signed-overflow flagged
}
