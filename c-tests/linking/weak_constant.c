// marked lines only
// flags: weak_constant_other.c
extern const int limits[2]; /* as from a header */
__attribute__((weak)) const int limits[2] = {0, 0};
int main(void) { return limits[1] + 1; } //= signed-overflow flagged
