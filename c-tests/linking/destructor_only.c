// marked lines only
static int base = 1;
__attribute__((destructor)) static void finish(void) { base = 2147483647; }
int main(void) { return base + 1; } //= signed-overflow proved
