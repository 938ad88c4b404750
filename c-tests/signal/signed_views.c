// marked lines only
/* Unsigned arithmetic whose result is read as signed. */
#include <stdlib.h>
#include <string.h>

int distance(unsigned a, unsigned b) { return (int)(a - b); }        //= unsigned-wrap quiet
unsigned length(unsigned a, unsigned b) { return a - b; }            //= unsigned-wrap shown
char at(char *p, unsigned a, unsigned b) { return p[(int)(a - b)]; } //= unsigned-wrap shown
long negated(unsigned long a) { return (long)(0u - a) / 2; }         //= unsigned-wrap quiet

static void *room(const char *text, int n) { return malloc(n < 0 ? strlen(text) : (size_t)n); }
void *even(const char *text, int n) { return room(text, n & ~1ul); } //= size-overflow quiet
void *direct(int n) { return malloc(n & ~1ul); }                     //= size-overflow shown
