// marked lines only
// flags: header_functions.c header_functions_other.c
static inline int uncalled(int x) { return x * 100; } //= signed-overflow violated
