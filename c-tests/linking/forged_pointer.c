// marked lines only
static int one(void) { return 1; }
static int (*const table[])(void) = {one, (int (*)(void))0x1000};
int main(int argc, char **argv) { return table[argc & 1]() + 1; } //= signed-overflow flagged
