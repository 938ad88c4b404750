/* A K&R definition has a promoted type but parameters as declared. clang rejects the rest by default. */

scale(c, s) char c; short s; { return c * s; }             //= signed-overflow proved
static narrowed(c) unsigned char c; { return 1 / c; }      //= division-by-zero violated
caller() { return narrowed(256); }
implicit(a) { register b = a; return b + 1; }              //= signed-overflow violated
undeclared() { return later(2) * 2; }                      //= signed-overflow proved
later(a) { return a & 0xff; }
from_pointer(p) char *p; { int a = p; return a / 2; }      //= division-by-zero proved
bare(a) { if (a) return; return 0; }
