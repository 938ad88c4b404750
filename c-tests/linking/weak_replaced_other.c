// marked lines only
__attribute__((weak)) int next(int x) { return 0; }
int run(void) { return next(2147483647); }
