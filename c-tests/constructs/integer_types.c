#include <limits.h>

enum sign { MINUS = -1, PLUS = 1 };
struct bits { int two : 2; unsigned four : 4; };

int any_enum_value(enum sign s) { return s + 1; }          //= signed-overflow violated
int to_bool(void) { _Bool b = 256; return 1 / b; }         //= division-by-zero proved
int bool_decrement(void) { _Bool b = 0; b--; return 1 / b; } //= division-by-zero proved
int field_is_cut(void) { struct bits b; b.four = 16; return 1 / b.four; } //= division-by-zero violated
int field_has_sign(void) { struct bits b; b.two = 3; return INT_MIN + b.two; } //= signed-overflow violated
int assignment_is_cut(struct bits *b, int a) { return (b->four = a) + (INT_MAX - 15); } //= signed-overflow proved
__int128 product(long long a, long long b) { return (__int128)a * b; } //= signed-overflow proved
__int128 successor(__int128 a) { return a + 1; }           //= signed-overflow flagged
_BitInt(7) not_promoted(_BitInt(7) a) { return a + a; }    //= signed-overflow violated
int beside_int(_BitInt(7) a) { return a + 1; }             //= signed-overflow proved
unsigned _BitInt(9) nine(unsigned _BitInt(9) a) { return a * a; } //= unsigned-wrap violated
long long hexadecimal(void) { return 0xffffffff + 1; }     //= unsigned-wrap violated
long long decimal(void) { return 4294967295 + 1; }         //= signed-overflow proved
int negative_shifted(int a) { return a < 0 && a > -9 ? a << 1 : 0; } //= invalid-shift violated
