/* Initialisers come as written, with braces left out and nothing filled in. */
#include <limits.h>

struct inner { int a[2]; int b; };
struct outer { struct inner in; int c; };

int elided(void) { struct outer o = { 1, 2, 3, INT_MAX }; return o.in.b + 1; } //= signed-overflow proved
int elided_last(void) { struct outer o = { 1, 2, 3, INT_MAX }; return o.c + 1; } //= signed-overflow violated
int zero_filled(void) { struct outer o = { { { 1 } } }; return 1 / o.in.a[1]; } //= division-by-zero violated
int goes_on(void) { struct outer o = { .in.a[1] = 1, INT_MAX }; return o.in.b + 1; } //= signed-overflow violated
int overridden(void) { int a[3] = { INT_MAX, [0] = 1 }; return a[0] + 1; } //= signed-overflow proved
int range(void) { int a[8] = { [2 ... 5] = 7 }; return 1 / a[5]; } //= division-by-zero proved
int past_range(void) { int a[8] = { [2 ... 5] = 7 }; return 1 / a[6]; } //= division-by-zero violated
int text(void) { char s[4] = "ab"; return 1 / s[1]; }      //= division-by-zero proved
int past_text(void) { char s[4] = "ab"; return 1 / s[3]; } //= division-by-zero violated
int braced(void) { int a = { INT_MAX }; return a + 1; }    //= signed-overflow violated
int literal(void) { return (struct inner){ .b = INT_MAX }.b + 1; } //= signed-overflow violated
