#include <stdio.h>
struct signs { unsigned value; };
extern char shared[4];
void load(char *bytes) { fread(bytes, 4, 1, stdin); }
void load_shared(void) { fread(shared, 4, 1, stdin); }
void set_sign(struct signs *it) { for (int c; (c = getchar()) > 0;) it->value = c == 'y' ? 0x80000000u : 0; }
