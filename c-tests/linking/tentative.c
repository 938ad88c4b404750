// marked lines only
// flags: tentative_other.c
// Whether the other file's definition is linked decides the first value.
int level;
int main(void) { return level + 1; } //= signed-overflow flagged
