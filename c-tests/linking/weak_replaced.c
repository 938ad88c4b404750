// marked lines only
// flags: weak_replaced_other.c
int next(int x) { return x + 1; } //= signed-overflow flagged
int run(void);
int main(void) { return next(1) & run(); }
