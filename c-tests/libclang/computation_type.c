/* Compound assignment and `++` do not show the type that they compute in. */
#include <limits.h>

enum colour { RED, GREEN };
struct bits { unsigned three : 3; unsigned all : 32; };

short in_int(short s) { s *= s; s++; return s; }           //= signed-overflow proved
unsigned short promoted(unsigned short s) { s *= s; return s; } //= signed-overflow violated
int in_long(int a, int b) { a += (long long)b; return a; } //= signed-overflow proved
int in_unsigned(int a) { a -= 1u; return a; }              //= unsigned-wrap violated
int in_double(int a) { a *= 0.5; return a; }
char shifted(char c) { c = 1; c <<= 20L; return c; }       //= signed-overflow proved; invalid-shift proved
int narrow_field(struct bits *b) { return b->three - 8; }  //= signed-overflow proved
unsigned wide_field(struct bits *b) { return b->all - 8; } //= unsigned-wrap violated
int constant(void) { return RED - 1; }                     //= signed-overflow proved
unsigned object(enum colour c) { return c - 1; }           //= unsigned-wrap violated
