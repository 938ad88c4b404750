// marked lines only
#define TARGET next
static int next(int x) { return x + 1; } //= signed-overflow flagged
#pragma weak step = TARGET
int step(int);
int main(void) { return next(1) & step(2147483647); }
